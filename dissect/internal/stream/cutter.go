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
	// Overflow says that what waited for more octets was given up at a limit.
	Overflow(octets int, at *reassembly.Chunk)
}

// maxLetter is the most octets that are held of a PDU with no length header.
const maxLetter = 1 << 20

// Framing is what the Cutters of one protocol in one analyzer have in common.
type Framing struct {
	framed proto.Framed // nil if PDUs end at PSH
	pool   *Pool
}

// NewFraming returns the Framing of a protocol whose Cutters hold their octets in pool.
func NewFraming(protocol proto.Protocol, pool *Pool) *Framing {
	framed, _ := protocol.(proto.Framed)
	return &Framing{framed: framed, pool: pool}
}

// Cutter cuts one direction.
type Cutter struct {
	*Framing
	sink Sink

	// remnant is nil between calls, unless octets are held or a header is sought.
	*remnant
	skip    int32 // octets to step over before the next header
	stopped bool
	torn    bool // the letter under way lacks octets
}

// NewCutter returns a Cutter. aligned says that the first octet it gets starts a PDU.
func NewCutter(framing *Framing, sink Sink, aligned bool) Cutter {
	c := Cutter{Framing: framing, sink: sink}
	if c.framed != nil && !aligned {
		c.needRemnant()
		c.startSearch()
	}
	return c
}

func (c *Cutter) needRemnant() {
	if c.remnant == nil {
		c.remnant = c.pool.getRemnant()
	}
}

func (c *Cutter) searching() bool { return c.remnant != nil && c.search != nil }

// Holding counts the last octets given that may yet be part of a PDU.
func (c *Cutter) Holding() int {
	switch {
	case c.remnant == nil:
		return 0
	case c.search != nil:
		return len(c.search.octets)
	default:
		return len(c.held)
	}
}

// Started reports whether the Cutter was made by NewCutter.
func (c *Cutter) Started() bool { return c.Framing != nil }

// Aligned reports whether the place of the next header is known.
func (c *Cutter) Aligned() bool { return !c.searching() && !c.stopped }

// Stopped reports whether the stream has left the protocol.
func (c *Cutter) Stopped() bool { return c.stopped }

// Passed counts octets that were searched in vain before this Cutter was made.
func (c *Cutter) Passed(octets int64) {
	if c.searching() {
		c.search.skipped += octets
	}
}

// Feed takes the Data of the next chunk.
func (c *Cutter) Feed(chunk *reassembly.Chunk) {
	data := chunk.Data
	if c.remnant == nil && c.framed != nil && c.skip == 0 && !c.stopped {
		data = c.cutWhole(data, chunk)
		if len(data) == 0 {
			return
		}
	}

	c.needRemnant()
	c.feed(data, chunk)
	c.remember(chunk)
	holding := c.Holding()
	grown := holding > c.reserved
	c.account()
	overfillsPool := grown && c.pool.Full()
	if overfillsPool || holding > maxLetter {
		c.sink.Overflow(holding, chunk)
		c.torn = true
		c.lose(0, chunk)
	}
	c.tidy()
}

// cutWhole passes on the whole PDUs at the start of data, without copying them.
func (c *Cutter) cutWhole(data []byte, at *reassembly.Chunk) (rest []byte) {
	for len(data) >= proto.HeaderSize {
		length := c.framed.Measure(data)
		if length == 0 || length > len(data) {
			break
		}
		c.sink.PDU(data[:length], false, at)
		data = data[length:]
	}
	return data
}

func (c *Cutter) remember(chunk *reassembly.Chunk) {
	urgent := c.last.Flags & reassembly.URG
	c.last = *chunk
	c.last.Data = nil
	if len(c.held) > len(chunk.Data) {
		c.last.Flags |= urgent
	}
}

// account tells the pool how much is held now.
func (c *Cutter) account() {
	c.pool.Reserve(c.Holding() - c.reserved)
	c.reserved = c.Holding()
}

// tidy gives the remnant back if nothing is left in it.
func (c *Cutter) tidy() {
	if c.remnant != nil && c.search == nil && len(c.held) == 0 {
		c.account()
		c.pool.putRemnant(c.remnant)
		c.remnant = nil
	}
}

func (c *Cutter) feed(data []byte, at *reassembly.Chunk) {
	for len(data) > 0 && !c.stopped {
		switch {
		case c.skip > 0:
			stepped := min(int(c.skip), len(data))
			data = data[stepped:]
			c.skip -= int32(stepped)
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

// cut takes the PDUs at the start of data, and holds the start of an unfinished one.
func (c *Cutter) cut(data []byte, at *reassembly.Chunk) (rest []byte) {
	data = c.cutWhole(data, at)
	if len(data) >= proto.HeaderSize && c.framed.Measure(data) == 0 {
		c.unframed(data, at)
		return data
	}
	c.held = append(c.held, data...)
	return nil
}

// complete adds to the PDU that is held.
func (c *Cutter) complete(data []byte, at *reassembly.Chunk) (rest []byte) {
	data = c.fill(data, proto.HeaderSize)
	if len(c.held) < proto.HeaderSize {
		return nil
	}
	length := c.framed.Measure(c.held)
	if length == 0 {
		header := [proto.HeaderSize]byte(c.held)
		c.held = c.held[:0]
		c.unframed(header[:], at)
		c.feed(append(header[:], data...), at)
		return nil
	}
	data = c.fill(data, length)
	if len(c.held) == length {
		c.sink.PDU(c.held, false, at)
		c.held = c.held[:0]
	}
	return data
}

// fill moves octets from data to what is held, until that has the given length.
func (c *Cutter) fill(data []byte, length int) (rest []byte) {
	moved := max(min(length-len(c.held), len(data)), 0)
	c.held = append(c.held, data[:moved]...)
	return data[moved:]
}

func (c *Cutter) unframed(head []byte, at *reassembly.Chunk) {
	step := c.sink.Unframed(head, at)
	switch step {
	case proto.Rest:
		c.stopped = true
	case 0:
		c.startSearch()
	default:
		c.skip = int32(step)
	}
}

func (c *Cutter) feedLetter(data []byte, at *reassembly.Chunk) {
	// A FIN implies a push (RFC 793 §3.5).
	endsLetter := at.Flags&(reassembly.PSH|reassembly.FIN) != 0 && at.Cut == 0
	switch {
	case c.torn:
		c.torn = !endsLetter
	case !endsLetter:
		c.held = append(c.held, data...)
	case len(c.held) == 0:
		c.sink.PDU(data, false, at)
	default:
		c.held = append(c.held, data...)
		c.remember(at)
		c.passLetter()
	}
}

func (c *Cutter) passLetter() {
	c.sink.PDU(c.held, false, &c.last)
	c.held = c.held[:0]
}
