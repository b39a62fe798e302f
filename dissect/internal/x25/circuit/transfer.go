package circuit

import (
	"math"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// transfer follows a packet of the data transfer phase.
func (c *Circuit) transfer(out *proto.Out, p *x25.Packet) {
	sender := &c.ends[out.From]
	peer := &c.ends[out.From.Peer()]
	if c.cleared != nil {
		if sender.cleared {
			c.unexpected(out, p, "after the sender has cleared the call")
		}
		return
	}
	if c.phase != proto.Connected {
		c.join(out, p)
	}
	switch {
	case p.Type == x25.Reset:
		c.reset(out, p)
	case p.Type == x25.ResetConfirm:
		c.confirmReset(out, p)
	case peer.resetting:
		// The packet crossed the Reset, and is discarded (X.25 §4.4.3).
	case sender.resetting:
		c.unexpected(out, p, "while the sender's Reset is not confirmed")
		sender.resetting = false
		c.forgetAllNumbers()
	case p.Type == x25.Interrupt:
		c.noted().Interrupts++
		if sender.interrupted {
			c.unexpected(out, p, "while the sender's last one is not confirmed")
		}
		sender.interrupted = true
	case p.Type == x25.InterruptConfirm:
		if !peer.interrupted {
			c.unexpected(out, p, "with no Interrupt to answer")
		}
		peer.interrupted = false
	case p.Type == x25.Data:
		c.sendData(out, p)
	default:
		c.flowControl(out, p)
	}
}

// join follows a packet of the data transfer phase on a circuit that was not seen to reach it.
func (c *Circuit) join(out *proto.Out, p *x25.Packet) {
	if c.phase == proto.Requested {
		c.unexpected(out, p, "before the Call was confirmed")
		callerDoesNotWait := out.From == c.call.Caller && !out.Ahead
		if callerDoesNotWait {
			return // it has still had no answer
		}
	}
	c.phase = proto.Joined
}

func (c *Circuit) sendData(out *proto.Out, p *x25.Packet) {
	sender := &c.ends[out.From]
	c.octets[out.From] += uint64(p.DataLength)
	if sender.limits.Size != 0 && p.DataLength > int(sender.limits.Size) {
		out.Report(sizeExceeded, "DATA of %d octets, but %d were agreed", p.DataLength, sender.limits.Size)
	}
	if c.incidents != nil {
		c.incidents.dataSent(out)
	}
	sender.lastData = out.Now()
	sender.lastSize = uint16(p.DataLength)
	sender.lastMore = p.More
	if c.numbered() {
		sender.send(out, p, sender.limits.Window)
		c.ends[out.From.Peer()].acknowledge(out, p)
	}
}

// flowControl follows an RR or RNR.
func (c *Circuit) flowControl(out *proto.Out, p *x25.Packet) {
	if p.Type == x25.RNR {
		c.noted().NotReady[out.From].begin(out.Now())
	} else if c.incidents != nil {
		c.incidents.NotReady[out.From].finish(out.Now())
	}
	if !c.numbered() {
		return
	}
	peer := &c.ends[out.From.Peer()]
	if out.Now().Time-peer.lastData.Time >= minWait {
		c.noteLateAcknowledgement(out, p)
	}
	peer.acknowledge(out, p)
}

func (c *Circuit) numbered() bool { return !c.mixed && !c.rejected }

// maxOpeningResets allows each end of a PVC to say that it is down, and then that it is up.
const maxOpeningResets = 4

func (c *Circuit) reset(out *proto.Out, p *x25.Packet) {
	sender := &c.ends[out.From]
	peer := &c.ends[out.From.Peer()]
	if sender.unconfirmed < math.MaxUint8 {
		sender.unconfirmed++
	}
	if peer.resetting {
		peer.resetting = false // two Resets that collide answer each other (X.25 §4.4.3.3)
		// After a gap, the first may have had its confirmation, and this one still wait for its own.
		sender.resetting = c.doubted
	} else if !sender.resetting {
		c.noteReset(signalOf(out, p))
		sender.resetting = true
	}
	c.startOver(out)
}

func (c *Circuit) noteReset(reset Signal) {
	resets := &c.noted().Resets
	resets.Count++
	resets.Last = reset
	resets.DataFollowed = false
	if c.opensPVC(reset) {
		return
	}
	if resets.Disruptive == 0 {
		resets.First = reset
	}
	resets.Disruptive++
	for side := range c.ends {
		resets.Discarded += uint64(c.unacknowledged(record.Side(side)))
		c.noteOpenWindowWait(record.Side(side), reset.At)
	}
}

// opensPVC reports whether a Reset is one of those with which a PVC comes up (RFC 1613 §6.5).
func (c *Circuit) opensPVC(reset Signal) bool {
	carriedData := c.ends[record.Client].lastData.Happened() || c.ends[record.Server].lastData.Happened()
	if c.switched() || carriedData || c.incidents.Resets.Count > maxOpeningResets {
		return false
	}
	return c.permanent || !reset.Reason.NamesFault() || reset.Reason.OutOfService()
}

// switched reports whether the circuit is known to be no PVC.
func (c *Circuit) switched() bool {
	hadClear := c.cleared != nil && c.cleared.Reason.Type == x25.Clear
	wasCalled := c.call.Seen || c.phase == proto.Connected || hadClear
	return wasCalled && !c.permanent
}

func (c *Circuit) confirmReset(out *proto.Out, p *x25.Packet) {
	peer := &c.ends[out.From.Peer()]
	if peer.unconfirmed == 0 {
		c.unexpected(out, p, "with no Reset to answer")
	} else {
		peer.unconfirmed--
	}
	c.startOver(out)
	if !peer.resetting {
		c.forgetAllNumbers() // a late or second confirmation may or may not restart them
	}
	peer.resetting = false
}

// startOver follows a Reset or its confirmation, after which the sender's flow control is as new.
func (c *Circuit) startOver(out *proto.Out) {
	c.restartNumbers(out.From)
	c.ends[out.From].interrupted = false
	c.rejected = false
	if c.incidents != nil {
		c.incidents.NotReady[out.From].finish(out.Now())
	}
}
