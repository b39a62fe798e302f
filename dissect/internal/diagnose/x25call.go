package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// refusedCall: a Clear answers the Call.
func (x x25Circuit) refusedCall(c *Case) {
	signal := x.Clear
	d := record.Diagnosis{
		Cause:  cause.SetupRefused,
		Text:   fmt.Sprintf("The %v refused %s (%s).", signal.By, x.name(), x25ReasonInWords(signal.Reason)),
		Frames: frames(x.Call.Asked, signal.At),
	}
	reading := x.refusalReading(c)
	d.Text = reading.after(d.Text)
	d.Advice = reading.advice
	c.add(d)
}

// refusalReading says what the Clear that refused a call means in the field, and what to try.
func (x x25Circuit) refusalReading(c *Case) x25Reading {
	reason := x.Clear.Reason
	const setupProblem, invalidCalledAddress = 64, 67
	mayObjectToCall := x25FaultsCall(reason) || reason.ByDTE()
	switch {
	case x.Deflected:
		return x25Reading{"It passes the call on to another address.", "Call that address, which the Clear gives in x25.facilities.deflect_to."}
	case reason.Type == x25.Restart:
		return x25Reading{advice: x25RestartAdvice}
	case x.lacksFlowFacilities(c) && mayObjectToCall:
		return x25Reading{advice: x.negotiationAdvice()}
	case reason.Cause == x25.NumberBusy && reason.Diagnostic == 0:
		return x.busyReading(c)
	case reason.Cause == x25.NotObtainable && reason.Diagnostic == setupProblem:
		return x.setupProblemReading(c)
	case reason.Cause == 0 && reason.Diagnostic == invalidCalledAddress:
		reading := x25Reading{"A Cisco router also says that when it has no free vty line.", "Check the called address, then for free vty lines."}
		if c.History.Accepted {
			reading.advice = "That address has taken other calls, so check for free vty lines."
		}
		return reading
	case reason.NetworkCause() == x25.InvalidFacility && x25Advice(reason) == x25ClearAdvice[x25.InvalidFacility]:
		return x25Reading{advice: x.facilityAdvice()}
	case c.History.Accepted && x25FaultsAddress(reason):
		return x25Reading{x25CiscoReadings[reason.Diagnostic].meaning, "That address has taken other calls, so check whether its line or program went down."}
	}
	reading := x25ReadingOf(reason)
	if reading.advice == "" {
		reading.advice = "Check that the called program expects this address, caller and call user data."
	}
	return reading
}

// busyReading: Linux has no other cause for a call that it does not want.
func (x x25Circuit) busyReading(c *Case) x25Reading {
	reasons := []string{"no program listens on the address", "the call user data is not the listener's"}
	advice := "Check that a program listens on that address and expects this call user data, then for free channels."
	if c.History.Accepted {
		reasons[0] = "its listener has stopped"
		advice = "That address has taken other calls, so check for free channels, then that its program still listens."
	}
	if x.Call.Options.ReverseCharging() {
		reasons = slices.Insert(reasons, 0, "the listener refuses reverse charging (which this Call asks for)")
		advice = "Call without reverse charging first."
	}
	meaning := "Linux also says that when " + strings.Join(reasons, ", or ")
	if c.Protocol == "xot" && !c.History.Accepted {
		meaning += "; goxot when it has no route"
	}
	return x25Reading{meaning + ".", advice}
}

func (x x25Circuit) setupProblemReading(c *Case) x25Reading {
	switch {
	case x.Call.Whole && x.Protocol != x25.PAD:
		return x25Reading{
			"A Cisco router also says that when a call to its PAD lacks the PAD's call user data, or would be routed from XOT to XOT.",
			"For a terminal session, send the call user data 01000000; otherwise check the called address and its route.",
		}
	case c.History.Accepted:
		return x25Reading{advice: "That address has taken other calls, so check whether its line or program went down."}
	}
	return x25Reading{
		"A Cisco router also says that when the call would be routed from XOT to XOT.",
		"Check the called address, and that its route leads to an X.25 interface.",
	}
}

// facilityAdvice names what the Call asked for, the less usual first.
func (x x25Circuit) facilityAdvice() string {
	var asked []string
	if x.Call.Options.ReverseCharging() {
		asked = append(asked, "reverse charging")
	}
	if x.Call.Options.FastSelect() {
		asked = append(asked, "fast select")
	}
	if x.Call.UserGroup {
		asked = append(asked, "a closed user group")
	}
	limits := x.Call.Limits[x25.FromCalling]
	if limits.Size != 0 {
		asked = append(asked, fmt.Sprintf("packet size %d", limits.Size))
	}
	if limits.Window != 0 {
		asked = append(asked, fmt.Sprintf("window %d", limits.Window))
	}
	if len(asked) == 0 {
		return x25ClearAdvice[x25.InvalidFacility]
	}
	return fmt.Sprintf("Check that the called end allows what the Call asks for: %s.", listed(asked))
}

