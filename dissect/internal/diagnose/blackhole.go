package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Sizes of segments, in octets.
const (
	// alwaysFits passes every path (RFC 9293 §3.7.1).
	alwaysFits = 536
	// nearFullSize is too large for the usual tunnels on Ethernet.
	nearFullSize = 1200
	// timestampsSize is the room that the option takes from each segment.
	timestampsSize = 12
)

// holePatience is longer than a retransmission takes to fill a hole.
const holePatience = 2 * second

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
	segment, whole := c.segmentSizeOf(hole.Size)
	if segment <= max(sender.Largest, alwaysFits) || hole.Size > tcpfacts.MaxInFlight {
		return
	}
	stillLacks := receiver.Heard.Frame > hole.Seen.Frame && c.Watched-hole.Seen.Time >= holePatience
	gaveUp := c.Ending.Closed && c.Ending.By != side && receiver.Heard.Time-receiver.LastData >= second
	// A hole of any other size is weaker evidence, and must be seen to last.
	fullSize := segment >= nearFullSize || whole
	suggestive := fullSize && (stillLacks || gaveUp)
	if !suggestive && !c.holeStays(side) {
		return
	}
	size := counted(hole.Size, "octet", "octets")
	if whole {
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

// segmentSizeOf returns the size of the segments that a hole could be made of, and whether it is a whole number of full-size ones.
func (c *Case) segmentSizeOf(hole int) (segment int, whole bool) {
	const ethernetMSS = 1460
	for _, mss := range []int{c.TCP.Side[record.Client].MSS, c.TCP.Side[record.Server].MSS, ethernetMSS} {
		for _, size := range []int{mss - timestampsSize, mss} {
			if size > alwaysFits && hole >= size && hole%size == 0 {
				return size, true
			}
		}
	}
	return min(hole, nearFullSize), false
}

// holeStays reports whether the receiver's own acknowledgements show that it
// lacks what the capture lacks, for longer than a retransmission takes.
func (c *Case) holeStays(sender record.Side) bool {
	hole := &c.TCP.Side[sender].Hole
	heard := c.TCP.Side[sender.Peer()].Heard
	return hole.Size > 0 && hole.Size <= tcpfacts.MaxInFlight && heard.Time-hole.Seen.Time >= holePatience
}

// dropped: a small segment never arrives, while both ends are still heard.
func dropped(c *Case) {
	if c.failed() || c.OneWay {
		return
	}
	for _, side := range bothSides {
		sender, receiver := &c.TCP.Side[side], &c.TCP.Side[side.Peer()]
		stuck := &sender.Stuck
		d := record.Diagnosis{Cause: cause.Dropped, Suspect: record.SuspectNetwork}
		switch {
		case stuck.Repeats.Count >= minRepeats && receiver.Heard.Time-stuck.Original.Time >= holePatience:
			d.Text = fmt.Sprintf("The %v sent %s %d times in %s and it never arrived, while the %v was still heard.",
				side, c.stuckData(side), stuck.Repeats.Count+1, span(stuck.Repeats.Last.Time-stuck.Original.Time), side.Peer())
			d.Text += fmt.Sprintf(" Most likely a firewall drops that message, or else nothing reaches the %v any more.", side.Peer())
			d.Frames = append(stuck.Repeats.Frames(), stuck.Original.Frame, receiver.Heard.Frame)
		case c.holeStays(side):
			d.Text = fmt.Sprintf("%s from the %v never reached the %v in %s, while later frames did.",
				counted(sender.Hole.Size, "octet", "octets"), side, side.Peer(), span(receiver.Heard.Time-sender.Hole.Seen.Time))
			d.Frames = frames(sender.Hole.Seen, receiver.Heard)
		default:
			continue
		}
		c.add(d)
	}
}
