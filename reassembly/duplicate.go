package reassembly

import "time"

// This file tells the copies that mirror ports and second taps make from what a
// sender sends again. A sender's acknowledgements, timestamps and IP ids only go
// forward, so a segment in which they stand still or go back is a copy.

// mirrorDelay is how late a mirror port shows a frame again.
const mirrorDelay = 10 * time.Millisecond

// signature stands for the fields of a segment that no router changes.
type signature uint32

func signatureOf(p *Packet) signature {
	const odd1, odd2 = 0x9e3779b97f4a7c15, 0xc2b2ae3d27d4eb4f
	numbers := uint64(p.Seq)<<32 | uint64(p.Ack)
	stamps := uint64(p.timestamp)<<32 | uint64(p.IPID)<<16 | uint64(p.Window)
	shape := uint64(p.length())<<8 | uint64(p.Flags)
	return signature(((numbers*odd1+stamps)*odd2 + shape) * odd1 >> 32)
}

// lastSegment describes the newest segment of a direction.
type lastSegment struct {
	signature signature
	timestamp uint32
	time      coarseTime
	ipID      uint16
	ids       idHabit
	afterSYN  bool // it, or one before it, was no SYN
}

// coarseTime is a steady time in units of about a millisecond. It wraps after 52 days.
type coarseTime uint32

const coarseShift = 20

func coarseTimeOf(p *Packet) coarseTime { return coarseTime(p.steadyTime() >> coarseShift) }

func (l *lastSegment) delay(p *Packet) time.Duration {
	return time.Duration(int32(coarseTimeOf(p)-l.time)) << coarseShift
}

// idHabit says how a sender fills in the IP id.
type idHabit uint8

const (
	idsUnknown idHabit = iota
	idsConstant
	idsCounted
	idsScattered
)

// maxIDStep is how far a counted IP id moves between two segments of one connection.
const maxIDStep = 256

// remember makes p the last segment; first says that there was none.
func (l *lastSegment) remember(p *Packet, sign signature, first bool) {
	step := p.IPID - l.ipID
	switch {
	case first:
	case step == 0:
		l.ids = idsConstant
	case step <= maxIDStep:
		l.ids = idsCounted
	default:
		l.ids = idsScattered
	}
	l.signature = sign
	l.timestamp = p.timestamp
	l.time = coarseTimeOf(p)
	l.ipID = p.IPID
	l.afterSYN = l.afterSYN || !p.has(SYN)
}

// distinct reports whether the sender never sends the same frame twice. Those
// that do not use the IP id leave it at 0 or 1.
func (l *lastSegment) distinct() bool {
	if l.ids == idsUnknown {
		return l.timestamp != 0 || l.ipID > 1
	}
	return l.timestamp != 0 || l.ids != idsConstant
}

// isNews reports whether a segment has data, an acknowledgement or a control bit that none before it had.
func (h *half) isNews(p *Packet) bool {
	switch {
	case !h.seen || before(h.reached, p.dataEnd()):
		return true
	case p.Flags&(SYN|FIN|RST)&^h.controls != 0:
		return true
	default:
		return p.has(ACK) && !p.has(RST) && !h.hasAcknowledged(p.Ack)
	}
}

// isOlder reports whether a segment was sent before the direction's last one.
func (h *half) isOlder(p *Packet) bool {
	const maxIDLag = 4 * maxIDStep
	last := &h.last
	idLag := last.ipID - p.IPID
	switch {
	case p.has(ACK) && h.acking && before(p.Ack, h.ack):
		return true
	case p.has(SYN) && last.afterSYN:
		return true
	case p.timestamp != 0 && last.timestamp != 0 && p.timestamp != last.timestamp:
		return before(p.timestamp, last.timestamp)
	case last.ids == idsCounted && idLag > 0 && idLag <= maxIDLag:
		return true
	default:
		// A bare acknowledgement has the next sequence number, and a keep-alive the one before.
		return p.length() == 0 && !p.has(SYN|RST) && distance(p.Seq, h.reached) > 1
	}
}

func (c *Conn) tapLag() time.Duration {
	if c.rare == nil {
		return 0
	}
	return time.Duration(c.rare.tapLag)
}

func (c *Conn) learnTapLag(lag time.Duration) {
	if lag > mirrorDelay && c.tapLag() == 0 {
		c.needRare().tapLag = int64(lag)
	}
}

// needsNoRepeat reports whether the sender has no cause to send a segment again.
func (c *Conn) needsNoRepeat(p *Packet, from int) bool {
	peer := &c.halves[from^1]
	switch {
	case p.has(SYN):
		return c.halves[from].last.afterSYN
	case p.has(FIN):
		return peer.hasAcknowledged(p.dataEnd() + 1)
	default:
		return p.length() == 0 || !peer.seen || peer.hasAcknowledged(p.dataEnd())
	}
}

// isSecondCopy judges a segment that is no news.
func (c *Conn) isSecondCopy(p *Packet, from int, sign signature) bool {
	own := &c.halves[from]
	if sign == c.firstSignature && p.tap != c.firstTap && c.age(p) <= maxTapLag {
		c.learnTapLag(c.age(p))
		return true
	}
	if sign == own.last.signature {
		return c.isCopyOfLast(p, from)
	}
	twoTaps := c.tapLag() != 0
	if !own.isOlder(p) {
		// Where nothing orders the segments, data that has arrived is more likely seen again than sent again.
		return twoTaps && !own.last.distinct() && p.length() > 1 && c.needsNoRepeat(p, from)
	}
	if sign == c.firstSignature {
		c.learnTapLag(c.age(p))
		return true
	}
	if twoTaps {
		return true
	}
	fillsHole := p.length() > 0 && before(own.next, p.dataEnd())
	return !fillsHole && (own.last.delay(p) <= mirrorDelay || c.needsNoRepeat(p, from))
}

// isCopyOfLast judges a segment that is like the last one in every field.
func (c *Conn) isCopyOfLast(p *Packet, from int) bool {
	last := &c.halves[from].last
	delay := last.delay(p)
	needless := c.reset || c.needsNoRepeat(p, from)
	switch {
	case delay <= mirrorDelay || (delay-c.tapLag()).Abs() <= mirrorDelay:
		return true
	case last.distinct() && needless:
		c.learnTapLag(delay)
		return true
	default:
		return false
	}
}

// isCopiedSYN reports whether a second tap shows the connection's start again,
// as against a device that starts every connection at the same number.
func (c *Conn) isCopiedSYN(p *Packet) bool {
	canTell := p.tap != c.firstTap || c.halves[0].last.distinct() || c.halves[1].last.distinct()
	if !canTell {
		return false
	}
	if signatureOf(p) == c.firstSignature && c.age(p) <= maxTapLag {
		c.learnTapLag(c.age(p))
		return true
	}
	return c.tapLag() != 0 && c.silence(p) <= c.tapLag()+mirrorDelay
}

// maxTapLag is how far the clocks of two taps may differ.
const maxTapLag = 2 * time.Minute
