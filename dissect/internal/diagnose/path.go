package diagnose

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

var bothSides = [...]record.Side{record.Client, record.Server}

// usualTTL returns the TTLs of an end's frames, on this connection or else on the pair's others.
func (c *Case) usualTTL(side record.Side) tcpfacts.TTLRange {
	own := c.TCP.Side[side].TTL
	if own.High != 0 {
		return own
	}
	return c.History.TTL[side]
}

// resetIsForeign reports whether the connection ended with a reset that is not that end's.
func (c *Case) resetIsForeign() bool {
	if !c.Ending.Reset || c.inHandshake() {
		return false
	}
	left, _ := c.departure()
	otherTTL := c.usualTTL(c.Ending.By).Excludes(c.TCP.Close.TTL)
	return !left.announced && (otherTTL || c.TCP.Close.BetweenTaps)
}

func (c *Case) foreignEvidence() string {
	if c.TCP.Close.BetweenTaps {
		return fmt.Sprintf("the capture has other frames twice, on both sides of that device, but the reset only on the %v's side", c.Ending.By.Peer())
	}
	return fmt.Sprintf("the reset has TTL %d, the %v's frames %d", c.TCP.Close.TTL, c.Ending.By, c.usualTTL(c.Ending.By).High)
}

// fatalSilence returns the long silence after which the connection did not work again, or nil.
func (c *Case) fatalSilence() *tcpfacts.Silence {
	silence := &c.TCP.Silence
	if !silence.To.Happened() || silence.Survived || c.inHandshake() {
		return nil
	}
	return silence
}

// foreignReset: with no long silence, a reset whose TTL is not that end's.
func foreignReset(c *Case) {
	if !c.resetIsForeign() || c.fatalSilence() != nil {
		return
	}
	when := ""
	advice := ""
	request := c.lastRequest()
	if request != "" {
		when = " right after " + request
		advice = "Look in the log of the firewall on the path: it may not allow this kind of request."
	}
	c.add(record.Diagnosis{
		Cause:   cause.ForeignReset,
		Suspect: record.SuspectNetwork,
		Text:    fmt.Sprintf("A device on the path reset the connection%s: %s.", when, c.foreignEvidence()),
		Advice:  advice,
		Frames:  frames(c.TCP.Side[c.Ending.By].Heard, c.TCP.Close.Previous, c.Ending.At),
	})
}

// idleResetAdvice is for a reset after a silence, where the trace cannot tell an end from a firewall.
const idleResetAdvice = "Send keep-alives more often than that; a capture at the other end would show who resets."

// idleTimeout: after a long silence, a reset that is not the peer's; or this connection alone is
// dead while a new one works; or a reset that nothing asked for after a round number of minutes.
func idleTimeout(c *Case) {
	silence := c.fatalSilence()
	if silence == nil {
		return
	}
	lasted := span(silence.Lasted())
	d := record.Diagnosis{Cause: cause.IdleTimeout, Suspect: record.SuspectNetwork, Frames: frames(silence.From, silence.To, c.Ending.At)}
	d.Advice = fmt.Sprintf("Send keep-alives more often than the firewall's idle time, which is less than %s.", lasted)
	side, repeats := c.unansweredSide()
	switch {
	case c.resetIsForeign():
		d.Text = fmt.Sprintf("After %s of silence a device on the path reset the connection: %s.", lasted, c.foreignEvidence())
	case repeats != nil && c.replacedDuring(repeats):
		d.Text = fmt.Sprintf("After %s of silence nothing that the %v sent got through, while a new connection worked at once: a firewall or NAT has forgotten this one.", lasted, side)
		d.Frames = slices.Concat(d.Frames, repeats.Repeats.Frames()[:2], frames(c.History.Replacement))
	case c.Ending.Reset && c.Ending.At == silence.To && c.isRoundTime(silence.Lasted()):
		d.Text = fmt.Sprintf("After exactly %s of silence came a reset in the %v's name. Most likely a firewall's idle timer ran out, or else the %[2]v's own.", lasted, c.Ending.By)
		d.Advice = idleResetAdvice
	default:
		return
	}
	c.add(d)
}

// isRoundTime reports whether a silence ended as a timer of whole minutes would end it.
func (c *Case) isRoundTime(lasted int64) bool {
	const early, late = 500 * millisecond, 2 * second
	minutes := (lasted + early) / minute
	least := int64(1)
	if c.Ending.By == record.Client {
		least = 2 // many clients close by reset, so one minute may be chance
	}
	return minutes >= least && lasted-minutes*minute <= late
}

// loss: at least three segments, and one in a hundred, are sent again after a timeout.
func loss(c *Case) {
	const least, oneIn = 3, 100
	var lost, segments int
	for _, side := range bothSides {
		sender := &c.TCP.Side[side]
		// A run that is still going on tells of a silent peer, not of loss.
		lost += sender.Timeouts.Count - sender.Stuck.Repeats.Count
		segments += sender.Segments + sender.Retransmissions
	}
	if lost < least || lost*oneIn < segments {
		return
	}
	text := fmt.Sprintf("%d of %d segments (%.1f%%) had to be sent again after a timeout", lost, segments, 100*float64(lost)/float64(segments))
	if c.Requests.Longest >= tcpfacts.TimeoutDelay {
		text += ", so answers took up to " + span(c.Requests.Longest)
	}
	proof := append(c.TCP.Side[record.Client].Timeouts.Frames(), c.TCP.Side[record.Server].Timeouts.Frames()...)
	c.add(record.Diagnosis{Cause: cause.Loss, Suspect: record.SuspectNetwork, Text: text + ".", Frames: proof})
}
