package q931

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Session follows one flow, which may carry several calls. The zero value is ready.
type Session struct {
	// The latest call.
	ref      int
	called   string
	released bool

	remark string
	failed bool // the remark is about a call that failed
}

// Remark returns a clause on how the first call to fail was released, or else the latest, or "".
func (s *Session) Remark() string { return s.remark }

func (*Session) Continues([]byte) bool        { return false }
func (*Session) Lost(record.Side)             {}
func (s *Session) Amend(status *proto.Status) { status.Remark = s.Remark() }

// Decode adds the layer of a TPKT's body if it is Q.931, and reports whether it
// parsed. If not, it raises a finding only with blame.
func (s *Session) Decode(out *proto.Out, unit contract.Unit) bool {
	log, body, blame := unit.Log, unit.Octets, unit.MustParse
	var m message
	if !m.parse(body) {
		return false
	}
	out.Open(layer, body)
	m.describe(out)
	ref, toOrigin := m.callRef()
	key := exchange.Key{Protocol: pairing, ID: uint32(ref)}
	switch {
	case m.kind[0] == setup:
		log.AddRequest(out, key, setup, nil)
		s.ref, s.called, s.released = ref, string(m.called), false
	case toOrigin:
		log.MatchAnswer(out, key, exchange.AnyService).Describe(out)
	}
	out.Close()
	s.follow(out, log, &m, ref)
	if m.cut && blame {
		out.Report(malformed, "an information element runs past the end of the Q.931 message")
	}
	return !m.cut
}

func (m *message) describe(out *proto.Out) {
	out.Coded(typeField, int(m.kind[0]), m.kind)
	if ref, toOrigin := m.callRef(); len(m.reference) > 0 {
		out.Number(refField, ref, m.reference)
		out.Flag(toOriginField, toOrigin, m.reference[:1])
	}
	text := func(f proto.Field, octets []byte) {
		if len(octets) > 0 {
			out.Text(f, octets, octets)
		}
	}
	text(callingField, m.calling)
	text(displayField, m.display)
	text(calledField, m.called)
	if len(m.cause) > 0 {
		out.Coded(causeField, m.causeValue(), m.cause)
	}
}

func (s *Session) follow(out *proto.Out, log *exchange.Log, m *message, ref int) {
	if ref != s.ref {
		s.ref, s.called, s.released = ref, "", false
	}
	kind := m.kind[0]
	// Clearing may take three messages, each with the cause.
	if kind != disconnect && kind != release && kind != releaseComplete || len(m.cause) == 0 || s.released {
		return
	}
	s.released = true
	cause := m.causeValue()
	failed := cause != normalClearing && cause != normalUnspecified
	remark := s.wordRelease(out, cause)
	if failed {
		log.CountFailure()
		out.Report(callFailed, "%s", remark)
	}
	if !s.failed {
		s.remark, s.failed = remark, failed
	}
}

func (s *Session) wordRelease(out *proto.Out, cause int) string {
	call := "the call"
	if s.called != "" {
		call += " to " + s.called
	}
	remark := fmt.Sprintf("the %s released %s with cause %d", out.From, call, cause)
	if name := causeField.NameOf(uint64(cause)); name != "" {
		remark += " (" + name + ")"
	}
	return remark
}
