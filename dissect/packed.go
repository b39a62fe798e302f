package dissect

import (
	"hash/maphash"
	"time"
	"unsafe"
	"weak"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/aging"
	"github.com/tpktdump/tpktdump/internal/container/pack"
	"github.com/tpktdump/tpktdump/reassembly"
)

// When a connection opens, those that have been silent for packAfter are packed, all but
// the sparedFlows used last, which take too little to be worth the time. Others are packed only for want of room.
const (
	packAfter   = 20 * time.Second
	sparedFlows = 128
)

// packedOverhead is what a packed flow takes beside its packed state: its member, the
// weak pointer, its place in packedFlows.byEnds, and a host pair of its own.
const packedOverhead = 112 + 16 + 28 + 52

// maxPackedSize keeps packing from ever making a flow count for more, and so from causing an eviction.
const maxPackedSize = unpackedFlowSize + int(unsafe.Sizeof(reassembly.Conn{}))

// member stands for a recognised TCP flow in its host pair, whether that is packed or not.
type member struct {
	newer, older *member  // the pair's other open flows
	flow         *tcpFlow // nil while it is packed
	serverPort   uint16

	// The rest is of the packed flow.
	unshown bool // it has changed since the last snapshot
	size    int32
	number  uint64
	packed  pack.Packed
	// ends finds the flow's Ends again if anyone has kept the pointer. Else nobody can tell a new one from it.
	ends  weak.Pointer[record.Ends]
	entry aging.Entry[*member]
}

// endsKey stands for the two ends of a connection, in either order, as pairKey does for two hosts.
type endsKey uint64

func keyOfEnds(a, b reassembly.End) endsKey {
	return endsKey(maphash.Comparable(pairSeed, a) + maphash.Comparable(pairSeed, b))
}

// packedFlows holds the idle TCP flows of an analyzer. It is the store of its reassembly.Table.
type packedFlows struct {
	analyzer *Analyzer
	codec    pack.Codec
	byEnds   map[endsKey]*member
	byAge    aging.Queue[*member]
	size     int
}

// Put packs a flow, and reports whether it could.
func (s *packedFlows) Put(stream reassembly.Stream, used time.Duration) bool {
	f, ok := stream.(*tcpFlow)
	if !ok || !s.write(f) {
		return false
	}
	m := f.member
	m.flow = nil
	s.byEnds[keyOfEnds(f.conn.Ends[0], f.conn.Ends[1])] = m
	m.entry.Item = m
	s.byAge.Touch(&m.entry, int64(used))
	return true
}

// write packs a flow into its member, in place of what that held.
func (s *packedFlows) write(f *tcpFlow) bool {
	s.codec.StartPacking()
	size := min(f.pack(&s.codec)+packedOverhead, maxPackedSize)
	packed, ok := s.codec.Finish()
	if !ok {
		return false
	}
	m := f.member
	s.size += size - int(m.size)
	m.size = int32(size)
	m.packed = packed
	m.unshown = f.flow.shown != f.conn.Frames
	m.number = f.conn.FirstFrame
	m.ends = weak.Make(f.flow.Ends)
	return true
}

// Take unpacks the flow between the ends of a segment, and returns its connection, or nil.
func (s *packedFlows) Take(p *reassembly.Packet) *reassembly.Conn {
	if len(s.byEnds) == 0 {
		return nil
	}
	src := reassembly.End{Address: p.Src, Port: p.SrcPort}
	dst := reassembly.End{Address: p.Dst, Port: p.DstPort}
	m := s.byEnds[keyOfEnds(src, dst)]
	if m == nil {
		return nil
	}
	return s.take(m)
}

// TakeOldest unpacks the flow that has been silent for longest, and returns its connection.
func (s *packedFlows) TakeOldest() *reassembly.Conn { return s.take(s.byAge.Oldest()) }

// OldestUse returns when that flow was last used.
func (s *packedFlows) OldestUse() time.Duration { return time.Duration(s.byAge.OldestTouch()) }

// Size is the memory of all the packed flows.
func (s *packedFlows) Size() int { return s.size }

func (s *packedFlows) take(m *member) *reassembly.Conn {
	f := s.read(m)
	delete(s.byEnds, keyOfEnds(f.conn.Ends[0], f.conn.Ends[1]))
	m.entry.Remove()
	s.size -= int(m.size)
	m.size = 0
	m.packed = pack.Packed{}
	m.flow = f
	return f.conn
}

// read returns a member's flow or, if that is packed, a copy. Use change to do more than look at it.
func (s *packedFlows) read(m *member) *tcpFlow {
	if m.flow != nil {
		return m.flow
	}
	f := &tcpFlow{analyzer: s.analyzer, member: m}
	s.codec.StartUnpacking(m.packed)
	f.pack(&s.codec)
	return f
}

// readObserved is a quicker read, which may set only the observer and started, in room.
func (s *packedFlows) readObserved(m *member, room *tcpFlow) *tcpFlow {
	if m.flow != nil {
		return m.flow
	}
	*room = tcpFlow{}
	s.codec.StartUnpacking(m.packed)
	room.packObserved(&s.codec)
	return room
}

// change applies a function to a member's flow. One that is packed stays so, and no younger.
func (s *packedFlows) change(m *member, apply func(*tcpFlow)) {
	f := s.read(m)
	apply(f)
	if m.flow == nil {
		s.write(f)
	}
}
