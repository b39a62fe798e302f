package reassembly

import (
	"bytes"
	"encoding/binary"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	tcpassembly "github.com/google/gopacket/reassembly"
)

// pageSize is the unit in which gopacket's assembler holds octets.
const pageSize = 1900

// sorter is gopacket's assembler, which holds waiting octets and gives them
// back in order. All that works around its faults is here.
//
// It mishandles missing handshakes, resets and ports used again, so it never
// sees a real connection: each spell of disorder is a lane with a made-up
// flow, SYN and RST.
type sorter struct {
	assembler *tcpassembly.Assembler
	lanes     uint64
	segment   layers.TCP
	// ready holds what the assembler has released and take has not. It is
	// emptied before another lane is used.
	ready []byte
}

type lane struct {
	flow gopacket.Flow
	// base is the stream offset at sequence number 1. The assembler is off by one
	// where sequence numbers wrap, so a lane's never do.
	base int64
	end  uint32 // the highest sequence number put
	// gathered holds the last octets put, from sequence number gatheredAt on. Every
	// segment takes a page of its own, so small ones in a row are joined first.
	gathered   []byte
	gatheredAt uint32
}

// laneSpan keeps a lane's sequence numbers below the last quarter, which the assembler takes for a wrap.
const laneSpan = 1<<31 + 1<<29

func (l *lane) reaches(offset int64) bool { return offset-l.base < laneSpan }

func (s *sorter) open(offset int64) lane {
	if s.assembler == nil { // it takes megabytes, and a clean capture never needs it
		s.assembler = tcpassembly.NewAssembler(tcpassembly.NewStreamPool(s))
	}
	s.lanes++
	var id [8]byte
	binary.BigEndian.PutUint64(id[:], s.lanes)
	l := lane{flow: gopacket.NewFlow(gopacket.EndpointInvalid, id[:], nil), base: offset}
	s.send(l.flow, layers.TCP{SYN: true})
	return l
}

// put adds octets that overlap no others, and returns how much memory they may take.
func (s *sorter) put(l *lane, offset int64, octets []byte) (cost int) {
	seq := uint32(offset-l.base) + 1
	l.end, cost = max(l.end, seq+uint32(len(octets))), len(octets)
	if len(l.gathered) == 0 || seq != l.gatheredAt+uint32(len(l.gathered)) {
		s.submit(l, len(l.gathered))
		l.gatheredAt, cost = seq, cost+pageSize
	}
	l.gathered = append(l.gathered, octets...)
	s.submit(l, len(l.gathered)/pageSize*pageSize)
	return cost
}

// submit gives the assembler that many of the gathered octets.
func (s *sorter) submit(l *lane, size int) {
	if size == 0 {
		return
	}
	s.send(l.flow, layers.TCP{Seq: l.gatheredAt, BaseLayer: layers.BaseLayer{Payload: l.gathered[:size]}})
	l.gatheredAt += uint32(size)
	if rest := l.gathered[size:]; cap(l.gathered) > 4*pageSize {
		l.gathered = bytes.Clone(rest)
	} else {
		l.gathered = append(l.gathered[:0], rest...)
	}
}

// take returns the first octets that were put and not yet taken, even if a hole lies before them.
func (s *sorter) take(l *lane, size int) []byte {
	if len(s.ready) < size {
		s.submit(l, len(l.gathered))
	}
	if len(s.ready) < size {
		// There is no flush for one connection. At its page limit, though, the
		// assembler answers any segment out of order by releasing the first run.
		s.assembler.MaxBufferedPagesTotal = 1
		s.send(l.flow, layers.TCP{Seq: l.end + 1})
		s.assembler.MaxBufferedPagesTotal = 0
	}
	octets := s.ready[:size]
	if s.ready = s.ready[size:]; len(s.ready) == 0 {
		s.ready = octets[:0]
	}
	return octets
}

// close ends both directions of a lane, so that the assembler forgets it.
func (s *sorter) close(l *lane) {
	s.send(l.flow, layers.TCP{RST: true})
	s.send(l.flow.Reverse(), layers.TCP{SYN: true, RST: true})
}

func (s *sorter) send(flow gopacket.Flow, segment layers.TCP) {
	s.segment = segment
	s.assembler.AssembleWithContext(flow, &s.segment, s)
}

// The methods below make sorter the assembler's stream factory, stream and context.

func (s *sorter) New(_, _ gopacket.Flow, _ *layers.TCP, _ tcpassembly.AssemblerContext) tcpassembly.Stream {
	return s
}

func (s *sorter) Accept(*layers.TCP, gopacket.CaptureInfo, tcpassembly.TCPFlowDirection, tcpassembly.Sequence, *bool, tcpassembly.AssemblerContext) bool {
	return true
}

// ReassembledSG copies the octets out: KeepFrom loses data, and CaptureInfo can panic.
func (s *sorter) ReassembledSG(released tcpassembly.ScatterGather, _ tcpassembly.AssemblerContext) {
	length, _ := released.Lengths()
	s.ready = append(s.ready, released.Fetch(length)...)
}

func (s *sorter) ReassemblyComplete(tcpassembly.AssemblerContext) bool { return true }

func (s *sorter) GetCaptureInfo() gopacket.CaptureInfo { return gopacket.CaptureInfo{} }
