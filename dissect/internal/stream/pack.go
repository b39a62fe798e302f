package stream

import "github.com/tpktdump/tpktdump/internal/container/pack"

// Pack packs the Cutter, or unpacks it into a zero one that is to have that framing and sink.
func (c *Cutter) Pack(codec *pack.Codec, framing *Framing, sink Sink) {
	if codec.Has(c.Started()) {
		c.Framing = framing
		c.sink = sink
	}
	if pack.Keep(codec, &c.remnant) {
		pack.CountSlice(codec, c.held)
	}
	if c.searching() {
		pack.CountSlice(codec, c.search.octets)
		pack.CountSlice(codec, c.search.segments)
		pack.CountSlice(codec, c.search.candidates)
	}
	pack.Int(codec, &c.skip)
	codec.Bool(&c.stopped)
	codec.Bool(&c.torn)
}
