package reassembly

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/container/aging"
)

// Conn is one TCP connection.
type Conn struct {
	// Ends holds the end that sent the SYN first if Handshake is set, and else
	// the sender of the first frame.
	Ends [2]End

	FirstFrame, LastFrame, Frames uint64
	FirstTime, LastTime           int64
	// LastClockStep is that of the Packet that gave LastTime.
	LastClockStep int64
	Controls      []Control

	firstClockStep int64
	halves         [2]half
	stream         Stream
	rare           *rareState // nil until it is needed
	next           *Conn      // in the same bucket of the index
	entry          aging.Entry[*Conn]

	firstSignature signature
	firstTap       uint16

	Handshake bool // the first frame was a SYN or a SYN-ACK
	// Established is set once anything shows that the SYN was accepted.
	Established bool

	lastSender uint8 // of new data, as an index into Ends
	reset      bool
	claimed    bool
	ignored    bool
	ended      bool
	superseded bool // a newer connection has its ports
	successor  bool // it has the ports of an older one
}

// rareState is what only damaged captures and resets need, so that an idle connection is small.
type rareState struct {
	waiting [2]*waiting // nil unless that direction has a hole
	skipped [2][]skippedRange
	// reset is the first one, without its payload.
	reset *Packet
	// tapLag is how much later a second tap shows the same frames, or zero.
	tapLag int64
}

func (c *Conn) needRare() *rareState {
	if c.rare == nil {
		c.rare = new(rareState)
	}
	return c.rare
}

func newConn(p *Packet) (c *Conn, from int) {
	if p.has(SYN) && p.has(ACK) {
		from = 1
	}
	c = &Conn{
		Handshake:      p.has(SYN),
		FirstFrame:     p.Frame,
		FirstTime:      p.Time,
		firstClockStep: p.ClockStep,
		LastTime:       p.Time,
		LastClockStep:  p.ClockStep,
		firstTap:       p.tap,
		firstSignature: signatureOf(p),
	}
	c.Ends[from] = End{Address: p.Src, Port: p.SrcPort}
	c.Ends[from^1] = End{Address: p.Dst, Port: p.DstPort}
	c.entry.Item = c
	return c, from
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
	own, peer := c.directions(end)
	if !peer.acking {
		return false
	}
	// One octet may be a FIN.
	if own.started {
		return distance(own.next, peer.ack) > 1
	}
	return distance(peer.firstAck, peer.ack) > 1
}

// directions returns the half that an end sends, and the one that it receives.
func (c *Conn) directions(end int) (own, peer *half) { return &c.halves[end&1], &c.halves[end&1^1] }

// age is the time from the connection's first frame to p.
func (c *Conn) age(p *Packet) time.Duration {
	return time.Duration(p.steadyTime() - (c.FirstTime - c.firstClockStep))
}

// silence is the time from the connection's last frame to p.
func (c *Conn) silence(p *Packet) time.Duration {
	return time.Duration(p.steadyTime() - (c.LastTime - c.LastClockStep))
}

func (c *Conn) noteTime(p *Packet) {
	c.LastFrame = max(c.LastFrame, p.Frame)
	if c.silence(p) >= 0 {
		c.LastTime = p.Time
		c.LastClockStep = p.ClockStep
	}
}

// note records the time and the control bits of a segment that counts.
func (c *Conn) note(p *Packet, from int) {
	c.noteTime(p)
	own := &c.halves[from]
	if !own.seen {
		own.begin(p)
	}
	fresh := p.Flags & (SYN | FIN | RST) &^ own.controls
	if fresh != 0 {
		c.addControl(p, from, fresh)
	}
	if p.has(ACK) && !p.has(RST) {
		c.Established = true
	}
}

func (c *Conn) addControl(p *Packet, from int, fresh Flags) {
	c.halves[from].controls |= fresh
	if c.Controls == nil {
		const handshake = 2
		c.Controls = make([]Control, 0, handshake)
	}
	c.Controls = append(c.Controls, Control{Frame: p.Frame, Time: p.Time, ClockStep: p.ClockStep, From: from, Flags: fresh | p.Flags&ACK})
	switch {
	case p.has(RST):
		c.noteReset(p)
	case fresh == FIN && c.reset && c.resetFollows(p, from):
		c.moveFINBeforeReset()
	}
}

// closing reports whether nothing more should come but late segments.
func (c *Conn) closing() bool {
	a, b := c.directions(0)
	if c.reset {
		return true
	}
	anyFIN := a.finished() || b.finished()
	return anyFIN && !a.maySend() && !b.maySend()
}

// closed reports whether both FINs were acknowledged.
func (c *Conn) closed() bool {
	a, b := c.directions(0)
	return a.finAcknowledgedBy(b) && b.finAcknowledgedBy(a)
}

// complete reports whether all octets before both FINs were delivered.
func (c *Conn) complete() bool { return c.halves[0].reachedFIN() && c.halves[1].reachedFIN() }
