package xot

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// The receiver of a bad header must close the connection (RFC 1613 §4.1).
func (s *session) checkClosing(out *proto.Out) {
	violation := s.flow.Violation
	gotBadHeader := (violation.Rule == badVersion || violation.Rule == badLength) && violation.By != out.From
	if gotBadHeader && !s.reportedNoClose && out.Now().Time-violation.At.Time > closingTime {
		s.reportedNoClose = true
		out.Report(badHeaderIgnored, "the %s still sends after the bad header in frame %d, but must close the connection", out.From, violation.At.Frame)
	}
}

// checkAlone has the rules that need neither the sender nor the circuit's state.
func (s *session) checkAlone(out *proto.Out, p *x25.Packet) {
	switch {
	case p.Type.Local():
		out.Report(localPacket, "%s concerns one X.25 line only, and must not be sent over XOT", p.Type)
	case p.Type == x25.Call && s.pvc == nil:
		if p.Whole() && p.Omitted() != 0 {
			out.Report(missingFlowFacilities, "the Call names no %s; over XOT it must name both", p.Omitted())
		}
	}
}

// checkOnCall checks a packet on a connection that carries no PVC.
func (s *session) checkOnCall(out *proto.Out, p *x25.Packet) {
	switch {
	case p.Type == x25.Call:
		s.checkCall(out)
	case s.circuit.Phase() == proto.Silent:
		s.checkDiscarded(out, p)
		// A REJ has been reported as local.
		if p.Type != x25.REJ && s.circuit.Sure(out) {
			out.Report(packetBeforeCall, "%s before any Call or PVC set-up", p.Type)
			s.circuit.Doubt()
		}
	case p.Type == x25.CallConfirm:
		answersCall := s.circuit.Phase() == proto.Requested && out.From != s.circuit.Call().Caller
		if answersCall && p.Whole() {
			s.checkConfirm(out, p)
		}
	}
}

// Before the Call, a packet of an unknown type is discarded in silence (RFC 1613 §6.1).
func (s *session) checkDiscarded(out *proto.Out, p *x25.Packet) {
	objects := p.Type == x25.Clear || p.Type == x25.Reset
	isFirstAnswer := out.From == record.Server && s.flow.PDUs[record.Server] == 0 && !out.Ahead
	if s.beganWithUnknown && objects && isFirstAnswer {
		out.Report(notDiscarded, "%s in answer to a packet of an unknown type, which must be discarded before a Call", p.Type)
	}
}

func (s *session) checkCall(out *proto.Out) {
	switch {
	case s.circuit.CarriesCall():
		s.reportSecondCircuit(out, x25.Call)
	case s.circuit.Calls() == 0:
		s.checkOpening(out, x25.Call)
	}
}

// A separate TCP connection must be used for each virtual circuit (RFC 1613 §5).
func (s *session) reportSecondCircuit(out *proto.Out, request x25.Type) {
	sure := s.circuit.Sure(out)
	if sure {
		out.Report(secondCircuit, "%s on a TCP connection that already carries a circuit", request)
	}
	// After a second Call that is certain, the circuit keeps to the first and doubts by itself.
	if !sure || request != x25.Call {
		s.circuit.Doubt()
	}
}

// A circuit is set up by the end that connected, and on port 1998 (RFC 1613 §5, §6.1, §6.5).
func (s *session) checkOpening(out *proto.Out, request x25.Type) {
	port := s.flow.Ends.Side[record.Server].Port
	switch {
	case out.From == record.Server && s.circuit.Sure(out):
		out.Report(callFromServer, "the first %s comes from the end that accepted the TCP connection", request)
	case port != registeredPort && s.flow.FromStart[record.Client]:
		out.Report(otherPort, "XOT on port %d instead of %d", port, registeredPort)
	}
}

func (s *session) checkConfirm(out *proto.Out, p *x25.Packet) {
	call := s.circuit.Call()
	// Who accepts a Call that lacks a flow control facility must supply it (RFC 1613 §6.1).
	omittedByBoth := call.Omitted & p.Omitted()
	if omittedByBoth != 0 {
		out.Report(missingFlowFacilities, "the Call Confirm accepts a Call that names no %s, and does not supply it", omittedByBoth)
	}
	// An end in modulo 8 must refuse or lower a window that it cannot count (RFC 1613 §6.2).
	window := max(call.Limits[x25.FromCalling].Window, call.Limits[x25.FromCalled].Window)
	if p.Omitted()&x25.WindowFacility != 0 && window >= p.Modulo {
		out.Report(windowNotLowered, "the Call Confirm is in modulo %d, but leaves the Call's window at %d", p.Modulo, window)
	}
}
