package xot

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// session follows one TCP connection, and so one virtual circuit.
type session struct {
	flow    *proto.Flow
	circuit x25.Circuit
	content content
	pvc     *pvc // nil unless a PVC set-up was seen
	pvcs    pvcTable
	// channels holds the modulo and LCN of each side's last packet. One that a
	// search found may be false, so it counts only once it is repeated.
	channels [2]uint16
	settled  [2]bool
}

func (s *session) Decode(out *proto.Out, pdu []byte) {
	if len(pdu) < proto.HeaderSize {
		s.Lost(out.From)
		return
	}
	version, length := parseHeader(pdu)
	out.Open(layer, pdu[:proto.HeaderSize])
	out.Number(versionField, version, pdu[:2])
	out.Number(lengthField, length, pdu[2:4])
	out.Close()

	octets := pdu[proto.HeaderSize:]
	if len(octets) < x25.MinPacket {
		s.Lost(out.From)
		return
	}
	channel := channelOf(octets)
	s.channels[out.From], s.settled[out.From] = channel, channel == s.channels[out.From] || s.flow.FromStart[out.From]
	var packet x25.Packet
	packet.Parse(octets, length)
	if packet.Type == x25.PVCSetup {
		s.decodeSetup(out, &packet, parseSetup(octets, length))
		return
	}
	packet.Check(out)
	switch {
	case !packet.Legible():
		packet.Emit(out, -1)
		s.Lost(out.From) // it may have been meant as any packet
	case packet.Type == x25.Data:
		s.track(out, &packet)
		s.content.decode(out, &packet, &s.circuit)
	default:
		s.checkAlone(out, &packet)
		s.track(out, &packet)
		s.content.follow(out, &packet, &s.circuit)
		packet.Emit(out, -1)
	}
}

// Inspect implements proto.Discerning: the flow is known to be XOT, so any packet on its channel is a good sign.
func (s *session) Inspect(from record.Side, pdu []byte, length int) proto.Evidence {
	evidence, octets := inspect(pdu, length), pdu[proto.HeaderSize:]
	switch {
	case evidence == proto.Unsound || len(octets) < x25.MinPacket:
		return evidence
	case s.settled[from] && channelOf(octets) != s.channels[from]:
		return proto.Unsound
	}
	return max(evidence, proto.Sound)
}

// checkAlone has the rules that need neither the sender nor the circuit's state.
func (s *session) checkAlone(out *proto.Out, p *x25.Packet) {
	switch {
	case p.Type.Local():
		out.Report(localPacket, "%s concerns one X.25 line only, and must not be sent over XOT", p.Type)
	case p.Type == x25.Call && p.Whole() && p.Omitted() != 0 && s.pvc == nil:
		out.Report(missingFlowFacilities, "the Call names no %s; over XOT it must name both", p.Omitted())
	}
}

func (s *session) track(out *proto.Out, p *x25.Packet) {
	switch {
	case s.flow.Ends == nil:
		return // pasted hex does not say who sent what
	case p.Type.Local() && p.Type != x25.REJ:
		return // the receiver discards it (RFC 1613 §6.4)
	case s.pvc != nil:
		if !s.admitOnPVC(out, p) {
			return
		}
	case p.Type == x25.Call:
		s.checkCall(out)
	case s.circuit.Phase == proto.Silent && p.Type != x25.REJ:
		if s.circuit.Sure(out) {
			out.Report(packetBeforeCall, "%s before any Call or PVC set-up", p.Type)
			s.circuit.Doubt()
		}
	case p.Type == x25.CallConfirm && s.circuit.Phase == proto.Requested && out.From != s.circuit.Call.Caller && p.Whole():
		s.checkConfirm(out, p)
	}
	s.circuit.Track(out, p)
}

func (s *session) checkCall(out *proto.Out) {
	switch {
	case s.carriesCall():
		s.reportSecondCircuit(out, x25.Call)
	case s.circuit.Calls > 0:
	case out.From == record.Server && s.circuit.Sure(out):
		out.Report(callFromServer, "the Call comes from the end that accepted the TCP connection")
	default:
		s.checkPort(out)
	}
}

func (s *session) carriesCall() bool { return s.circuit.Call.Seen && s.circuit.Cleared == nil }

// A separate TCP connection must be used for each virtual circuit (RFC 1613 §5).
func (s *session) reportSecondCircuit(out *proto.Out, request x25.Type) {
	if s.circuit.Sure(out) {
		out.Report(secondCircuit, "%s on a TCP connection that already carries a circuit", request)
	}
	s.circuit.Doubt()
}

// All connections must be made to port 1998 (RFC 1613 §5).
func (s *session) checkPort(out *proto.Out) {
	if port := s.flow.Ends.Side[record.Server].Port; port != registeredPort && s.flow.FromStart[record.Client] {
		out.Report(otherPort, "XOT on port %d instead of %d", port, registeredPort)
	}
}

func (s *session) checkConfirm(out *proto.Out, p *x25.Packet) {
	call := &s.circuit.Call
	// Who accepts a Call that lacks a flow control facility must supply it (RFC 1613 §6.1).
	if omitted := call.Omitted & p.Omitted(); omitted != 0 {
		out.Report(missingFlowFacilities, "the Call Confirm accepts a Call that names no %s, and does not supply it", omitted)
	}
	// An end in modulo 8 must refuse or lower a window that it cannot count (RFC 1613 §6.2).
	if window := call.KeptWindow(p); window >= p.Modulo {
		out.Report(windowNotLowered, "the Call Confirm is in modulo %d, but leaves the Call's window at %d", p.Modulo, window)
	}
}

func (s *session) Lost(from record.Side) {
	if s.pvc != nil && from == record.Server {
		s.pvc.answerMissed = true
	}
	s.circuit.Lost(from)
	s.content.lost(from, s.flow.Memory)
}

func (s *session) End(out *proto.Out, end proto.Ending) {
	if s.pvc != nil {
		s.pvcs.remove(s.pvc)
	}
	s.content.end(out, end)
}
