// Package stream cuts one direction of a TCP stream into PDUs, and finds the
// next true PDU after a gap or a start in the middle.
package stream

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Sink receives what a Cutter finds. at is the chunk in which that ends; only
// its sender, frame, time and flags are meaningful.
type Sink interface {
	// PDU takes a PDU; a partial one is only its start, but has its header.
	PDU(octets []byte, partial bool, at *reassembly.Chunk)
	// Inspect grades what may be a PDU of that sender, as proto.Protocol does.
	Inspect(from int, pdu []byte, length int) proto.Evidence
	// Unframed is shown the octets that stand where a header should. It returns
	// how many to step over, proto.Rest to stop for good, or 0 to search.
	Unframed(head []byte, at *reassembly.Chunk) int
	// Skipped says that a search passed over octets; found is false if it ended with no header.
	Skipped(octets int64, found bool, at *reassembly.Chunk)
	// Unsure says that whole PDUs may be missing here.
	Unsure(at *reassembly.Chunk)
	// Crowded says that what waited for more octets was given up at a limit.
	Crowded(octets int, at *reassembly.Chunk)
}

// Limits on the octets held until a PDU is complete.
const (
	maxLetter = 1 << 20 // a PDU with no length header
	maxHeld   = 4 << 20 // all Cutters of one Pool
	// A Pool keeps this many buffers, of up to this size, for the next PDUs that span segments.
	maxBuffers, keptCapacity = 8, 16 << 10
)

// Pool is what the Cutters of one analyzer share. The zero value is ready.
type Pool struct {
	held    int
	spare   *search
	buffers [][]byte
}

// Reserve counts octets that are held elsewhere, or frees them if negative, and
// reports whether the pool is within its limit.
func (p *Pool) Reserve(octets int) bool {
	p.held += octets
	return p.held <= maxHeld
}

// Cutter cuts one direction.
type Cutter struct {
	framed proto.Framed // nil if PDUs end at PSH
	sink   Sink
	pool   *Pool

	held     []byte // the start of a PDU
	last     reassembly.Chunk
	skip     int64   // octets to step over before the next header
	search   *search // set while the place of the next header is not known
	reserved int
	stopped  bool
	torn     bool // the letter under way lacks octets
}

// NewCutter returns a Cutter. aligned says that the first octet it gets starts a PDU.
func NewCutter(protocol proto.Protocol, sink Sink, pool *Pool, aligned bool) Cutter {
	c := Cutter{sink: sink, pool: pool}
	if c.framed, _ = protocol.(proto.Framed); c.framed != nil && !aligned {
		c.startSearch()
	}
	return c
}

// Holding counts the last octets given that may yet be part of a PDU.
func (c *Cutter) Holding() int {
	if c.search != nil {
		return len(c.search.octets)
	}
	return len(c.held)
}

// Aligned reports whether the place of the next header is known.
func (c *Cutter) Aligned() bool { return c.search == nil && !c.stopped }

// Stopped reports whether the stream has left the protocol.
func (c *Cutter) Stopped() bool { return c.stopped }

// Passed counts octets that were searched in vain before this Cutter was made.
func (c *Cutter) Passed(octets int64) {
	if c.search != nil {
		c.search.skipped += octets
	}
}

// Feed takes the Data of the next chunk.
func (c *Cutter) Feed(chunk *reassembly.Chunk) {
	c.feed(chunk.Data, chunk)
	if holding := c.Holding(); holding > 0 || c.reserved > 0 {
		c.remember(chunk)
		if grown := holding > c.reserved; !c.account() && grown || holding > maxLetter {
			c.sink.Crowded(holding, chunk)
			c.torn = true
			c.lose(0, chunk)
		}
	}
}

func (c *Cutter) remember(chunk *reassembly.Chunk) {
	urgent := c.last.Flags & reassembly.URG
	c.last, c.last.Data = *chunk, nil
	if len(c.held) > len(chunk.Data) {
		c.last.Flags |= urgent
	}
}

func (c *Cutter) account() (within bool) {
	within = c.pool.Reserve(c.Holding() - c.reserved)
	c.reserved = c.Holding()
	return within
}

func (c *Cutter) feed(data []byte, at *reassembly.Chunk) {
	for len(data) > 0 && !c.stopped {
		switch {
		case c.skip > 0:
			n := min(c.skip, int64(len(data)))
			data, c.skip = data[n:], c.skip-n
		case c.framed == nil:
			c.feedLetter(data, at)
			return
		case c.search != nil:
			c.feedSearch(data, at)
			return
		case len(c.held) > 0:
			data = c.complete(data, at)
		default:
			data = c.cut(data, at)
		}
	}
}

