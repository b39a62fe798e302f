package q931

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// session follows one flow.
type session struct {
	facts Facts
	// ref is the reference of the latest call.
	ref int
}

// Continues implements contract.Session. Q.931 never lies in a TSDU.
func (*session) Continues([]byte) bool { return false }

// Decode implements contract.Session.
func (s *session) Decode(out *proto.Out, unit contract.Unit) bool {
	var m message
	if !m.parse(unit.Octets) {
		return false
	}
	out.Open(layer, unit.Octets)
	m.describe(out)
	m.pair(out, unit.Log)
	out.Close()
	s.follow(out, unit.Log, &m)
	if m.cut && unit.MustParse {
		out.Report(malformed, "an information element runs past the end of the Q.931 message")
	}
	return !m.cut
}

func (m *message) describe(out *proto.Out) {
	out.Coded(typeField, int(m.kind[0]), m.kind)
	if len(m.reference) > 0 {
		ref, toOrigin := m.callRef()
		out.Number(refField, ref, m.reference)
		out.Flag(toOriginField, toOrigin, m.reference[:1])
	}
	describeText(out, callingField, m.calling)
	describeText(out, displayField, m.display)
	describeText(out, calledField, m.called)
	if len(m.cause) > 0 {
		out.Coded(causeField, int(m.causeValue()), m.cause)
	}
	reason, at := m.releaseReason()
	if reason != NoReason {
		out.Coded(reasonField, int(reason), at)
	}
}

func describeText(out *proto.Out, f proto.Field, text []byte) {
	if len(text) > 0 {
		out.Text(f, text, text)
	}
}

// pair pairs a SETUP with the first message that comes back for its call.
func (m *message) pair(out *proto.Out, log *exchange.Log) {
	ref, toOrigin := m.callRef()
	key := exchange.Key{Protocol: pairing, ID: uint32(ref)}
	switch {
	case m.kind[0] == setup:
		log.MarkManagement(log.AddRequest(out, key, setup, nil))
	case toOrigin:
		log.MatchAnswer(out, key, exchange.AnyService).Describe(out)
	}
}

func (s *session) follow(out *proto.Out, log *exchange.Log, m *message) {
	ref, toOrigin := m.callRef()
	call := &s.facts.Latest
	const globalRef = 0 // belongs to no call
	switch {
	case m.kind[0] == setup:
		s.facts.Calls++
		*call = Call{Caller: out.From, Called: string(m.called), Setup: out.Now()}
	case ref == s.ref:
	case ref == globalRef && !m.clearsCall():
		return
	default:
		*call = Call{}
	}
	s.ref = ref
	if call.Release.At.Happened() {
		return // clearing may take three messages, each with the cause
	}

	if toOrigin && !call.Response.Happened() {
		call.Response = out.Now()
	}
	switch {
	case m.kind[0] == alerting && !call.Alerting.Happened():
		call.Alerting = out.Now()
	case m.kind[0] == connect:
		s.facts.Connected++
		call.Connect = out.Now()
	case m.clearsCall():
		s.release(out, log, m)
	}
}

func (s *session) release(out *proto.Out, log *exchange.Log, m *message) {
	call := &s.facts.Latest
	call.Release = proto.Release{By: out.From, At: out.Now()}
	call.Cause = m.causeValue()
	call.Reason, _ = m.releaseReason()
	if s.facts.Lost && !call.Connect.Happened() && !call.namesFault() {
		call.Setup = proto.Event{} // the CONNECT may lie in the gap
	}
	if call.namesFault() {
		log.CountFailure()
		name := "the call"
		if call.Called != "" {
			name += " to " + call.Called
		}
		out.Report(callFailed, "the %v released %s with %s", out.From, name, call.Why())
	}
	if call.namesFault() || call.Refused() {
		s.facts.Failures++
		if s.facts.Failures == 1 {
			s.facts.Failed = *call
		}
	}
}

// Lost implements contract.Session.
func (s *session) Lost(record.Side) { s.facts.Lost = true }

// Amend implements contract.Session.
func (s *session) Amend(status *proto.Status) {
	facts := s.facts
	call := &facts.Latest
	setup := proto.Setup{
		By:         call.Caller,
		Asked:      call.Setup,
		Answered:   call.Response,
		Refused:    call.Refused() && facts.Connected == 0,
		AnswerLost: facts.Lost,
	}
	contract.AddLayer(status, proto.LayerFacts{Setup: setup, Release: call.Release, Own: &facts})
}