// withdrawnCall: the caller's side clears before any answer. If it just ran out of
// patience, the rule on unanswered set-ups speaks.
func (x x25Circuit) withdrawnCall(c *Case) {
	signal := x.Clear
	waited := span(signal.At.Time - x.Call.Asked.Time)
	switch {
	case x.WithdrawnByFault():
		reading := x25ReadingOf(signal.Reason)
		if signal.Reason.NetworkCause() == x25.ClearOutOfOrder {
			reading.advice = fmt.Sprintf("Check the X.25 line behind the %v: the called end is not at fault.", signal.By)
		}
		text := fmt.Sprintf("The caller's own side cleared %s after %s, before any answer (%s).", x.name(), waited, x25ReasonInWords(signal.Reason))
		c.add(record.Diagnosis{
			Cause:   cause.PeerAborted,
			Suspect: suspect(signal.By),
			Text:    reading.after(text),
			Advice:  reading.advice,
			Frames:  frames(x.Call.Asked, signal.At),
		})
	case x.LateConfirm.Happened():
		c.add(record.Diagnosis{
			Cause: cause.PeerTimeout,
			Text: fmt.Sprintf("The %v gave up on %s after %s, and the Call Confirm came after %s.",
				signal.By, x.name(), waited, span(x.LateConfirm.Time-x.Call.Asked.Time)),
			Advice: "Raise the caller's timer for calls (T21), or find out why the called end takes so long.",
			Frames: frames(x.Call.Asked, signal.At, x.LateConfirm),
		})
	}
}

// abortedCall: a Clear that names a fault, or a Restart, ends a call that was up.
func (x x25Circuit) abortedCall(c *Case) {
	signal := x.Clear
	reason := signal.Reason
	words := x25ReasonInWords(reason)
	d := record.Diagnosis{Cause: cause.PeerAborted, Suspect: x25Suspect(signal.By, reason), Frames: frames(signal.At)}
	switch {
	case reason.Type == x25.Restart:
		d.Text = fmt.Sprintf("The %v restarted the whole X.25 line (%s), which ended %s.", signal.By, words, x.name())
		d.Advice = x25RestartAdvice
		c.add(d)
		return
	case !reason.NamesFault():
		return
	case !x.cameUp():
		d.Text = fmt.Sprintf("The %v refused or broke off %s, whose set-up is not in the capture (%s).", signal.By, x.name(), words)
	case reason.ByDTE():
		d.Text = fmt.Sprintf("The %v broke off %s%s (%s).", signal.By, x.name(), x.afterBeingUp(signal.At), words)
	default:
		d.Text = fmt.Sprintf("The network on the %v's side broke off %s%s (%s).", signal.By, x.name(), x.afterBeingUp(signal.At), words)
	}

	reading := x25ReadingOf(reason)
	d.Text = reading.after(d.Text)
	d.Advice = reading.advice
	switch {
	case x25FaultsAddress(reason) && x.cameUp():
		d.Advice = fmt.Sprintf("The call had come up, so its address and route were right: check the line and the equipment behind the %v.", signal.By)
	case d.Advice == "":
		d.Advice = fmt.Sprintf("Read the log of the program at the %v's end for that moment.", signal.By)
	}
	c.add(d)
}

// cameUp reports whether the capture shows that the call was accepted.
func (x x25Circuit) cameUp() bool { return x.Call.Confirmed.Happened() || x.dataAfter(proto.Event{}) }

func (x x25Circuit) afterBeingUp(until proto.Event) string {
	if !x.Call.Confirmed.Happened() {
		return ""
	}
	return " after " + span(until.Time-x.Call.Confirmed.Time)
}

// droppedCall: TCP ends while a call is up. A PVC is ended that way, but a call is cleared first.
func (x x25Circuit) droppedCall(c *Case) {
	clearMayBeLost := x.Sides[record.Client].LastLost || x.Sides[record.Server].LastLost || c.OneWay || c.AnswerMissed
	if !c.Ending.Closed || !x.Switched || x.Phase == proto.Requested || clearMayBeLost {
		return
	}
	by := c.Ending.By
	c.add(record.Diagnosis{
		Cause:   cause.PeerHungUp,
		Suspect: suspect(by),
		Text:    fmt.Sprintf("The %v dropped %s%s: it %s TCP with no Clear.", by, x.name(), x.afterBeingUp(c.Ending.At), c.closeVerb()),
		Advice:  fmt.Sprintf("Check whether the %v's program or gateway was stopped or crashed.", by),
		Frames:  frames(x.Sides[by].LastData, c.Ending.At),
	})
}

// earlierCalls: the connection was used for several calls, and one before the last failed.
func (x x25Circuit) earlierCalls(c *Case) {
	if x.EarlierFailures == 0 {
		return
	}
	failure := x.EarlierFailure
	c.add(record.Diagnosis{
		Cause:   cause.RequestFailed,
		Suspect: x25Suspect(failure.By, failure.Reason),
		Text: fmt.Sprintf("%s on this connection failed; the %v cleared the last of them (%s).",
			counted(x.EarlierFailures, "earlier call", "earlier calls"), failure.By, x25ReasonInWords(failure.Reason)),
		Advice: x25ReadingOf(failure.Reason).advice,
		Frames: frames(failure.At),
	})
}
