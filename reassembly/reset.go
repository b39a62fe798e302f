package reassembly

import (
	"slices"
	"time"
)

// maxTapSkew is how far a tap's two directions may be out of step.
const maxTapSkew = time.Second

// withoutPayload returns a copy of a segment's header that can be kept.
func withoutPayload(p *Packet) *Packet {
	header := *p
	header.Payload = nil
	header.Missing = 0
	header.ClockJump = nil
	return &header
}

func (c *Conn) noteReset(p *Packet) {
	if !c.reset {
		c.reset = true
		c.needRare().reset = withoutPayload(p)
	}
}

// isStrayReset reports whether a reset lies so far outside its receiver's window
// that it is ignored there (RFC 9293 §3.10.7.4).
func (c *Conn) isStrayReset(p *Packet, from int) bool {
	own, peer := c.directions(from)
	// An end that does not know the connection answers with number zero (RFC 9293 §3.10.7.1).
	answersPeer := !peer.seen || within(p.Ack, peer.reached, near)
	if p.Seq == 0 && p.has(ACK) && answersPeer {
		return false
	}
	window := peer.window() + near
	nearSent := own.seen && within(p.Seq, own.reached, window)
	nearAcknowledged := peer.acking && within(p.Seq, peer.ack, window)
	windowKnown := own.seen || peer.acking
	return windowKnown && !nearSent && !nearAcknowledged
}

// window is the most that this end may have offered to take.
func (h *half) window() int64 {
	const maxShift = 14 // RFC 7323 §2.3
	switch {
	case !h.seen:
		return far
	case h.controls&SYN == 0:
		return min(int64(h.largestWindow)<<maxShift, far)
	default:
		return int64(h.largestWindow) << min(h.windowShift, maxShift)
	}
}

// resetFollows reports whether the reset that was captured before a FIN was sent after it.
func (c *Conn) resetFollows(fin *Packet, from int) bool {
	reset := c.rare.reset
	afterFIN := fin.dataEnd() + 1
	switch {
	case time.Duration(fin.steadyTime()-reset.steadyTime()) > maxTapSkew:
		return false
	case c.sender(reset) == from:
		return reset.Seq == afterFIN
	case reset.has(ACK):
		return reset.Ack == afterFIN
	default:
		// A bare reset answers a segment, and takes its number from that one's acknowledgement.
		return reset.Seq == fin.Ack
	}
}

// moveFINBeforeReset moves the last of Controls before the first reset.
func (c *Conn) moveFINBeforeReset() {
	last := len(c.Controls) - 1
	fin := c.Controls[last]
	reset := slices.IndexFunc(c.Controls, func(control Control) bool { return control.Flags&RST != 0 })
	c.Controls = slices.Insert(c.Controls[:last], reset, fin)
}

// abandonedByAsker reports whether the end that sent the last data also reset the
// connection. The answer that it gave up on may still come, and shows why.
func (c *Conn) abandonedByAsker() bool {
	asker := &c.halves[c.lastSender]
	isServer := c.Handshake && c.lastSender == 1
	return asker.controls&RST != 0 && asker.carried() && !isServer
}

// keepEarlyReset remembers a reset of no known connection, in case the SYN that it refuses is still to come.
func (t *Table) keepEarlyReset(p *Packet) {
	if !p.has(ACK) {
		return
	}
	c, _ := newConn(p)
	c.ended = true
	c.needRare().reset = withoutPayload(p)
	t.index.add(c)
	t.file(c)
}

// isEarlyReset reports whether c stands for nothing but a reset.
func (c *Conn) isEarlyReset() bool { return c.ended && c.Frames == 0 }

// earlyRefusal returns the early reset if it refuses this SYN, and else nil.
func (c *Conn) earlyRefusal(syn *Packet) *Packet {
	reset := c.rare.reset
	refuses := syn.has(SYN) && c.sender(syn) == 1 && reset.Ack == syn.dataEnd()
	if !refuses || c.age(syn) > maxTapSkew {
		return nil
	}
	if reset.steadyTime() < syn.steadyTime() {
		reset.Time = syn.Time
		reset.ClockStep = syn.ClockStep
	}
	return reset
}
