package mms

import (
	"math"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/learned"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/process"
)

// wantsNames reports whether any output shows values, or an SCL file is to be checked against them.
func wantsNames(out *proto.Out) bool {
	listsValues := out.Detailed && out.Extras.PDUValues != extras.NoValues
	return out.WantValues || listsValues || out.Extras.SCL != nil
}

// followValues learns the names that a PDU gives, and goes through its values.
func (s *Session) followValues(m *Message) {
	switch {
	case m.IsInformationReport():
		m.walkReport()
	case m.Responds(pdu.Read):
		m.walkRead()
	case m.Kind == pdu.ConfirmedRequest && m.service() == pdu.Write:
		m.walkWriteRequest()
	case m.request == nil:
		return
	case m.service() == pdu.Write:
		s.emitWrite(m)
	case m.service() == pdu.Read:
		m.emitRefusedRead()
	case m.Kind == pdu.ConfirmedResponse:
		m.learn()
	}

	if m.Out.WantValues && !s.saidNamesLimit && learned.RanOutOfRoom(m.Out.Flow) {
		s.saidNamesLimit = true
		m.Out.Report(tooManyNames, "there is no room for more of the names that these two hosts have exchanged")
	}
}

// learn keeps the names in a response, or in the request that it accepts.
func (m *Message) learn() {
	var p ber.Parser
	out := m.Out
	subject := m.request.Subject
	switch m.service() {
	case pdu.GetVariableAccessAttributes:
		variable := pdu.FirstObject(m.service(), subject)
		description := m.TypeDescription(&p)
		if !p.Damaged && !variable.IsEmpty() {
			learned.Open(out.Flow, out.From).LearnType(variable.AppendName(out.Room()), description)
		}
	case pdu.GetNamedVariableListAttributes:
		members := m.ListMembers(&p)
		learnDataSet(out, pdu.FirstObject(m.service(), subject), members, p.Damaged)
	case pdu.DefineNamedVariableList:
		name, members := pdu.DefinedList(&p, subject)
		learnDataSet(out, name, members, p.Damaged)
	case pdu.DeleteNamedVariableList:
		if !m.DeletedNothing() {
			device := learned.Find(out.Flow, out.From)
			pdu.EachObject(m.service(), subject, func(list pdu.Object) { device.ForgetDataSet(list.AppendName(out.Room())) })
		}
	}
}

func learnDataSet(out *proto.Out, list pdu.Object, members pdu.Variables, damaged bool) {
	if list.IsEmpty() {
		return
	}
	device := learned.Open(out.Flow, out.From)
	name := list.AppendName(out.Room())
	if damaged {
		device.ForgetDataSet(name)
		return
	}
	count := members.Remaining()
	named := min(count, namesWanted(out, &list))
	set := device.DefineDataSet(name, count, named)
	for position := 0; set != nil && position < named; position++ {
		member := members.NextVariable()
		set.SetMember(position, member.AppendPath(out.Room()))
	}
}

// namesWanted returns how many members of a data set the output can show. A line has the first
// values only, and outside IEC 61850 those are of the first members, but for a few that fail.
func namesWanted(out *proto.Out, list *pdu.Object) int {
	const enoughForLine = 16
	onlyLines := !out.WantValues && out.Extras.PDUValues != extras.AllValues
	if onlyLines && !isOfIEC61850(list.Item) {
		return enoughForLine
	}
	return math.MaxInt
}

func (m *Message) walkRead() {
	w := newWalker(m.Out, m.Out.From, process.Read)
	w.emits = m.Out.WantValues
	w.listIn(m)
	results := m.countedResults()
	w.cutShort = w.cutShort || results.Cut
	w.variables(m.answeredVariables(), results, nil)
	w.finish()
}

func (m *Message) walkReport() {
	w := newWalker(m.Out, m.Out.From, process.Reported)
	w.emits = m.Out.WantValues
	w.listIn(m)
	values := m.countedResults()
	w.cutShort = w.cutShort || values.Cut

	var report iec61850.Report
	isReport := m.parseReport(&report) && w.report(&report)
	if !isReport {
		w.variables(m.answeredVariables(), values, nil)
	}
	w.finish()
}

// walkWriteRequest lists the values in the request's record. Their rows wait for the answer.
func (m *Message) walkWriteRequest() {
	var p ber.Parser
	w := newWalker(m.Out, m.Out.From.Peer(), process.Write)
	w.listIn(m)
	values := pdu.ListOfData(&p, m.Service.Content)
	w.cutShort = w.cutShort || p.Damaged
	w.variables(pdu.ParseVariables(m.Service.Content), pdu.CountResults(values, p.Damaged), nil)
	w.finish()
}

func (s *Session) emitWrite(m *Message) {
	if !m.Out.WantValues {
		return
	}
	var p ber.Parser
	addCause := ""
	if s.controls != nil && s.controls.asked == m.asked() {
		addCause = ber.NameOf(iec61850.AddCauseNames, s.controls.addCause)
	}
	emitWrittenValues(m.Out, m.request, writeOutcome{results: m.Results(&p), whole: m.Problem(), addCause: addCause})
}

// emitUnansweredWrite implements exchange.Hooks.Dropped.
func emitUnansweredWrite(out *proto.Out, request *exchange.Request) {
	if out.WantValues && request.Service == pdu.Write {
		emitWrittenValues(out, request, writeOutcome{})
	}
}

// writeOutcome is the answer to a write.
type writeOutcome struct {
	// results has one for each variable, unless the whole request failed.
	results  []byte
	whole    pdu.Problem
	addCause string
}

// nextError returns why the next variable was refused, or "".
func (o *writeOutcome) nextError() string {
	var p ber.Parser
	result, rest := p.Next(o.results)
	o.results = rest
	problem := o.whole
	if !problem.Exists() {
		problem = pdu.ProblemOf(result)
	}
	if problem.Exists() && o.addCause != "" {
		return errorText(problem) + ": " + o.addCause
	}
	return errorText(problem)
}

func errorText(problem pdu.Problem) string {
	if problem.Exists() && problem.IsVague() {
		return problem.String()
	}
	return problem.Name()
}

func emitWrittenValues(out *proto.Out, request *exchange.Request, outcome writeOutcome) {
	var p ber.Parser
	w := newWalker(out, request.From.Peer(), process.Write)
	w.emits = true
	w.row.Frame = request.Asked.Frame
	w.row.Time = request.Time
	w.row.From = request.From
	values := pdu.ListOfData(&p, request.Subject)
	w.cutShort = p.Damaged
	w.pastLimit = request.SubjectCut
	w.variables(pdu.ParseVariables(request.Subject), pdu.CountResults(values, p.Damaged), &outcome)
	w.finish()
}

// emitRefusedRead emits a row for each variable of a read that got an error or a reject.
func (m *Message) emitRefusedRead() {
	if !m.Out.WantValues {
		return
	}
	w := newWalker(m.Out, m.Out.From, process.Read)
	w.emits = true
	variables := m.answeredVariables()
	if !variables.List.IsEmpty() {
		w.row.Name = variables.List.AppendName(w.row.Name[:0])
		w.refusal(m.Problem())
	}
	for variables.More() {
		variable := variables.NextVariable()
		w.row.Name = variable.AppendPath(w.row.Name[:0])
		w.refusal(m.Problem())
	}
	w.finish()
}