// cut takes one PDU from the start of data, without copying it if it is all there.
func (c *Cutter) cut(data []byte, at *reassembly.Chunk) (rest []byte) {
	if len(data) >= proto.HeaderSize {
		length := c.framed.Measure(data)
		if length == 0 {
			c.unframed(data, at)
			return data
		}
		if length <= len(data) {
			c.sink.PDU(data[:length], false, at)
			return data[length:]
		}
	}
	c.hold(data)
	return nil
}

// complete adds to the PDU that is held.
func (c *Cutter) complete(data []byte, at *reassembly.Chunk) (rest []byte) {
	c.held, data = fill(c.held, data, proto.HeaderSize)
	if len(c.held) < proto.HeaderSize {
		return nil
	}
	length := c.framed.Measure(c.held)
	if length == 0 {
		header := [proto.HeaderSize]byte(c.held)
		c.release()
		c.unframed(header[:], at)
		c.feed(append(header[:], data...), at)
		return nil
	}
	if c.held, data = fill(c.held, data, length); len(c.held) == length {
		c.sink.PDU(c.held, false, at)
		c.release()
	}
	return data
}

// fill moves octets from data to held until that has the given length.
func fill(held, data []byte, length int) (filled, rest []byte) {
	n := max(min(length-len(held), len(data)), 0)
	return append(held, data[:n]...), data[n:]
}

func (c *Cutter) release() {
	if c.held != nil && cap(c.held) <= keptCapacity && len(c.pool.buffers) < maxBuffers {
		c.pool.buffers = append(c.pool.buffers, c.held[:0])
	}
	c.held = nil
}

func (c *Cutter) hold(data []byte) {
	if last := len(c.pool.buffers) - 1; c.held == nil && last >= 0 {
		c.held, c.pool.buffers = c.pool.buffers[last], c.pool.buffers[:last]
	}
	c.held = append(c.held, data...)
}

func (c *Cutter) unframed(head []byte, at *reassembly.Chunk) {
	switch step := c.sink.Unframed(head, at); step {
	case proto.Rest:
		c.stopped = true
	case 0:
		c.startSearch()
	default:
		c.skip = int64(step)
	}
}

func (c *Cutter) feedLetter(data []byte, at *reassembly.Chunk) {
	switch last := at.Flags&reassembly.PSH != 0 && at.Cut == 0; {
	case c.torn:
		c.torn = !last
	case !last:
		c.hold(data)
	case len(c.held) == 0:
		c.sink.PDU(data, false, at)
	default:
		c.held = append(c.held, data...)
		c.remember(at)
		c.sink.PDU(c.held, false, &c.last)
		c.release()
	}
}

// Skip steps over the Gap before a chunk.
func (c *Cutter) Skip(chunk *reassembly.Chunk) {
	// Only a letter that was under way is known to go on after the gap.
	c.torn = c.torn || len(c.held) > 0
	c.lose(chunk.Gap, chunk)
}

// Cut steps over the octets that a snapshot left out after a chunk.
func (c *Cutter) Cut(chunk *reassembly.Chunk) {
	c.torn = chunk.Flags&reassembly.PSH == 0
	c.lose(int64(chunk.Cut), chunk)
}

// lose steps over missing octets. The PDU that they cut short is passed on as partial.
func (c *Cutter) lose(octets int64, at *reassembly.Chunk) {
	if c.stopped {
		return
	}
	if c.search != nil {
		c.settle(octets)
	}
	held := len(c.held)
	c.skip += int64(c.flush())
	c.account()
	switch {
	case c.framed == nil:
		c.sink.Unsure(at)
	case c.search == nil && c.skip >= octets && (c.skip > 0 || held == 0 || held >= proto.HeaderSize):
		c.skip -= octets
	default:
		if c.skip = 0; c.search == nil {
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
	if missing > 0 || c.framed == nil && len(c.held) > 0 {
		c.sink.PDU(c.held, true, &c.last)
	}
	c.release()
	return missing
}

// End says that the stream is over. It returns how many octets of a last PDU
// had come, and how many were still to come, or 0 if that is not known.
func (c *Cutter) End(at *reassembly.Chunk) (got, missing int) {
	if c.search != nil {
		c.settle(0)
	}
	if c.search != nil && c.search.skipped > 0 {
		c.sink.Skipped(c.search.skipped, false, at)
	}
	got = len(c.held)
	missing = c.flush()
	c.Discard()
	return got, missing
}

// Discard frees the Cutter without a word to its sink.
func (c *Cutter) Discard() {
	if c.search != nil {
		c.pool.spare = c.search
	}
	c.held, c.search, c.stopped = nil, nil, true
	c.account()
}
