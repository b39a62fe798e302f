package diagnose

import (
	"fmt"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Times without credit. A shorter one is ordinary flow control.
const (
	creditWaitDegraded = 2 * time.Second
	creditWaitFailed   = 5 * time.Second
)

// endOfWatch returns the time up to which an AK or EA could have come.
func (l cotpLayer) endOfWatch(c *Case) int64 {
	switch {
	case l.Ending != nil:
		return l.Ending.At.Time
	case c.Ending.Closed && c.Ending.At.Happened():
		return c.Ending.At.Time
	case c.Ending.Closed:
		return c.Last.Time
	}
	return c.Watched
}

// noCredit: an end cannot send for seconds, or up to the end, as its peer grants no credit.
func (l cotpLayer) noCredit(c *Case, sender record.Side) {
	own := &l.Transfer.Ends[sender]
	receiver := sender.Peer()
	diagnosis := record.Diagnosis{
		Cause:   cause.PeerNotReading,
		Suspect: suspect(receiver),
		Advice:  fmt.Sprintf("Find out why the program on the %v does not read.", receiver),
	}

	waited := l.endOfWatch(c) - own.NoCredit.Time
	stuck := own.NoCredit.Happened() && time.Duration(waited) >= creditWaitFailed && l.wantsCredit(c, sender)
	switch {
	case stuck && own.NeverHadCredit:
		diagnosis.Health = record.Failed
		diagnosis.Text = fmt.Sprintf("The %v granted no credit at the set-up, and none in the %s after it, so the %v could never send.", receiver, span(waited), sender)
		diagnosis.Advice = fmt.Sprintf("Check the %v's receive buffers and its initial credit, and that its program reads.", receiver)
		diagnosis.Frames = frames(l.Asked, own.NoCredit, c.Last)
	case stuck:
		diagnosis.Health = record.Failed
		diagnosis.Text = fmt.Sprintf("The %v granted no credit for the last %s, so the %v could not send.", receiver, span(waited), sender)
		diagnosis.Frames = frames(own.NoCredit, c.Last)
	case own.LongestWait.Duration() >= creditWaitDegraded:
		diagnosis.Text = fmt.Sprintf("The %v granted no credit for %s, and the %v had to wait.", receiver, span(int64(own.LongestWait.Duration())), sender)
		diagnosis.Frames = frames(own.LongestWait.From, own.LongestWait.To)
	default:
		return
	}
	c.add(diagnosis)
}

// wantsCredit reports whether an end that has no credit is likely to have something to send.
func (l cotpLayer) wantsCredit(c *Case, sender record.Side) bool {
	if l.Transfer.HandshakeStalled {
		return false
	}
	owesAnswer := c.Requests.Waiting > 0 && c.Requests.Newest.By != sender
	if l.Transfer.Ends[sender].NeverHadCredit {
		// An end that only receives needs none.
		nothingFlowed := l.DTs == [2]uint64{}
		return owesAnswer || nothingFlowed && sender == l.Caller
	}
	finished := l.Ending != nil && l.Ending.Type == tpdu.DR && l.Ending.Reason == tpdu.ReasonNormal
	return owesAnswer || !finished
}

// expeditedUnacknowledged: an ED gets no EA, although the peer is there.
func (l cotpLayer) expeditedUnacknowledged(c *Case, sender record.Side) {
	ed := &l.Transfer.Ends[sender].Expedited
	if ed.Copies == 0 || ed.Acknowledged || ed.Unanswered >= minUnanswered {
		return
	}
	receiver := sender.Peer()
	waited := l.endOfWatch(c) - ed.First.Time

	var text string
	switch {
	case ed.Copies > minUnanswered:
		text = fmt.Sprintf("The %v sent its expedited data (ED) %s and got no EA, which holds up all its normal data.", sender, timesIn(ed))
	case l.Confirmed && l.Class < 4 && time.Duration(waited) >= creditWaitFailed:
		text = fmt.Sprintf("The %v's expedited data (ED) got no EA in %s.", sender, span(waited))
	default:
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.PeerNotReading,
		Health:  record.Failed,
		Suspect: suspect(receiver),
		Text:    text,
		Advice:  fmt.Sprintf("Check that the program on the %v takes expedited data, or turn it off at both ends.", receiver),
		Frames:  frames(ed.First, ed.Latest),
	})
}
