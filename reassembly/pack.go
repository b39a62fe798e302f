package reassembly

import (
	"github.com/tpktdump/tpktdump/internal/container/pack"
	"github.com/tpktdump/tpktdump/reassembly/internal/link"
)

// Pack serves package dissect. It packs the connection, or unpacks it into a zero Conn whose Stream is given.
func (c *Conn) Pack(codec *pack.Codec, stream Stream) {
	if codec.Unpacking() {
		c.stream = stream
		c.entry.Item = c
	}
	for i := range c.Ends {
		c.Ends[i].Address.pack(codec)
		pack.Uint(codec, &c.Ends[i].Port)
	}
	codec.Frame(&c.LastFrame)
	codec.Time(&c.LastTime)
	pack.Span(codec, &c.LastClockStep)
	codec.Frame(&c.FirstFrame)
	codec.Time(&c.FirstTime)
	pack.Span(codec, &c.firstClockStep)
	pack.Uint(codec, &c.Frames)
	for i := range pack.Slice(codec, &c.Controls) {
		c.Controls[i].pack(codec)
	}
	lastTime := coarseTime((c.LastTime - c.LastClockStep) >> coarseShift)
	for end := range c.halves {
		c.halves[end].pack(codec, end)
		c.halves[end].last.pack(codec, lastTime)
	}
	if pack.Optional(codec, &c.rare) {
		c.rare.pack(codec)
	}

	pack.Uint(codec, &c.firstSignature)
	pack.Uint(codec, &c.firstTap)
	codec.Bool(&c.Handshake)
	codec.Bool(&c.Established)
	pack.Uint(codec, &c.lastSender)
	codec.Bool(&c.reset)
	codec.Bool(&c.claimed)
	codec.Bool(&c.ignored)
	codec.Bool(&c.ended)
	codec.Bool(&c.superseded)
	codec.Bool(&c.successor)
}

func (a *Address) pack(codec *pack.Codec) {
	var room [packedSize]byte
	kind, octets := a.unpack(&room)
	kind = link.AddressKind(codec.Length(int(kind)))
	octets = room[:codec.Length(len(octets))]
	codec.Octets(octets)
	a.set(kind, octets)
}

func (c *Control) pack(codec *pack.Codec) {
	codec.Frame(&c.Frame)
	codec.Time(&c.Time)
	pack.Span(codec, &c.ClockStep)
	pack.Int(codec, &c.From)
	pack.Uint(codec, &c.Flags)
}

func (h *half) pack(codec *pack.Codec, end int) {
	codec.Sequence(end, &h.next)
	codec.Sequence(end, &h.reached)
	codec.Sequence(end, &h.fin)
	codec.Sequence(end, &h.first)
	codec.Sequence(end^1, &h.ack)
	codec.Sequence(end^1, &h.firstAck)
	pack.Uint(codec, &h.network)
	pack.Near(codec, &h.otherNetwork, h.network)
	pack.Uint(codec, &h.largestWindow)
	pack.Uint(codec, &h.windowShift)
	pack.Uint(codec, &h.controls)
	codec.Bool(&h.seen)
	codec.Bool(&h.started)
	codec.Bool(&h.fromStart)
	codec.Bool(&h.acking)
}

func (l *lastSegment) pack(codec *pack.Codec, lastTime coarseTime) {
	pack.Uint(codec, &l.signature)
	pack.Uint(codec, &l.timestamp)
	pack.Near(codec, &l.time, lastTime)
	pack.Uint(codec, &l.ipID)
	pack.Uint(codec, &l.ids)
	codec.Bool(&l.afterSYN)
}

func (r *rareState) pack(codec *pack.Codec) {
	// A hole has a timer running, and points to its Conn.
	if r.waiting != [2]*waiting{} {
		codec.Refuse()
	}
	for end := range r.skipped {
		for i := range pack.Slice(codec, &r.skipped[end]) {
			gap := &r.skipped[end][i]
			codec.Sequence(end, &gap.start)
			codec.Sequence(end, &gap.end)
			codec.Time(&gap.time)
		}
	}
	pack.Keep(codec, &r.reset)
	pack.Span(codec, &r.tapLag)
}
