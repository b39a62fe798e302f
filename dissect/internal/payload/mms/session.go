package mms

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// Session follows the upper layers of one flow. The zero value is ready.
type Session struct {
	application string // "" until it is known
	// bare is set where MMS lies straight on the transport, as some PLCs send it.
	bare   bool
	remark string
}

// Recognize reports whether a TSDU, or with partial its start, surely belongs to the OSI upper layers.
func Recognize(tsdu []byte, partial bool) bool {
	var p ber.Parser
	var s spdu
	switch {
	case !s.parse(tsdu):
		var m pdu
		return m.parse(&p, tsdu) && m.telling(&p) && !p.Damaged
	case s.isData():
		data, rest := p.Next(s.userData)
		value, _ := presentationValue(&p, data.Content)
		return data.Tag == fullyEncoded && len(rest) == 0 && len(value) > 0 && (partial || !p.Damaged)
	default:
		return s.telling() && (partial || !s.cut)
	}
}

// Application returns the name of what rides on the session.
func (s *Session) Application() string {
	if s.application == "" {
		return "osi"
	}
	return s.application
}

// Remark returns a clause on an association that was refused or aborted, or "".
func (s *Session) Remark() string { return s.remark }

// Decode adds the layers of one TSDU, and reports whether it parsed. If not, it
// raises a finding only with blame.
func (s *Session) Decode(out *proto.Out, log *exchange.Log, channel uint16, tsdu []byte, blame bool) bool {
	m := message{out: out, log: log, channel: channel}
	var sp spdu
	sound := true
	switch {
	case !sp.parse(tsdu):
		sound = (s.bare || s.application == "") && s.decodeMMS(&m, tsdu)
		s.bare = s.bare || sound
	case sp.isData():
		sound = s.decodeData(&m, &sp)
	case sp.managesConnection():
		s.decodeAssociation(&m, &sp)
	default:
		sp.describe(out, nil)
	}
	if sound && !m.Damaged && !sp.cut {
		return true
	}
	// Other applications use more of the session layer than is decoded here.
	if blame && s.application == applicationMMS && sp.position() == begins|ends {
		out.Report(malformed, "a TSDU of %d octets does not parse as MMS", len(tsdu))
	}
	return false
}

func (s *Session) mayBeMMS() bool { return s.application == "" || s.application == applicationMMS }

func (s *Session) decodeData(m *message, sp *spdu) bool {
	if s.mayBeMMS() && sp.position()&begins != 0 {
		if data := m.First(sp.userData); data.Tag == fullyEncoded {
			value, more := presentationValue(&m.Parser, data.Content)
			if more {
				m.log.Excuse(m.out.From.Peer()) // only the first value is decoded
			}
			if s.decodeMMS(m, value) {
				return true
			}
		}
	}
	sp.describe(m.out, nil)
	return s.application != applicationMMS
}

func (s *Session) decodeMMS(m *message, octets []byte) bool {
	if !s.admit(m, octets) {
		return false
	}
	m.decode(octets)
	m.reportFailure()
	return true
}

// admit parses an MMS PDU. Until the application is known, the PDU must prove itself.
func (s *Session) admit(m *message, octets []byte) bool {
	if !s.mayBeMMS() || !m.parse(&m.Parser, octets) {
		return false
	}
	if s.application == "" && (!m.telling(&m.Parser) || m.Damaged && !m.out.Partial) {
		return false
	}
	s.application = applicationMMS
	return true
}

func (s *Session) decodeAssociation(m *message, sp *spdu) {
	var a association
	a.parse(&m.Parser, sp.kind, sp.userData)
	if name := a.application(); name != "" {
		s.application = name
	}
	sp.describe(m.out, &a)
	a.describe(m.out, m.out.Room())
	isMMS := len(a.value) > 0 && s.admit(m, a.value)
	if isMMS {
		m.decode(a.value)
	}
	from := m.out.From
	switch {
	case sp.kind == refuse || code(a.result) > 0:
		m.log.CountError()
		s.end(m, "refused", reason(sp, &a, m, isMMS))
		m.out.Report(refused, "%s", s.remark)
	case sp.kind == abort:
		s.end(m, "aborted", reason(sp, &a, m, isMMS))
		m.log.Excuse(from)
		m.out.Report(aborted, "%s", s.remark)
	case isMMS:
		m.reportFailure()
	}
}

func (s *Session) end(m *message, how, reason string) {
	m.log.Excuse(m.out.From.Peer())
	s.remark = fmt.Sprintf("the %s %s the association", m.out.From, how)
	if reason != "" {
		s.remark += " (" + reason + ")"
	}
	if advice := adviceOnRefusal(reason); advice != "" {
		s.remark += "; " + advice
	}
}

// reason returns the most specific cause that any layer gives for a refusal or an abort, or "".
func reason(sp *spdu, a *association, m *message, isMMS bool) string {
	const protocolError = 1 << 2 // X.225 §8.3.9.3
	switch {
	case code(a.diagnostic) >= firstSpecific:
		return nameIn(a.diagnosticNames, code(a.diagnostic))
	case isMMS && m.kind == initiateError:
		return "MMS error " + string(m.appendProblem(nil))
	case code(a.providerReason) > 0:
		return nameIn(providerReasonNames, code(a.providerReason))
	case sp.kind == refuse:
		return nameIn(refusalNames, code(sp.param(reasonCode)))
	case max(code(sp.param(transportDisconnect)), 0)&protocolError != 0:
		return "session protocol error"
	}
	return ""
}
