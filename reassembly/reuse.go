package reassembly

import "time"

// This file tells when a pair of ports is used for a new connection.

// synEchoTime is how late a mirror port or a second tap may show a SYN again, if nothing else tells.
const synEchoTime = time.Second

// fits reports whether the numbers of a segment continue this connection, give or take limit.
func (c *Conn) fits(p *Packet, from int, limit int64) bool {
	own, peer := c.directions(from)
	switch {
	case own.seen:
		return within(p.Seq, own.reached, limit)
	case peer.acking:
		return within(p.Seq, peer.ack, limit)
	default:
		return p.has(ACK) && within(p.Ack, peer.reached, limit)
	}
}

// replacedBy reports whether a segment belongs to a new connection on the same ports.
func (c *Conn) replacedBy(p *Packet, from int) bool {
	own := &c.halves[from]
	switch {
	case c.isEarlyReset():
		return true
	case p.has(SYN):
		return c.replacedBySYN(p, from)
	case len(p.Payload) == 0 || p.has(RST):
		return false
	case c.ended:
		goesOn := before(own.reached, p.Seq+uint32(len(p.Payload)))
		return !own.started || goesOn || !c.fits(p, from, far) || c.fromEarlierFile(p, from)
	case !own.started || p.Seq == own.next:
		return false
	default:
		// A capture that paused can jump far ahead, but no stream goes far back.
		return distance(own.next, p.Seq) < -far || c.fromEarlierFile(p, from)
	}
}

func (c *Conn) replacedBySYN(p *Packet, from int) bool {
	own := &c.halves[from]
	switch {
	case p.has(ACK) && c.reset && !c.Established:
		return true // the server accepts a SYN that it had refused before
	case own.fromStart && own.first != p.dataStart():
		return true
	case own.fromStart:
		return !p.has(ACK) && c.restartsAtSameNumber(p)
	case c.Handshake && !c.Established && !c.reset && !p.has(ACK):
		return false // both ends open at once
	default:
		return c.ended || !c.fits(p, from, near) || c.fromEarlierFile(p, from)
	}
}

// restartsAtSameNumber judges a SYN with the number of the first. Some devices start every connection at one number.
func (c *Conn) restartsAtSameNumber(p *Packet) bool {
	carried := c.halves[0].carried() || c.halves[1].carried()
	afterData := carried && (c.closing() || c.age(p) > synEchoTime)
	afterEnd := c.ended && c.silence(p) > synEchoTime
	return (afterData || afterEnd) && !c.isCopiedSYN(p)
}

// hasUsed reports whether a segment's sequence number is among those of this direction so far.
func (h *half) hasUsed(p *Packet) bool {
	if p.has(SYN) {
		return h.fromStart && h.first == p.dataStart()
	}
	first := h.reached
	if h.started {
		first = h.first
	}
	// The number after a FIN is one more than reached.
	return h.seen && p.Seq-first <= h.reached+1-first
}

// belongsToPredecessor reports whether a segment is a late one of a connection that c has replaced.
func (c *Conn) belongsToPredecessor(p *Packet, from int) bool {
	own := &c.halves[from]
	continues := !p.has(SYN) && c.fits(p, from, near)
	if own.hasUsed(p) || continues {
		return false
	}
	for old := c.next; old != nil; old = old.next {
		from = old.sender(p)
		if from == neitherEnd || !old.superseded || !old.halves[from].hasUsed(p) {
			continue
		}
		if !p.has(SYN) || p.has(ACK) || old.isCopiedSYN(p) {
			return true
		}
	}
	return false
}
