package reassembly

import (
	"bytes"
	"testing"
	"time"
)

// collector is a Stream that checks each octet against its place.
type collector struct {
	t                 *testing.T
	offset, got, gaps int64
	ended             bool
}

func octetAt(offset int64) byte { return byte(offset % 251) }

func (c *collector) Receive(chunk *Chunk) {
	c.offset += chunk.Gap
	c.gaps += chunk.Gap
	for _, octet := range chunk.Data {
		if octet != octetAt(c.offset) {
			c.t.Fatalf("wrong octet at %d", c.offset)
		}
		c.offset++
		c.got++
	}
	c.offset += int64(chunk.Cut)
}

func (c *collector) End(Cause) { c.ended = true }

// rig is a table with one connection, seen in one direction from its SYN.
type rig struct {
	*Table
	collector
	first uint32
}

func newRig(t *testing.T, first uint32, live bool) *rig {
	r := &rig{collector: collector{t: t}, first: first}
	r.Table = NewTable(func(*Conn) Stream { return &r.collector }, live)
	r.Add(&Packet{SrcPort: 2, DstPort: 1, Seq: first - 1, Flags: SYN})
	return r
}

func (r *rig) send(offset int64, size, cut int) {
	data := bytes.Repeat([]byte{0}, size)
	for i := range data {
		data[i] = octetAt(offset + int64(i))
	}
	r.Add(&Packet{SrcPort: 2, DstPort: 1, Seq: r.first + uint32(offset), Flags: ACK, Payload: data, Missing: cut})
}

func (r *rig) want(got, gaps int64) {
	r.t.Helper()
	if r.got != got || r.gaps != gaps {
		r.t.Errorf("got %d octets and gaps of %d, want %d and %d", r.got, r.gaps, got, gaps)
	}
}

// gopacket's own arithmetic is off by one here.
func TestDisorderAcrossTheWrap(t *testing.T) {
	r := newRig(t, 1<<32-15, false)
	for _, offset := range []int64{20, 12, 30, 0, 8} {
		r.send(offset, 10, 0)
	}
	r.want(40, 0)
}

// A waiting segment of several of gopacket's pages makes its CaptureInfo panic.
func TestALongSegmentWaits(t *testing.T) {
	r := newRig(t, 1, false)
	r.send(10, 3*pageSize, 0)
	r.send(0, 10, 0)
	r.want(10+3*pageSize, 0)
}

func TestDisorderThatLastsBeyond4GiB(t *testing.T) {
	const stride, strides = 1 << 22, 3 << 10 // snapshots stand in for most of the octets
	r := newRig(t, 12345, false)
	r.send(stride, 10, stride-10)
	for i := int64(0); i < strides; i += 2 {
		r.send((i+3)*stride, 10, stride-10) // so that something always waits
		r.send(i*stride, 10, stride-10)
	}
	if r.offset != strides*stride || r.gaps > 10*stride {
		t.Errorf("reached %d of %d, with gaps of %d", r.offset, int64(strides*stride), r.gaps)
	}
}

func TestAHoleIsLostWhenAcknowledgedOrOld(t *testing.T) {
	for name, c := range map[string]struct {
		live bool
		then func(*rig)
		gaps int64
	}{
		"acknowledged":        {then: func(r *rig) { r.Add(&Packet{SrcPort: 1, DstPort: 2, Ack: 11, Flags: ACK}) }, gaps: 10},
		"partly acknowledged": {then: func(r *rig) { r.Add(&Packet{SrcPort: 1, DstPort: 2, Ack: 10, Flags: ACK}) }},
		"a minute old":        {then: func(r *rig) { r.Advance(time.Minute) }, gaps: 10},
		"a second old":        {then: func(r *rig) { r.Advance(time.Second) }},
		"a second old, live":  {live: true, then: func(r *rig) { r.Advance(time.Second) }, gaps: 10},
		"the peer misses it too": {live: true, then: func(r *rig) {
			r.Add(&Packet{SrcPort: 1, DstPort: 2, Ack: 1, Flags: ACK})
			r.Advance(time.Second)
		}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, c.live)
			r.send(10, 5, 0)
			c.then(r)
			r.want(c.gaps/2, c.gaps)
		})
	}
}

func TestWaitingIsBoundedAndFreed(t *testing.T) {
	const segments = 2 * maxWaitingEach / pageSize
	r := newRig(t, 1, false)
	for i := range int64(segments) {
		r.send(2*i+1, 1, 0)
		if r.waitingCost > maxWaitingEach {
			t.Fatalf("%d octets wait", r.waitingCost)
		}
	}
	r.Advance(100 * time.Hour)
	r.want(segments, segments)
	if !r.ended || r.waitingCost != 0 || len(r.conns) != 0 {
		t.Errorf("ended %v, with %d octets and %d connections left", r.ended, r.waitingCost, len(r.conns))
	}
}

func TestAWindowOfSmallSegmentsCanWait(t *testing.T) {
	const size, segments = 30, 20_000
	r := newRig(t, 1, false)
	for i := range int64(segments) {
		r.send((i+1)*size, size, 0)
	}
	r.send(0, size, 0)
	r.want((segments+1)*size, 0)
}
