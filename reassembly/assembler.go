package reassembly

import (
	"encoding/binary"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	tcpassembly "github.com/google/gopacket/reassembly"
)

// How gopacket's assembler holds octets.
const (
	pageSize   = 1900
	firstPages = 1024 // made at once, and twice as many at each further need
	// pageCost is a page with its header, and our block.
	pageCost = 2300
)

// assembler is gopacket's, which keeps the blocks that wait behind holes, puts
// them in order and releases each run that has become whole. All that works
// around its faults is here.
//
// It mishandles missing handshakes, resets and ports used again, so it never
// sees a real connection: each spell of disorder is a made-up flow, with a SYN
// and a RST of its own.
type assembler struct {
	// release is given each block, in order, with its octets.
	release func(b *block, octets []byte)
	// pages counts those that are in use or promised.
	pages int
	// enlarged is set while it may grow once more than its limit allows.
	enlarged bool

	gopacket *tcpassembly.Assembler
	flows    uint64
	segment  layers.TCP
}

// maxOffset keeps sequence numbers below the last quarter of their range. The
// assembler takes that for a wrap, across which it is off by one.
const maxOffset = 1<<31 + 1<<29

// sequenceAt returns the made-up sequence number of an offset; the SYN has number 0.
func sequenceAt(offset int64) uint32 { return uint32(offset) + 1 }

// open starts a flow at offset 0.
func (a *assembler) open() gopacket.Flow {
	if a.gopacket == nil { // it takes megabytes, and a clean capture never needs it
		a.gopacket = tcpassembly.NewAssembler(tcpassembly.NewStreamPool(a))
	}
	a.flows++
	var id [8]byte
	binary.BigEndian.PutUint64(id[:], a.flows)
	flow := gopacket.NewFlow(gopacket.EndpointInvalid, id[:], nil)
	a.send(flow, layers.TCP{SYN: true}, a)
	return flow
}

// put hands over a block. It must overlap no other: the assembler would let the
// newest copy win, and lose track of the blocks that it trims.
func (a *assembler) put(flow gopacket.Flow, b *block, octets []byte) {
	a.send(flow, layers.TCP{Seq: sequenceAt(b.start), BaseLayer: layers.BaseLayer{Payload: octets}}, b)
}

// skip releases a flow's first run, although a hole lies before it. There is no
// flush for one flow, but at its page limit the assembler answers any segment
// out of order in that way. No block may reach past end.
func (a *assembler) skip(flow gopacket.Flow, end int64) {
	a.gopacket.MaxBufferedPagesTotal = 1
	a.send(flow, layers.TCP{Seq: sequenceAt(end + 1)}, a)
	a.gopacket.MaxBufferedPagesTotal = 0
}

// close ends both directions of an empty flow, so that the assembler forgets it.
func (a *assembler) close(flow gopacket.Flow) {
	a.send(flow, layers.TCP{RST: true}, a)
	a.send(flow.Reverse(), layers.TCP{SYN: true, RST: true}, a)
	if a.enlarged && a.pages == 0 {
		a.enlarged = false
		a.gopacket = nil // it would keep its pages
	}
}

func (a *assembler) send(flow gopacket.Flow, segment layers.TCP, context tcpassembly.AssemblerContext) {
	a.segment = segment
	a.gopacket.AssembleWithContext(flow, &a.segment, context)
}

// The methods below make assembler gopacket's stream factory, its stream, and the context of segments without data.

func (a *assembler) New(_, _ gopacket.Flow, _ *layers.TCP, _ tcpassembly.AssemblerContext) tcpassembly.Stream {
	return a
}

func (a *assembler) Accept(*layers.TCP, gopacket.CaptureInfo, tcpassembly.TCPFlowDirection, tcpassembly.Sequence, *bool, tcpassembly.AssemblerContext) bool {
	return true
}

// ReassembledSG takes a run apart into its blocks. CaptureInfo panics on all but
// the first page of a block, so it is asked only where one starts.
func (a *assembler) ReassembledSG(run tcpassembly.ScatterGather, _ tcpassembly.AssemblerContext) {
	length, _ := run.Lengths()
	octets := run.Fetch(length)
	for at := 0; at < length; {
		b := run.CaptureInfo(at).AncillaryData[0].(*block)
		size := b.size
		a.release(b, octets[at:at+size])
		at += size
	}
}

func (a *assembler) ReassemblyComplete(tcpassembly.AssemblerContext) bool { return true }

func (a *assembler) GetCaptureInfo() gopacket.CaptureInfo { return gopacket.CaptureInfo{} }
