package xot

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

func (s *session) Status() proto.Status {
	status := proto.Status{Protocol: "xot", Payload: s.content.protocol, Phase: s.circuit.Phase}
	if s.pvc != nil {
		s.pvc.judge(&status)
	} else {
		s.judgeCall(&status)
	}
	status.Remark = s.trouble()
	if s.content.transport != nil {
		s.judgeTransport(&status)
	}
	return status
}

func (s *session) judgeCall(status *proto.Status) {
	call, cleared := &s.circuit.Call, s.circuit.Cleared
	name := "the X.25 call"
	if call.Called != "" {
		name += " to " + call.Called
	}
	if call.Seen {
		status.Request, status.Advice = name, "check that the server has a route for that address, and that the X.25 line behind it is up"
		if call.Omitted != 0 {
			status.Advice = omissionAdvice(call)
		}
	}
	if cleared == nil {
		return
	}
	status.By = cleared.By
	switch {
	case status.Phase == proto.Requested && cleared.By == call.Caller:
		status.Outcome = record.Unanswered
		status.Verdict = proto.Sentence(fmt.Sprintf("The %s gave up %s before any answer came", cleared.By, name), status.Advice)
	case status.Phase == proto.Requested:
		status.Outcome = record.Refused
		status.Verdict = proto.Sentence(fmt.Sprintf("The %s refused %s (%s)", cleared.By, name, cleared.Reason), refusalAdvice(call, cleared.Reason))
	case !cleared.ByDTE():
		status.Outcome = record.Aborted
		status.Verdict = proto.Sentence(fmt.Sprintf("The network on the %s's side broke off %s (%s)", cleared.By, name, cleared.Reason), clearAdvice[cleared.Cause])
	default:
		status.Outcome = record.Closed
		status.Verdict = fmt.Sprintf("The %s ended %s%s.", cleared.By, name, s.manner(cleared))
	}
}

// manner says how an end system came to clear a call.
func (s *session) manner(cleared *x25.Ending) string {
	const normalDisconnection = 241
	terminal := s.content.terminal
	switch {
	case cleared.Diagnostic != 0 && cleared.Diagnostic != normalDisconnection:
		return fmt.Sprintf(" (%s)", cleared.Reason)
	case terminal != nil && terminal.Invited && terminal.InvitedBy != cleared.By:
		return fmt.Sprintf(", as the %s had asked it to", terminal.InvitedBy)
	}
	return " in good order"
}

func omissionAdvice(call *x25.CallInfo) string {
	return fmt.Sprintf("the Call names no %s, so turn on flow control negotiation at the caller", call.Omitted)
}

func refusalAdvice(call *x25.CallInfo, reason x25.Reason) string {
	switch {
	case call.Omitted != 0 && (clearAdvice[reason.Cause] == "" || blamesCall(reason)):
		return omissionAdvice(call)
	case reason.ByDTE() && call.Restricted:
		return "this is the answer that the caller asked for, with restricted fast select"
	case reason.ByDTE():
		return "check that the called system expects this address, caller and call user data"
	}
	return clearAdvice[reason.Cause]
}

// blamesCall reports whether a cause finds fault with the Call packet, rather than with its destination.
func blamesCall(reason x25.Reason) bool {
	const invalidFacility, remoteProcedureError, localProcedureError = 0x03, 0x11, 0x13
	return reason.Cause == invalidFacility || reason.Cause == remoteProcedureError || reason.Cause == localProcedureError
}

// clearAdvice says what to check for each cause of a Clear.
var clearAdvice = map[byte]string{
	0x01: "check for free channels at the called end",
	0x03: "check the packet size, window and other facilities that the caller asks for",
	0x05: "try again later, or check the load on the X.25 network",
	0x09: "check the X.25 line to the far system",
	0x0b: "check closed user groups and access lists",
	0x0d: "check the called address and the X.25 routes",
	0x11: "check the X.25 settings of the system behind it",
	0x13: "check that both ends have the same X.25 settings",
	0x15: "check the transit network that the caller chose",
	0x19: "call without reverse charging",
	0x21: "check that the called system offers this service",
	0x29: "call without fast select",
}

