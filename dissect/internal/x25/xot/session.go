package xot

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// closingTime is how long an end may take to close a connection once it must.
const closingTime = int64(5 * time.Second)

// session follows one TCP connection, and so one virtual circuit.
type session struct {
	circuit circuit.Circuit
	flow    *proto.Flow
	pvc     *pvcState // nil unless a PVC set-up was seen
	pvcs    *pvcTable
	// signatures holds that of each side's last packet. One that a search found
	// may be false, so it is settled only once it is repeated.
	signatures [2]uint16
	settled    [2]bool

	// beganWithUnknown is set if the client's first packet has a type that X.25 does not define.
	beganWithUnknown bool
	reportedNoClose  bool
}

// pasted reports whether the packets come from pasted hex, which does not say who sent what.
func (s *session) pasted() bool { return s.flow.Ends == nil }

func (s *session) Decode(out *proto.Out, pdu []byte) {
	if len(pdu) < proto.HeaderSize {
		s.Lost(out.From)
		return
	}
	if out.Detailed {
		emitHeader(out, pdu[:proto.HeaderSize])
	}
	octets := pdu[proto.HeaderSize:]
	if len(octets) < x25.MinPacket {
		s.Lost(out.From)
		return
	}
	s.noteSignature(out.From, x25.Signature(octets))
	if s.flow.Violation != nil {
		s.checkClosing(out)
	}

	_, length := parseHeader(pdu)
	var packet x25.Packet
	packet.Parse(octets, length)
	if packet.Type == x25.PVCSetup {
		s.decodeSetup(out, &packet, parseSetup(octets, length))
		return
	}
	packet.Check(out)
	if packet.Legible() {
		s.checkAlone(out, &packet)
		s.track(out, &packet)
	} else {
		s.noteIllegible(out.From, &packet)
	}
	s.circuit.Show(out, &packet)
}

func (s *session) noteIllegible(from record.Side, p *x25.Packet) {
	s.missAnswer(from)
	isFirst := from == record.Client && s.flow.FromStart[from] && s.flow.PDUs[from] == 0
	if isFirst && p.Type == x25.Unknown {
		s.beganWithUnknown = true
	}
}

// DecodeBare is Decode for a pasted X.25 packet with no XOT header, to which XOT's rules do not apply.
func (s *session) DecodeBare(out *proto.Out, octets []byte) {
	if len(octets) < x25.MinPacket {
		out.Discard()
		return
	}
	var packet x25.Packet
	packet.Parse(octets, len(octets))
	packet.Check(out)
	s.circuit.Show(out, &packet)
}

func (s *session) noteSignature(from record.Side, signature uint16) {
	s.settled[from] = signature == s.signatures[from] || s.flow.FromStart[from]
	s.signatures[from] = signature
}

// Inspect implements proto.Discerning: the flow is known to be XOT, so any packet on its channel is a good sign.
func (s *session) Inspect(from record.Side, pdu []byte, length int) proto.Evidence {
	octets := pdu[proto.HeaderSize:]
	evidence := inspect(octets, length-proto.HeaderSize)
	switch {
	case evidence == proto.Unsound || len(octets) < x25.MinPacket:
		return evidence
	case s.settled[from] && x25.Signature(octets) != s.signatures[from]:
		return proto.Unsound
	}
	return max(evidence, proto.Sound)
}

func (s *session) track(out *proto.Out, p *x25.Packet) {
	if s.pasted() || p.Type.LineWide() {
		return // the receiver discards what is local (RFC 1613 §6.4)
	}
	if s.followsMissedAnswer(out.From, p.Type) {
		s.Lost(out.From)
	}
	if s.pvc == nil {
		s.checkOnCall(out, p)
	} else if !s.admitOnPVC(out, p) {
		return
	}
	s.circuit.Track(out, p)
}

// followsMissedAnswer reports whether a packet is the called end's first in the capture, but
// not its answer. Without its SYN, nothing else shows that the answer is missing.
func (s *session) followsMissedAnswer(from record.Side, typ x25.Type) bool {
	beginsMidway := s.flow.PDUs[from] == 0 && !s.flow.FromStart[from]
	isAnswer := typ == x25.CallConfirm || typ == x25.Clear
	return beginsMidway && !isAnswer && s.circuit.Phase() == proto.Requested
}

func (s *session) Lost(from record.Side) {
	s.missAnswer(from)
	s.circuit.Lost(from, s.flow.Memory)
}

func (s *session) missAnswer(from record.Side) {
	if s.pvc != nil && from == record.Server {
		s.pvc.answerMissed = true
	}
}

func (s *session) End(out *proto.Out, ending proto.Ending) {
	if s.pvc != nil {
		s.pvcs.remove(s.pvc, ending.At)
	}
	s.circuit.End(out, ending)
}
