package mms

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
)

// maxRepeated is how many octets of its request's names an answer repeats.
const maxRepeated = 1 << 10

// describeStart adds the mms layer up to its values. The describing methods read responses with
// parsers of their own, so that the findings are the same whether or not anybody wants the fields.
func (m *Message) describeStart() {
	out := m.Out
	out.Open(layer, m.Octets)
	out.Number(pduField, int(m.Kind), m.Octets[:1])
	if m.Invoke != nil && out.WantsAllFields() {
		out.Number64(invokeField, uint64(m.ID), m.Invoke)
	}
	switch {
	case m.Kind == pdu.Unconfirmed:
		m.describeUnconfirmed()
	case m.Kind == pdu.InitiateRequest || m.Kind == pdu.InitiateResponse:
		m.describeLimits()
	case m.service() != pdu.NoService:
		m.describeConfirmed()
	}
}

func (m *Message) describeEnd() {
	m.describeFailures()
	m.describeProblem()
	m.request.Describe(m.Out)
	m.Out.Close()
	m.hasLayer = true
}

func (m *Message) describeUnconfirmed() {
	out := m.Out
	service := m.Service.Tag.Number()
	out.CodedAs(serviceField, service, pdu.UnconfirmedName(service), m.Service.Content)
	out.Number(unconfirmedField, service, m.Service.Content)
	if !m.IsInformationReport() {
		return
	}
	describeObjects(out, pdu.Write, m.Service.Content, true) // it names its variables as a write does

	var report iec61850.Report
	if m.parseReport(&report) {
		describeReport(out, &report)
	} else if reason, ok := m.parseLastApplError(); ok {
		out.Coded(addCauseField, reason.AddCause, reason.AddCauseAt)
	}
}

func (m *Message) describeConfirmed() {
	out := m.Out
	service := m.service()
	content := m.Service.Content
	out.CodedAs(serviceField, service, pdu.ServiceName(service), content)
	switch m.Kind {
	case pdu.ConfirmedRequest:
		out.Number(requestedField, service, content)
		m.noteNames(describeObjects(out, service, content, true))
	case pdu.ConfirmedResponse:
		out.Number(respondedField, service, content)
	}
	if m.request != nil {
		subject := m.request.Subject
		describeObjects(out, service, subject[:min(len(subject), maxRepeated)], false)
	}

	switch {
	case m.Responds(pdu.Identify):
		m.describeIdentity()
	case m.Responds(pdu.GetNameList):
		m.describeNameList()
	}
}

// describeObjects lists the names in a request, and reports whether they were
// sound. current is false if the request is not the current PDU.
func describeObjects(out *proto.Out, service int, content []byte, current bool) bool {
	count := 0
	sound := pdu.EachObject(service, content, func(object pdu.Object) {
		if count == 0 {
			out.Open(objectsField, nil)
		}
		count++
		if count > extras.ElementsInLine && !out.WantsAllFields() {
			out.Text(objectField, nil, nil) // the line only counts it
			return
		}
		var at []byte
		if current {
			at = object.Place()
		}
		out.Text(objectField, object.AppendName(out.Room()), at)
	})
	if count > 0 {
		out.Close()
	}
	if count > 0 && !sound {
		out.Flag(othersField, true, nil)
	}
	return sound
}

func (m *Message) describeLimits() {
	numbers := m.Initiate()
	describeNumber(m.Out, maxSizeField, numbers.MaxSize)
	describeNumber(m.Out, maxCallingField, numbers.OutstandingCalling)
	describeNumber(m.Out, maxCalledField, numbers.OutstandingCalled)
	describeNumber(m.Out, maxNestingField, numbers.Nesting)
	describeNumber(m.Out, versionField, numbers.Version)
}

func (m *Message) describeIdentity() {
	identity := m.Identity()
	describeText(m.Out, vendorField, identity.Vendor)
	describeText(m.Out, modelField, identity.Model)
	describeText(m.Out, revisionField, identity.Revision)
}

func (m *Message) describeNameList() {
	out := m.Out
	list, sound := m.NameList()
	if !sound || m.Damaged {
		return
	}
	out.Number(namesField, list.Count, list.Names)
	room := listRoom(out)
	if room > 0 && list.Count > 0 {
		var p ber.Parser
		out.Open(listedField, list.Names)
		for position, name := range p.Each(list.Names) {
			if position == room {
				break
			}
			out.Text(listedNameField, name.Content, name.Content)
		}
		out.Close()
	}
	out.Flag(moreField, list.MoreFollow(), list.More)
}

func describeReport(out *proto.Out, report *iec61850.Report) {
	out.Open(reportField, nil)
	describeText(out, reportIDField, report.ID)
	out.Text(optionsField, report.Options.AppendNames(out.Room(), iec61850.OptionNames), report.Options)
	describeNumber(out, sequenceField, report.Sequence)
	if instant, ok := data.ParseBinaryTime(report.Time); ok {
		out.Instant(reportTimeField, instant.UnixNano(), report.Time)
	}
	describeText(out, dataSetField, report.DataSet)
	describeFlag(out, overflowField, report.Overflow)
	if len(report.EntryID) > 0 {
		out.Octets(entryIDField, report.EntryID)
	}
	describeNumber(out, revisionOfSetField, report.Revision)
	describeNumber(out, segmentField, report.Segment)
	describeFlag(out, moreSegmentsField, report.MoreSegments)
	out.Number(membersField, report.Included.Len(), report.Included)
	out.Number(includedField, report.Included.Count(), report.Included)
	out.Close()
}

func (m *Message) describeFailures() {
	out := m.Out
	results := m.countedResults()
	if results.Tagged == 0 {
		return
	}

	var p ber.Parser
	var variables pdu.Variables
	named := 0 // how many variables have been stepped over
	listed := false
	for position, result := range p.Each(results.List) {
		problem := pdu.ProblemOf(result)
		if !problem.Exists() {
			continue
		}
		if !listed {
			out.Open(failuresField, nil)
			variables = m.answeredVariables()
			listed = true
		}
		var variable pdu.Object
		for ; named <= position; named++ {
			variable = variables.NextVariable()
		}

		out.Open(failureField, result.Content)
		out.Number(positionField, position+1, nil)
		if results.Count == 1 {
			out.Quiet()
		}
		if !variable.IsEmpty() {
			out.Text(failureNameField, variable.AppendName(out.Room()), nil)
		}
		out.Coded(failureCodeField, int(problem.Code), result.Content)
		out.Close()
	}
	if listed {
		out.Close()
	}
}

func (m *Message) describeProblem() {
	problem := m.Problem()
	if !problem.Exists() {
		return
	}
	classField := errorClassField
	if problem.Form == pdu.Rejection {
		classField = rejectedField
	}
	m.Out.CodedAs(classField, m.Fault.Tag.Number(), problem.ClassName(), m.Fault.Content)
	if problem.Form == pdu.ServiceError && !problem.IsVague() {
		m.Out.Quiet()
	}
	m.Out.CodedAs(errorField, int(problem.Code), problem.Name(), m.Fault.Content)
}

// These three add nothing for an element that is missing.

func describeNumber(out *proto.Out, f proto.Field, content []byte) {
	if n, ok := ber.Uint(content); ok {
		out.Number64(f, uint64(n), content)
	}
}

func describeText(out *proto.Out, f proto.Field, content []byte) {
	if len(content) > 0 {
		out.Text(f, content, content)
	}
}

func describeFlag(out *proto.Out, f proto.Field, content []byte) {
	if len(content) > 0 {
		out.Flag(f, ber.IsTrue(content), content)
	}
}
