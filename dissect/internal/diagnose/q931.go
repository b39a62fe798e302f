package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/q931"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

func q931Wording(facts proto.Facts) layer {
	own, ok := facts.(*q931.Facts)
	if !ok {
		return nil
	}
	return q931Layer{own}
}

type q931Layer struct{ *q931.Facts }

func h323CallName(call *q931.Call) string {
	if call.Called == "" {
		return "the call"
	}
	return "the call to " + call.Called
}

func (l q931Layer) setup(*Case) setupWords {
	return setupWords{
		request: "the SETUP of " + h323CallName(&l.Latest),
		advice:  "Check that the called end admits this caller, and any firewall that rewrites H.323.",
		kind:    connectRequest,
	}
}

func (l q931Layer) story(*Case) string {
	call := &l.Latest
	switch {
	case l.Calls > 1:
		return fmt.Sprintf("%d H.323 calls, %d of them connected,", l.Calls, l.Connected)
	case !call.Setup.Happened():
		return ""
	}
	name := "an H.323 call"
	if call.Called != "" {
		name += " to " + call.Called
	}
	switch {
	case call.Connect.Happened():
		return name + " that was connected"
	case call.Alerting.Happened():
		return name + " that rang"
	default:
		return name
	}
}

func (l q931Layer) diagnose(c *Case) {
	l.callFailed(c)
	l.closedBeforeConnect(c)
}

// callFailed: a call is refused, is given up with a fault before it is connected, or is broken off.
func (l q931Layer) callFailed(c *Case) {
	call := &l.Failed
	if l.Failures == 0 {
		return
	}
	release := call.Release
	why := "no cause"
	if call.Why() != "" {
		why = call.Why()
	}
	d := record.Diagnosis{Advice: h323Advice(call), Frames: frames(call.Setup, call.Response, call.Connect, release.At)}
	switch {
	case call.Refused():
		d.Cause = cause.SetupRefused
		d.Text = fmt.Sprintf("The %v refused %s with %s.", release.By, h323CallName(call), why)
	case call.Setup.Happened() && !call.Connect.Happened():
		d.Cause = cause.SetupUnanswered
		d.Text = fmt.Sprintf("%s was not connected in %s, and the %v gave up with %s.",
			capital(h323CallName(call)), span(release.At.Time-call.Setup.Time), release.By, why)
	default:
		d.Cause = cause.PeerAborted
		d.Text = fmt.Sprintf("The %v broke off %s with %s.", release.By, h323CallName(call), why)
	}
	if l.Calls > 1 {
		d.Text += fmt.Sprintf(" %d of %d calls failed.", l.Failures, max(l.Calls, l.Failures))
	}
	if l.Calls > l.Failures && l.Connected > 0 {
		d.Cause = cause.RequestFailed // the connection serves other calls
	}
	c.add(d)
}

// closedBeforeConnect: the called end takes the SETUP, and then closes TCP with no RELEASE COMPLETE.
func (l q931Layer) closedBeforeConnect(c *Case) {
	call := &l.Latest
	left, ok := c.departure()
	proceeding := call.Setup.Happened() && call.Response.Happened() && !call.Connect.Happened()
	if !ok || left.announced || left.by == call.Caller || !proceeding || l.Lost {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.PeerHungUp,
		Suspect: suspect(left.by),
		Text: fmt.Sprintf("The %v %s the connection %s after the SETUP of %s, with no CONNECT and no RELEASE COMPLETE.",
			left.by, left.verb, span(left.at.Time-call.Setup.Time), h323CallName(call)),
		Advice: fmt.Sprintf("Read the %v's log, and check any firewall that rewrites H.323.", left.by),
		Frames: frames(call.Setup, call.Response, left.at),
	})
}

const (
	h323CheckNumber    = "Check the number, the dial plan, and that the called end is registered with the gatekeeper."
	h323Busy           = "The network works: try again when the called end is free."
	h323NoAnswer       = "Check that someone is at the called end, or that it answers by itself."
	h323CheckRights    = "Check that the called end and the gatekeeper admit this caller."
	h323CheckResources = "Check the gateway's free channels and trunks."
	h323CheckCodecs    = "Give both ends a codec and a bearer capability in common."
	h323CheckBandwidth = "Lower the call's bit rate, or raise the bandwidth that the gatekeeper allows."
	h323CheckPath      = "Check that the called end is on, and the way from the gateway to it."
	h323CheckMessages  = "Check any firewall that rewrites H.323, and turn off fast start or H.245 tunnelling to compare."
	h323CheckSecurity  = "Check the H.235 passwords and the clocks of both ends."
)

var h323CauseAdvice = map[q931.Cause]string{
	1: h323CheckNumber, 2: h323CheckNumber, 3: h323CheckNumber, 20: h323CheckNumber, 22: h323CheckNumber, 28: h323CheckNumber,
	17: h323Busy,
	18: h323NoAnswer, 19: h323NoAnswer,
	21: h323CheckRights, 52: h323CheckRights, 54: h323CheckRights, 55: h323CheckRights, 57: h323CheckRights,
	27: h323CheckPath, 38: h323CheckPath, 41: h323CheckPath,
	34: h323CheckResources, 42: h323CheckResources, 44: h323CheckResources, 47: h323CheckResources,
	49: h323CheckBandwidth,
	58: h323CheckCodecs, 65: h323CheckCodecs, 88: h323CheckCodecs,
	95: h323CheckMessages, 96: h323CheckMessages, 100: h323CheckMessages, 111: h323CheckMessages,
	102: "Check that the H.245 and media ports are open in both directions.",
}

var h323ReasonAdvice = map[q931.Reason]string{
	0: h323CheckBandwidth,
	1: h323CheckResources, 7: h323CheckResources,
	2: h323CheckNumber, 8: h323CheckNumber, 14: h323CheckNumber, 24: h323CheckNumber,
	3: h323CheckRights, 5: h323CheckRights,
	6: "Check that the gatekeeper runs and can be reached.",
	9: h323Busy, 10: h323Busy,
	13: h323CheckSecurity, 23: h323CheckSecurity,
	15: "Register the caller with the gatekeeper.",
}

// h323Advice prefers the reason, since H.225.0 maps several reasons to one cause.
func h323Advice(call *q931.Call) string {
	if advice, ok := h323ReasonAdvice[call.Reason]; ok {
		return advice
	}
	if advice, ok := h323CauseAdvice[call.Cause]; ok {
		return advice
	}
	return fmt.Sprintf("Read the %v's log for that call.", call.Release.By)
}
