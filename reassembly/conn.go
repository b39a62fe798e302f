package reassembly

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/container/aging"
)

// Conn is one TCP connection.
type Conn struct {
	// Ends holds the end that sent the SYN first if Handshake is set, and else
	// the sender of the first frame.
	Ends      [2]End
	Handshake bool // the first frame was a SYN or a SYN-ACK
	// Established is set once anything shows that the SYN was accepted.
	Established bool

	FirstFrame, LastFrame, Frames uint64
	FirstTime, LastTime           int64
	Controls                      []Control

	key     connKey
	halves  [2]half
	stream  Stream
	twin    *Conn // the next connection with the same ends on another network
	entry   aging.Entry[*Conn]
	flipped bool // Ends[0] is the second end of the table's key
	reset   bool
	claimed bool
	ignored bool
	ended   bool
}

// Claim says that the connection matters: a flood of others will not push it out.
func (c *Conn) Claim() { c.claimed = true }

// Ignore says that the Stream wants no more chunks.
func (c *Conn) Ignore() { c.ignored = true }

// Seen reports whether any frame from that end was captured.
func (c *Conn) Seen(end int) bool { return c.halves[end].seen }

// FromStart reports whether that end's octets are known from the first one on.
func (c *Conn) FromStart(end int) bool { return c.halves[end].fromStart }

// Missed reports whether that end's peer acknowledged octets that were not captured.
func (c *Conn) Missed(end int) bool {
	own, peer := &c.halves[end], &c.halves[end^1]
	if own.started {
		return peer.acking && int32(peer.ack-own.next) > 1
	}
	return peer.acking && int32(peer.ack-peer.firstAck) > 1
}

// Distances between sequence numbers, in octets.
const (
	// near is how close a segment must be to prove that it belongs to a connection.
	near = 1 << 16
	// far is beyond any window: such a segment belongs to a connection whose SYN was missed.
	far = 1 << 24
)

// echoTime is how late a mirror port or a second tap may show a SYN again.
const echoTime = int64(time.Second)

func within(a, b uint32, distance int32) bool {
	d := int32(a - b)
	return -distance <= d && d <= distance
}

// fits reports whether the numbers of a segment continue this connection.
func (c *Conn) fits(p *Packet, from int, distance int32) bool {
	own, peer := &c.halves[from], &c.halves[from^1]
	switch {
	case own.seen:
		return within(p.Seq, own.reached, distance)
	case peer.acking:
		return within(p.Seq, peer.ack, distance)
	default:
		return p.Flags&ACK != 0 && within(p.Ack, peer.reached, distance)
	}
}

// replacedBy reports whether a segment belongs to a new connection on the same ports.
func (c *Conn) replacedBy(p *Packet, from int) bool {
	own := &c.halves[from]
	switch {
	case p.Flags&SYN != 0:
		return c.replacedBySYN(p, from)
	case len(p.Payload) == 0 || p.Flags&RST != 0:
		return false
	case c.ended:
		return !own.started || int32(p.Seq+uint32(len(p.Payload))-own.reached) > 0 || !c.fits(p, from, far)
	case !own.started:
		return false
	}
	// A capture that paused can jump far ahead, but no stream goes far back.
	return int32(p.Seq-own.next) < -far
}

func (c *Conn) replacedBySYN(p *Packet, from int) bool {
	own, peer := &c.halves[from], &c.halves[from^1]
	carried := own.offset > 0 || peer.offset > 0
	switch {
	case p.Flags&ACK != 0 && c.reset && !c.Established:
		return true // the server accepts a SYN that it had refused before
	case own.fromStart && own.first != p.Seq+1:
		return true
	case own.fromStart && p.Flags&ACK != 0:
		return false
	case own.fromStart:
		// Some devices start every connection at the same number.
		return carried && (c.closing() || p.Time-c.FirstTime > echoTime) || c.ended && p.Time-c.LastTime > echoTime
	case c.Handshake && !c.Established && !c.reset && p.Flags&ACK == 0:
		return false // both ends open at once
	}
	return !c.fits(p, from, near) || c.ended
}

// note records the addresses, times and control bits of a segment.
func (c *Conn) note(p *Packet, from int) {
	c.Frames++
	c.LastFrame, c.LastTime = p.Frame, max(c.LastTime, p.Time)
	own := &c.halves[from]
	if !own.seen {
		own.seen, own.network, own.alias, own.reached = true, p.Network, p.Network, p.Seq
	}
	if fresh := p.Flags & (SYN | FIN | RST) &^ own.controls; fresh != 0 {
		own.controls |= fresh
		c.Controls = append(c.Controls, Control{Frame: p.Frame, Time: p.Time, ClockStep: p.ClockStep, From: from, Flags: fresh | p.Flags&ACK})
	}
	if p.Flags&RST != 0 {
		c.reset = true
	} else if p.Flags&ACK != 0 {
		c.Established = true
	}
}

// closing reports whether nothing more should come but stragglers.
func (c *Conn) closing() bool {
	a, b := &c.halves[0], &c.halves[1]
	return c.reset || (a.controls|b.controls)&FIN != 0 && (a.controls&FIN != 0 || !a.seen) && (b.controls&FIN != 0 || !b.seen)
}

// complete reports whether both FINs were reached and acknowledged.
func (c *Conn) complete() bool {
	return c.halves[0].completeFor(&c.halves[1]) && c.halves[1].completeFor(&c.halves[0])
}
