package diagnose

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

var bothSides = [...]record.Side{record.Client, record.Server}

// Sizes of segments, in octets.
const (
	// alwaysFits passes every path (RFC 9293 §3.7.1).
	alwaysFits = 536
	// nearFullSize is too large for the usual tunnels on Ethernet.
	nearFullSize = 1200
	// timestampsSize is the room that the option takes from each segment.
	timestampsSize = 12
)

// minDeafRepeats is how often an end must repeat what was acknowledged to show that it hears nothing.
const minDeafRepeats = 2

// oneWayLater: both ends repeat their data, and one of them never hears the other's acknowledgements.
func oneWayLater(c *Case) {
	for _, side := range bothSides {
		stuck := &c.TCP.Side[side].Stuck
		if stuck.Repeats.Count < minRepeats || stuck.PeerRepeats < minDeafRepeats {
			continue
		}
		deaf := side.Peer()
		c.add(record.Diagnosis{
			Cause:   cause.OneWay,
			Suspect: record.SuspectNetwork,
			Text: fmt.Sprintf("Both ends kept repeating their data for %s: the %v's frames reach the %v, but none gets the other way.",
				span(stuck.Repeats.Last.Time-stuck.Original.Time), deaf, side),
			Advice: fmt.Sprintf("Check the route from the %v to the %v, and any firewall on it.", side, deaf),
			Frames: append(stuck.Repeats.Frames(), stuck.Original.Frame, c.TCP.Side[deaf].Heard.Frame),
		})
	}
}

// blackHole: small segments pass and full-size ones never do.
func blackHole(c *Case) {
	for _, side := range bothSides {
		c.blackHoleAtSender(side)
		c.blackHoleAtReceiver(side)
	}
}

func (c *Case) blackHoleAtSender(side record.Side) {
	sender, receiver := &c.TCP.Side[side], &c.TCP.Side[side.Peer()]
	stuck := &sender.Stuck
	if stuck.Repeats.Count < 2 || stuck.Size <= max(sender.Passed, alwaysFits) {
		return
	}
	if stuck.PeerRepeats >= minDeafRepeats {
		return // not even its bare acknowledgements arrive
	}
	askedForSmaller := c.ICMP != nil && c.ICMP.TooBig()
	peerAlive := receiver.Heard.Frame > stuck.Original.Frame
	afterSilence := c.TCP.Silence.To == stuck.Original
	suggestive := stuck.Size >= nearFullSize && stuck.Repeats.Count >= minRepeats && !afterSilence && !c.OneWay
	if !peerAlive && !askedForSmaller && !suggestive {
		return
	}

	text := fmt.Sprintf("The %v sent a segment of %d octets %d times in %s and it never arrived",
		side, stuck.Size, stuck.Repeats.Count+1, span(stuck.Repeats.Last.Time-stuck.Original.Time))
	if sender.Passed > 0 {
		text += fmt.Sprintf(", while those of up to %d did", sender.Passed)
	}
	d := record.Diagnosis{Cause: cause.MTU, Suspect: record.SuspectNetwork, Frames: append(stuck.Repeats.Frames(), stuck.Original.Frame)}
	switch {
	case askedForSmaller:
		d.Text = fmt.Sprintf("%s. %s said that the MTU is %d, and the %v ignored it.", text, c.ICMP.Sender, c.ICMP.MTU, side)
		d.Advice = fmt.Sprintf("Lower the %v's MTU, or let ICMP through its firewall.", side)
		d.Frames = append(d.Frames, c.ICMP.At.Frame)
	case peerAlive:
		d.Text = text + ": the path's MTU is too small for it."
		d.Frames = append(d.Frames, receiver.Heard.Frame)
	default:
		d.Text = fmt.Sprintf("%s. Most likely the path's MTU is too small for it, or else the %v failed just then.", text, side.Peer())
		d.Advice = "Ping with 1472 octets and \"don't fragment\" to tell which; if only small pings pass, lower the MTU or clamp the MSS."
	}
	c.add(d)
}

