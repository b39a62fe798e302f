package stream

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Skip steps over the Gap before a chunk.
func (c *Cutter) Skip(chunk *reassembly.Chunk) {
	c.needRemnant()
	// Only a letter that was under way is known to go on after the gap.
	c.torn = c.torn || len(c.held) > 0
	c.lose(chunk.Gap, chunk)
	c.tidy()
}

// Cut steps over the octets that a snapshot left out after a chunk.
func (c *Cutter) Cut(chunk *reassembly.Chunk) {
	c.needRemnant()
	c.torn = chunk.Flags&reassembly.PSH == 0
	c.lose(int64(chunk.Cut), chunk)
	c.tidy()
}

// lose steps over missing octets. The PDU that they cut short is passed on as partial.
func (c *Cutter) lose(octets int64, at *reassembly.Chunk) {
	if c.stopped {
		return
	}
	c.settle(octets)
	headerCut := len(c.held) > 0 && len(c.held) < proto.HeaderSize
	c.skip += int32(c.flush())
	c.account()

	insideKnownPDU := c.search == nil && int64(c.skip) >= octets && (c.skip > 0 || !headerCut)
	switch {
	case c.framed == nil:
		c.sink.Unsure(at)
	case insideKnownPDU:
		c.skip -= int32(octets)
	default:
		c.skip = 0
		if c.search == nil {
			c.startSearch()
		}
		c.sink.Unsure(at)
	}
}

// flush passes on what is held as a partial PDU, and returns how many of its octets are missing, if that is known.
func (c *Cutter) flush() (missing int) {
	if c.framed != nil && len(c.held) >= proto.HeaderSize {
		missing = c.framed.Measure(c.held) - len(c.held)
	}
	isLetter := c.framed == nil && len(c.held) > 0
	if missing > 0 || isLetter {
		c.sink.PDU(c.held, true, &c.last)
	}
	c.held = c.held[:0]
	return missing
}

// End says that the stream is over; at has FIN set if its sender closed it. End returns how
// many octets of a last PDU had come, and how many were still to come, or 0 if that is not known.
func (c *Cutter) End(at *reassembly.Chunk) (got, missing int) {
	c.needRemnant()
	c.settle(0)
	if c.search != nil && c.search.skipped > 0 {
		c.sink.Skipped(c.search.skipped, false, at)
	}
	if c.framed == nil && len(c.held) > 0 && at.Flags&reassembly.FIN != 0 {
		c.passLetter()
	}
	got = len(c.held)
	missing = c.flush()
	c.Discard()
	return got, missing
}

// Discard frees the Cutter without a word to its sink.
func (c *Cutter) Discard() {
	c.stopped = true
	if c.remnant == nil {
		return
	}
	if c.search != nil {
		c.pool.search = c.search
		c.search = nil
	}
	c.held = c.held[:0]
	c.tidy()
}
