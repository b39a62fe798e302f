// Package mms follows the MMS (ISO 9506) of one flow, as IEC 61850 and ICCP use
// it. The packages below it parse; package osi carries it.
package mms

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/learned"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Session follows MMS on one flow. The zero value is ready.
type Session struct {
	work             Work
	proposed, agreed pdu.Limits
	// caller sent the initiate request.
	caller record.Side
	// What is said only once for a flow.
	saidClockFault, saidNamesLimit bool

	// Each of these is nil until it is needed.
	sizes    *sizeTracker
	controls *controlTracker
	reports  *reportTracker
	// missingList is the look-up of a data set that did not exist, unless one was defined since.
	missingList *Refusal
}

// Decode follows a PDU that has been parsed, and adds its layer.
func (s *Session) Decode(m *Message) {
	m.pair()
	s.count(m)
	s.checkSize(m)
	s.follow(m)
	if m.describes() {
		m.describeStart()
	}
	if wantsNames(m.Out) {
		s.followValues(m)
	}
	if m.describes() {
		m.describeEnd()
	}
	m.checkRequest()
	s.reportFailure(m)
}

func (s *Session) count(m *Message) {
	if m.Kind != pdu.ConfirmedRequest {
		return
	}
	switch m.service() {
	case pdu.Read:
		s.work.Reads++
	case pdu.Write:
		s.countWrite(m)
	case pdu.GetNameList, pdu.GetVariableAccessAttributes, pdu.GetNamedVariableListAttributes, pdu.Identify, pdu.FileDirectory:
		s.work.Lookups++
	case pdu.FileOpen, pdu.ObtainFile:
		s.work.Files++
	case pdu.FileRead, pdu.FileClose:
		// They are part of a transfer.
	default:
		s.work.Others++
	}
}

// follow keeps what the diagnosis needs of a PDU.
func (s *Session) follow(m *Message) {
	switch m.Kind {
	case pdu.InitiateRequest:
		s.proposed = m.Initiate().Limits()
		s.caller = m.Out.From
	case pdu.InitiateResponse:
		s.agreed = m.Initiate().Limits()
		s.caller = m.Out.From.Peer()
	case pdu.ConcludeResponse:
		learned.Find(m.Out.Flow, m.Out.From).ReleaseBlocks(flowNumber(m.Out))
	case pdu.Unconfirmed:
		m.Log.CountUnsolicited()
		s.followUnconfirmed(m)
	case pdu.ConfirmedResponse:
		s.followResponse(m)
	}
}

func (s *Session) followResponse(m *Message) {
	switch m.service() {
	case pdu.Read:
		s.followRead(m)
	case pdu.Write:
		s.followWrite(m)
	case pdu.Identify:
		noteIdentity(m)
	case pdu.DefineNamedVariableList:
		s.missingList = nil
		m.noteChange()
	default:
		m.noteChange()
	}
}

// tellMore searches the octets of a request for names whose values tell more than
// themselves: of report control blocks, of controls and, if wanted, of name plates.
func tellMore(names []byte, namePlates bool) bool {
	const partSize = 3
	for {
		at := bytes.IndexByte(names, '$')
		names = names[at+1:]
		if at < 0 || len(names) < partSize {
			return false
		}
		switch string(names[:partSize]) {
		case "RP$", "BR$", "SBO", "Ope":
			return true
		case "DC$":
			if namePlates {
				return true
			}
		}
	}
}

// isOfIEC61850 reports whether names have a functional constraint, which those of TASE.2 and plain MMS lack.
func isOfIEC61850(names []byte) bool { return bytes.IndexByte(names, '$') >= 0 }

// followRead looks at the names only if a quick search finds one of interest.
func (s *Session) followRead(m *Message) {
	s.checkClock(m, m.results())
	if m.request == nil || m.Damaged {
		return
	}
	names := m.request.Subject
	if !tellMore(names, m.Out.Extras.Report) {
		return
	}

	variables := pdu.RequestedVariables(pdu.Read, names)
	for _, result := range m.Each(m.results()) {
		variable := variables.NextVariable()
		if result.Tag == pdu.FailureTag || variable.IsEmpty() {
			continue
		}
		name := variable.AppendName(m.Out.Room())
		noteBlockRead(m.Out, name, result)
		s.followControlRead(m, name, result)
		if m.Out.Extras.Report {
			noteNamePlate(m.Out, name, result)
		}
	}
}

// followWrite goes through the variables that a device has accepted.
func (s *Session) followWrite(m *Message) {
	if m.request == nil {
		return
	}
	variables := pdu.RequestedVariables(pdu.Write, m.request.Subject)
	values := m.writtenValues()
	for _, result := range m.Each(m.results()) {
		variable := variables.NextVariable()
		value := values.next()
		if result.Tag == pdu.FailureTag {
			continue
		}
		if variable.IsEmpty() {
			variable = variables.List
		}
		name := variable.AppendName(m.Out.Room())
		if !s.followCommand(m, name, value) && !s.followBlockWrite(m, name, value) {
			noteWrite(m, name)
		}
	}
}

func (s *Session) checkClock(m *Message, values []byte) {
	if s.saidClockFault {
		return
	}
	stamp := data.FindClockFault(values)
	if stamp != nil {
		s.saidClockFault = true
		m.Out.Report(clockFault, "the device marks its time stamp %s: %s", stamp.Append(nil), stamp.ClockFault())
	}
}

// Lost says that PDUs from that side are missing from the capture.
func (s *Session) Lost(record.Side) {
	if s.reports != nil {
		s.reports.restart()
	}
	if s.sizes != nil {
		s.sizes.excess = SizeFault{}
	}
}

// End gives back what the session has taken from the budget, and leaves its report control blocks.
func (s *Session) End(out *proto.Out) {
	if s.reports != nil {
		s.reports.release(out)
		learned.Find(out.Flow, record.Server).AbandonBlocks(flowNumber(out))
	}
}

// flowNumber tells the connections of a pair apart.
func flowNumber(out *proto.Out) uint64 {
	if out.Flow.Ends == nil {
		return 0
	}
	return out.Flow.Ends.Flow
}

// NameRequest names a request to read well after "the": "read of LD/X".
func NameRequest(r *exchange.Request) string {
	name := pdu.ServiceName(r.Service)
	if name == "" {
		return "MMS request"
	}
	object := pdu.FirstObject(r.Service, r.Subject)
	if object.IsEmpty() {
		return name + " request"
	}
	return name + " of " + string(cutText(object.AppendName(nil)))
}
