package x25

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// sequence follows the numbers of the DATA packets that one end sends.
type sequence struct {
	next  int // the P(S) due next
	acked int // the peer's last P(R)
	// Once ackedKnown is lost, it returns when the peer has acknowledged all that
	// was sent. Before that, a number could be a whole cycle off.
	nextKnown, ackedKnown bool
}

// restartNumbers follows a packet after which its sender counts P(S) and P(R) from zero.
func (c *Circuit) restartNumbers(from record.Side) {
	sender, peer := &c.ends[from], &c.ends[from.Peer()]
	sender.next, sender.nextKnown = 0, true
	peer.acked, peer.ackedKnown = 0, true
}

// forgetNumbers drops what is known of the P(S) and P(R) that one side sends.
func (c *Circuit) forgetNumbers(from record.Side) {
	c.ends[from].nextKnown = false
	c.ends[record.Client].ackedKnown, c.ends[record.Server].ackedKnown = false, false
}

// transfer follows a packet of the data transfer phase.
func (c *Circuit) transfer(out *proto.Out, p *Packet) {
	switch c.Phase {
	case proto.Silent:
		c.Phase = proto.Joined
	case proto.Requested:
		c.unexpected(out, p, "before the Call was confirmed")
		// A caller that merely does not wait has still had no answer.
		if out.Ahead || out.From != c.Call.Caller {
			c.Phase = proto.Joined
		}
	}
	sender, peer := &c.ends[out.From], &c.ends[out.From.Peer()]
	switch {
	case p.Type == Reset:
		c.reset(out, p)
	case p.Type == ResetConfirm:
		c.confirmReset(out, p)
	case peer.resetting:
		// The packet crossed the Reset, and is discarded (X.25 §4.4.3).
	case sender.resetting:
		c.unexpected(out, p, "while the sender's Reset is not confirmed")
		sender.resetting = false
		c.forgetNumbers(out.From.Peer())
		c.forgetNumbers(out.From)
	case p.Type == Interrupt:
		c.Interrupts++
		if sender.interrupted {
			c.unexpected(out, p, "while the sender's last one is not confirmed")
		}
		sender.interrupted = true
	case p.Type == InterruptConfirm:
		if !peer.interrupted {
			c.unexpected(out, p, "with no Interrupt to answer")
		}
		peer.interrupted = false
	default:
		c.flowControl(out, p, sender, peer)
	}
}

func (c *Circuit) reset(out *proto.Out, p *Packet) {
	sender, peer := &c.ends[out.From], &c.ends[out.From.Peer()]
	sender.unconfirmed++
	if peer.resetting {
		peer.resetting = false // two Resets that collide answer each other (X.25 §4.4.3.3)
	} else if !sender.resetting {
		sender.resetting = true
		c.Resets++
		c.LastReset = Ending{out.From, p.reason()}
	}
	c.restart(out.From)
}

func (c *Circuit) confirmReset(out *proto.Out, p *Packet) {
	peer := &c.ends[out.From.Peer()]
	if peer.unconfirmed == 0 {
		c.unexpected(out, p, "with no Reset to answer")
	}
	peer.unconfirmed = max(peer.unconfirmed-1, 0)
	c.restart(out.From)
	if !peer.resetting {
		// A late or second confirmation may or may not restart the numbers.
		c.forgetNumbers(out.From.Peer())
		c.forgetNumbers(out.From)
	}
	peer.resetting = false
}

func (c *Circuit) restart(from record.Side) {
	c.restartNumbers(from)
	c.ends[from].interrupted, c.ends[from].busy = false, false
	c.unnumbered = false
}

// flowControl follows a DATA, RR or RNR packet.
func (c *Circuit) flowControl(out *proto.Out, p *Packet, sender, peer *end) {
	if p.Type != Data {
		sender.busy = p.Type == RNR
	} else if size := sender.limits.Size; size != 0 && p.DataLength > size {
		out.Report(sizeExceeded, "DATA of %d octets, but %d were agreed", p.DataLength, size)
	}
	if c.Mixed || c.unnumbered {
		return
	}
	if p.Type == Data {
		sender.send(out, p)
	}
	peer.acknowledge(out, p)
}

func (e *end) send(out *proto.Out, p *Packet) {
	mask := p.Modulo - 1
	if e.nextKnown && p.PS != e.next {
		out.Report(badPS, "DATA with P(S) %d, but %d was due", p.PS, e.next)
		// Whether the sender goes on from this number or the due one is not known.
		e.nextKnown, e.ackedKnown = false, false
		return
	}
	e.next, e.nextKnown = (p.PS+1)&mask, true
	if !e.ackedKnown {
		return
	}
	outstanding := (p.PS-e.acked)&mask + 1
	if window := e.limits.Window; window != 0 && outstanding > window {
		if !out.Ahead {
			out.Report(windowExceeded, "DATA with P(S) %d makes %d unacknowledged packets, but the window is %d", p.PS, outstanding, window)
		}
		e.ackedKnown = false
	} else if outstanding == p.Modulo {
		e.ackedKnown = false
	}
}

// acknowledge takes the peer's P(R), which must lie between its last one and
// the next P(S) (X.25 §4.4.1.3).
func (e *end) acknowledge(out *proto.Out, p *Packet) {
	mask := p.Modulo - 1
	switch {
	case !e.nextKnown:
		e.ackedKnown = false
	case !e.ackedKnown:
		e.ackedKnown = p.PR == e.next && !out.Ahead
	case (p.PR-e.acked)&mask > (e.next-e.acked)&mask:
		if !out.Ahead {
			out.Report(badPR, "%s with P(R) %d, but the last was %d and the peer's next P(S) is %d", p.Type, p.PR, e.acked, e.next)
		}
		e.ackedKnown = false
	}
	e.acked = p.PR
}
