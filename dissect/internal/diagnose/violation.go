package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// maxPDUsAfterFault is how many PDUs may still pass after a fault that ends a connection.
const maxPDUsAfterFault = 6

// violation: an error finding. The flow has failed if the connection ends or stalls after it.
func violation(c *Case) {
	v := c.Flow.Violation
	if v == nil {
		return
	}
	d := record.Diagnosis{
		Cause:   cause.Violation,
		Suspect: suspect(v.By),
		Text:    fmt.Sprintf("The %v broke the protocol: %s (%s)", v.By, v.Text, v.Rule.ID),
		Advice:  v.Rule.Cure,
		Frames:  frames(v.At),
	}
	left, ended := c.departure()
	soonAfter := c.Flow.PDUs[record.Client]+c.Flow.PDUs[record.Server]-v.PDUs <= maxPDUsAfterFault
	victimLeft := ended && left.by != v.By && left.at.Frame >= v.At.Frame && left.at.Time-v.At.Time < promptly
	// A fault that is repeated was put up with, so a close that follows is the normal one.
	tolerated := c.findings(v.Rule.ID) > 2 || c.Requests.Latest.Asked.Frame > v.At.Frame
	mayBeFatal := !tolerated || c.failed()
	stalled := c.has(cause.PeerHung) || c.has(cause.SetupUnanswered)
	switch {
	case soonAfter && victimLeft && mayBeFatal && c.endedInTrouble():
		d.Health = record.Failed
		d.Text += fmt.Sprintf(", and the %v %s the connection", left.by, left.verb)
		d.Frames = append(d.Frames, left.at.Frame)
	case soonAfter && stalled:
		d.Health = record.Failed
		d.Text += ", and no answer came"
	}
	d.Text += "."
	c.add(d)
}

// endedInTrouble reports whether the end of the connection was more than a client's ordinary goodbye.
func (c *Case) endedInTrouble() bool {
	left, _ := c.departure()
	answeredFault := c.Flow.PDUs[record.Client]+c.Flow.PDUs[record.Server]-c.Flow.Violation.PDUs <= 1
	return c.failed() || left.by == record.Server || c.Ending.Reset || answeredFault
}