func (p *pvc) judge(status *proto.Status) {
	status.Request = "the set-up of " + p.responder.String()
	status.Advice = "check that the server has this PVC, and that it points back to the client"
	if p.collided {
		status.Advice = "the server was setting up the same PVC at that moment, so see how its connection went"
	}
	switch {
	case p.refused():
		reason := statusField.NameOf(uint64(p.status))
		if reason == "" {
			reason = fmt.Sprintf("status %#02x", p.status)
		}
		status.Phase, status.Outcome, status.By = proto.Requested, record.Refused, record.Server
		status.Verdict = proto.Sentence(fmt.Sprintf("The server refused %s (%s)", status.Request, reason), p.refusalAdvice())
	case p.sent[record.Server]:
	case p.answerMissed:
		status.Phase = proto.Joined
	default:
		status.Phase = proto.Requested
	}
}

func (p *pvc) refusalAdvice() string {
	switch p.status {
	case statusNoInterface, statusNotX25:
		return "check the interface name in the client's PVC configuration"
	case statusInterfaceDown:
		return "check the X.25 line on that interface"
	case statusNoPVC:
		return "check the PVC number at both ends"
	case statusConfigMismatch:
		return "check that it points back to " + p.initiator.String() + " and is not connected already"
	case statusFlowMismatch:
		if p.sent[record.Client] && !p.complementary() {
			return p.mismatch()
		}
		return "check the windows and packet sizes at both ends"
	case statusFlowUnsupported:
		return "choose a smaller window or packet size"
	}
	return ""
}

// mismatch says which flow values are not complementary.
func (p *pvc) mismatch() string {
	const form = "the server has %s %d in and %d out, so the client needs %[3]d in and %[2]d out, but has %[4]d and %[5]d"
	client, server := p.values[record.Client], p.values[record.Server]
	windows := fmt.Sprintf(form, "window", server.in.Window, server.out.Window, client.in.Window, client.out.Window)
	sizes := fmt.Sprintf(form, "packet size", server.in.Size, server.out.Size, client.in.Size, client.out.Size)
	switch {
	case client.in.Size == server.out.Size && client.out.Size == server.in.Size:
		return windows
	case client.in.Window == server.out.Window && client.out.Window == server.in.Window:
		return sizes
	}
	return windows + "; " + sizes
}

// trouble returns a sentence on the worst that happened while the circuit was up, or "".
func (s *session) trouble() string {
	c := &s.circuit
	if c.Mixed {
		return "One end numbers its packets in modulo 8 and the other in modulo 128: set the same modulo at both."
	}
	for _, side := range []record.Side{record.Client, record.Server} {
		if c.Resetting(side) && c.Complete(s.flow) && s.flow.PDUs[side.Peer()] > 0 {
			return fmt.Sprintf("The capture has no answer to the %s's Reset (%s).", side, c.LastReset.Reason)
		}
	}
	resets := c.Resets
	if s.pvc != nil {
		resets -= min(resets, s.pvc.openingResets)
	}
	switch {
	case resets == 1:
		return fmt.Sprintf("The %s reset the circuit once (%s), which can lose data.", c.LastReset.By, c.LastReset.Reason)
	case resets > 1:
		return fmt.Sprintf("The circuit was reset %d times, last by the %s (%s), which can lose data.", resets, c.LastReset.By, c.LastReset.Reason)
	}
	for _, side := range []record.Side{record.Client, record.Server} {
		if c.Busy(side) {
			return fmt.Sprintf("The %s last said that it could take no more data (RNR).", side)
		}
	}
	return ""
}

// judgeTransport lets the ISO transport on the circuit speak where it knows more.
func (s *session) judgeTransport(status *proto.Status) {
	inner := s.content.transport.Status()
	failed := inner.Outcome == record.Refused || inner.Outcome == record.Aborted
	switch {
	case failed && status.Outcome != record.Aborted:
		status.Outcome, status.By, status.Verdict = inner.Outcome, inner.By, inner.Verdict
	case failed:
		status.Remark = inner.Verdict
	case inner.Phase == proto.Requested && inner.Request != "" && s.circuit.Complete(s.flow) && status.Phase == proto.Connected:
		status.Remark = fmt.Sprintf("On the circuit, %s got no answer.", inner.Request)
	case inner.Remark != "" && !s.circuit.Mixed:
		status.Remark = inner.Remark
	}
}
