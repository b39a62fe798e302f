package diagnose

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// x25Reaction is how soon after a fault a Clear or a close is taken for its result.
const x25Reaction = 4 * circuit.MinOpenWait

// violation ties an error finding of X.25 or XOT to the Reset, Clear or stall that followed.
func (x x25Circuit) violation(c *Case) {
	v := c.Flow.Violation
	ofX25 := v != nil && (strings.HasPrefix(v.Rule.ID, "x25.") || strings.HasPrefix(v.Rule.ID, "xot."))
	if !ofX25 {
		return
	}
	d := record.Diagnosis{
		Cause:   cause.Violation,
		Suspect: suspect(v.By),
		Text:    fmt.Sprintf("The %v broke the protocol: %s (%s).", v.By, v.Text, v.Rule.ID),
		Advice:  v.Rule.Cure,
		Frames:  frames(v.At),
	}
	switch {
	case x.leftToDefaults(c):
		x.missingFacilities(c, d)
		return
	case v.At == x.SecondCall.At && c.TCP != nil:
		d.Text = fmt.Sprintf("The %v sent a second Call on the TCP connection of %s (%s).", v.By, x.name(), v.Rule.ID)
		d.Advice = "Make the caller open a TCP connection for each call."
	case v.Rule.ID == "x25.malformed" && x.Modulo == 128:
		d.Advice = "Try modulo 8 at both ends: some gateways garble packets of modulo 128."
	}
	if x.endedBy(c, v) {
		d.Health = record.Failed
		d.Frames = append(d.Frames, x.end(c).Frame)
	}
	if x.resetAfter(v.At) {
		d.Frames = append(d.Frames, x.Resets.First.At.Frame)
	}
	if d.Health == record.Failed || x.resetAfter(v.At) {
		d.Text += x.aftermath(c, v.At)
	}
	c.add(d)
}

// leftToDefaults reports whether the flow's first error is a Call that names no packet size or window.
func (x25Circuit) leftToDefaults(c *Case) bool {
	return c.Flow.Violation != nil && c.Flow.Violation.Rule.ID == "xot.missing_flow_facilities"
}

// missingFacilities: a Call without packet size or window does harm only if it is
// refused for that, which the refusal says, or if the two ends' defaults differ.
func (x x25Circuit) missingFacilities(c *Case, d record.Diagnosis) {
	d.Advice = "Turn on flow control negotiation at the caller, so that both ends use the same values."
	for _, sender := range [...]record.Side{record.Client, record.Server} {
		if x.windowsDiffer(c, sender) {
			waits := &x.Unacknowledged[sender]
			d.Text = x.differentWindowsInWords(sender) + " The Call names no window, and the two ends' defaults differ."
			d.Frames = append(d.Frames, waits.From.Frame, waits.Until.Frame)
			c.add(d)
			return
		}
	}
	if x.Phase == proto.Connected && x.Sides[record.Client].Limits.Window == 0 {
		d.Text += " Each end then uses its own default."
	}
	c.add(d)
}

func (x x25Circuit) resetAfter(event proto.Event) bool {
	return x.Resets.Disruptive > 0 && x.Resets.Last.At.Frame > event.Frame
}

// clearedInTrouble reports whether a Clear refused the call, or names a fault.
func (x x25Circuit) clearedInTrouble() bool {
	if x.Clear == nil {
		return false
	}
	return x.Refused() || x.Clear.Reason.NamesFault()
}

// endedBy reports whether a violation was the end of the circuit's work.
func (x x25Circuit) endedBy(c *Case, v *proto.Violation) bool {
	end := x.end(c)
	soon := end.Happened() && end.Frame >= v.At.Frame && end.Time-v.At.Time <= x25Reaction
	health, _ := x.troubleAfter(c, v.At)
	orderly := x.Clear != nil && !x.clearedInTrouble()
	switch {
	case x.resetAfter(v.At) && !x.Resets.DataFollowed:
		return true
	case x.dataAfter(v.At) && !soon:
		return false
	case health == record.Failed:
		return true
	}
	// A PVC, or a connection on which nothing could be read, ends with TCP alone.
	peerClosed := c.Ending.Closed && c.Ending.By != v.By && !orderly
	return peerClosed && !x.dataAfter(v.At)
}

// aftermath is a sentence, after a space, on what followed an event; or empty.
func (x x25Circuit) aftermath(c *Case, event proto.Event) string {
	var results []string
	if x.resetAfter(event) {
		result := fmt.Sprintf("the %v reset the circuit", x.Resets.Last.By)
		if x.Resets.Disruptive > 1 {
			result = fmt.Sprintf("the circuit was reset %d times", x.Resets.Disruptive)
		}
		results = append(results, result)
		if !x.Resets.DataFollowed {
			results = append(results, "no data followed")
		}
	}
	switch {
	case x.pvc != nil && x.pvc.Refused():
		results = append(results, fmt.Sprintf("the server refused the PVC (%s)", pvcStatusInWords(x.pvc.Answer().Status)))
	case x.clearedInTrouble():
		results = append(results, fmt.Sprintf("the %v cleared the call (%s)", x.Clear.By, x25ReasonInWords(x.Clear.Reason)))
	case x.Clear != nil:
		results = append(results, fmt.Sprintf("the %v cleared the call %s later", x.Clear.By, span(x.Clear.At.Time-event.Time)))
	case c.Ending.Closed:
		results = append(results, fmt.Sprintf("the %v %s the connection %s later", c.Ending.By, c.closeVerb(), span(c.Ending.At.Time-event.Time)))
	case c.has(cause.PeerNotReading):
		results = append(results, "the circuit stalled")
	}
	if len(results) == 0 {
		return ""
	}
	return " Then " + listed(results) + "."
}