func (c *Case) blackHoleAtReceiver(side record.Side) {
	sender, receiver := &c.TCP.Side[side], &c.TCP.Side[side.Peer()]
	hole := &sender.Hole
	segment := c.wholeSegmentsOf(hole.Size)
	if segment == 0 || sender.Largest >= segment {
		return
	}
	// The receiver's own acknowledgements must show that it lacks the octets too, for longer than a retransmission takes.
	stillLacks := receiver.Heard.Frame > hole.Seen.Frame && c.Watched-hole.Seen.Time >= 2*second
	gaveUp := c.Ending.Closed && c.Ending.By != side && receiver.Heard.Time-receiver.LastData >= second
	if !stillLacks && !gaveUp {
		return
	}
	size := counted(hole.Size, "octet", "octets")
	if hole.Size%segment == 0 {
		size = fmt.Sprintf("%s of %d octets", counted(hole.Size/segment, "full-size segment", "full-size segments"), segment)
	}
	c.add(record.Diagnosis{
		Cause:   cause.MTU,
		Suspect: record.SuspectNetwork,
		Text: fmt.Sprintf("%s from the %v never reached the %v, while segments of up to %d did: the path's MTU is too small for them.",
			size, side, side.Peer(), sender.Largest),
		Frames: frames(hole.Seen, receiver.Heard),
	})
}

// wholeSegmentsOf returns the size of the large segments that a hole could be made of, or 0.
func (c *Case) wholeSegmentsOf(hole int) int {
	const ethernetMSS = 1460
	if hole <= alwaysFits {
		return 0
	}
	for _, mss := range []int{c.TCP.Side[record.Client].MSS, c.TCP.Side[record.Server].MSS, ethernetMSS} {
		for _, size := range []int{mss - timestampsSize, mss} {
			if size > alwaysFits && hole%size == 0 {
				return size
			}
		}
	}
	if hole >= nearFullSize {
		return nearFullSize
	}
	return 0
}

// usualTTL returns the TTLs of an end's frames, on this connection or else on the pair's others.
func (c *Case) usualTTL(side record.Side) tcpfacts.TTLRange {
	if own := c.TCP.Side[side].TTL; own.High != 0 {
		return own
	}
	return c.History.TTL[side]
}

// resetIsForeign reports whether the connection ended with a reset whose TTL is not that end's.
func (c *Case) resetIsForeign() bool {
	if !c.Ending.Reset || c.inHandshake() {
		return false
	}
	left, _ := c.departure()
	return !left.announced && c.usualTTL(c.Ending.By).Excludes(c.TCP.Close.TTL)
}

func (c *Case) ttlEvidence() string {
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
	if request := c.lastRequest(); request != "" {
		when = " right after " + request
		advice = "Look in the log of the firewall on the path: it may not allow this kind of request."
	}
	c.add(record.Diagnosis{
		Cause:   cause.ForeignReset,
		Suspect: record.SuspectNetwork,
		Text:    fmt.Sprintf("A device on the path reset the connection%s: %s.", when, c.ttlEvidence()),
		Advice:  advice,
		Frames:  frames(c.TCP.Side[c.Ending.By].Heard, c.TCP.Close.Previous, c.Ending.At),
	})
}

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
		d.Text = fmt.Sprintf("After %s of silence a device on the path reset the connection: %s.", lasted, c.ttlEvidence())
	case repeats != nil && c.replacedDuring(repeats):
		d.Text = fmt.Sprintf("After %s of silence nothing that the %v sent got through, while a new connection worked at once: a firewall or NAT has forgotten this one.", lasted, side)
		d.Frames = slices.Concat(d.Frames, repeats.Repeats.Frames()[:2], frames(c.History.Replacement))
	case c.Ending.Reset && c.Ending.At == silence.To && c.isRoundTime(silence.Lasted()):
		d.Text = fmt.Sprintf("After exactly %s of silence came a reset in the %v's name. Most likely a firewall's idle timer ran out, or else the %[2]v's own.", lasted, c.Ending.By)
		d.Advice = "Send keep-alives more often than that; a capture at the other end would show who resets."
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
	var proof []uint64
	for _, side := range bothSides {
		sender := &c.TCP.Side[side]
		// A run that is still going on tells of a silent peer, not of loss.
		lost += sender.Timeouts.Count - sender.Stuck.Repeats.Count
		segments += sender.Segments + sender.Retransmissions
		proof = append(proof, sender.Timeouts.Frames()...)
	}
	if lost < least || lost*oneIn < segments {
		return
	}
	text := fmt.Sprintf("%d of %d segments (%.1f%%) had to be sent again after a timeout", lost, segments, 100*float64(lost)/float64(segments))
	if c.Requests.Longest >= tcpfacts.TimeoutDelay {
		text += ", so answers took up to " + span(c.Requests.Longest)
	}
	c.add(record.Diagnosis{Cause: cause.Loss, Suspect: record.SuspectNetwork, Text: text + ".", Frames: proof})
}
