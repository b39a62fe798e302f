package dissect

import (
	"net/netip"
	"slices"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	tcpassembly "github.com/google/gopacket/reassembly"

	"github.com/tpktdump/tpktdump/reassembly"
)

// StreamFactory returns a factory for gopacket's reassembly.StreamPool, so that a
// program with an assembler of its own can feed the Analyzer. Use it from one
// goroutine, and pass each segment's CaptureInfo to AssembleWithContext. At the
// end call the assembler's FlushAll, and then Close.
//
// Frames are numbered as the factory sees their segments. It sees no IP header,
// so causes that rest on a TTL or on ICMP are not found. gopacket v1.1.19 can
// lose an octet where segments are out of order as sequence numbers wrap.
func (a *Analyzer) StreamFactory() tcpassembly.StreamFactory { return &streamFactory{analyzer: a} }

type streamFactory struct {
	analyzer *Analyzer
	frames   uint64
}

// New implements tcpassembly.StreamFactory.
func (f *streamFactory) New(network, _ gopacket.Flow, tcp *layers.TCP, _ tcpassembly.AssemblerContext) tcpassembly.Stream {
	src := reassembly.End{Address: addressOf(network.Src()), Port: uint16(tcp.SrcPort)}
	dst := reassembly.End{Address: addressOf(network.Dst()), Port: uint16(tcp.DstPort)}
	return &assembledStream{factory: f, ends: [2]reassembly.End{src, dst}}
}

func addressOf(endpoint gopacket.Endpoint) reassembly.Address {
	ip, _ := netip.AddrFromSlice(endpoint.Raw())
	return reassembly.IPAddress(ip)
}

// maxHeldHeaders is the most segments of one direction whose headers are kept
// while the assembler holds their data. Any more go straight to the Analyzer.
const maxHeldHeaders = 1 << 14

// assembledStream is one connection of a program's assembler. Its data comes in
// runs with no segment boundaries, so it keeps the headers to cut each run up again.
type assembledStream struct {
	factory    *streamFactory
	ends       [2]reassembly.End
	directions [2]assembledDirection
	// reused is set once a new connection has the ports. The assembler does not notice that, and would drop its data.
	reused bool
}

type assembledDirection struct {
	started bool
	first   uint32 // the sequence number at which the assembler started
	next    uint32 // the sequence number of the next octet that it gives
	// held are the segments whose data it has, by their sequence numbers. Missing counts that data.
	held []reassembly.Packet
}

func directionIndex(direction tcpassembly.TCPFlowDirection) int {
	if direction == tcpassembly.TCPDirClientToServer {
		return 0
	}
	return 1
}

func sequenceDistance(from, to uint32) int { return int(int32(to - from)) }

func (s *assembledStream) packetOf(tcp *layers.TCP, info gopacket.CaptureInfo, from int) reassembly.Packet {
	s.factory.frames++
	return reassembly.Packet{
		Frame:   s.factory.frames,
		Time:    info.Timestamp.UnixNano(),
		Carrier: reassembly.TCP,
		Src:     s.ends[from].Address,
		SrcPort: s.ends[from].Port,
		Dst:     s.ends[from^1].Address,
		DstPort: s.ends[from^1].Port,
		Seq:     tcp.Seq,
		Ack:     tcp.Ack,
		Window:  tcp.Window,
		Flags:   flagsOf(tcp),
		Payload: tcp.Payload,
	}
}

func flagsOf(tcp *layers.TCP) (flags reassembly.Flags) {
	for bit, set := range [...]bool{tcp.FIN, tcp.SYN, tcp.RST, tcp.PSH, tcp.ACK, tcp.URG} {
		if set {
			flags |= 1 << bit
		}
	}
	return flags
}

// Accept implements tcpassembly.Stream. New data is left to the assembler; all else goes straight to the Analyzer.
func (s *assembledStream) Accept(tcp *layers.TCP, info gopacket.CaptureInfo, direction tcpassembly.TCPFlowDirection,
	_ tcpassembly.Sequence, start *bool, _ tcpassembly.AssemblerContext,
) bool {
	from := directionIndex(direction)
	own := &s.directions[from]
	p := s.packetOf(tcp, info, from)
	if tcp.SYN {
		s.reused = s.reused || own.started && own.first != tcp.Seq+1
		isFirst := !own.started
		if isFirst {
			own.start(tcp.Seq + 1)
			own.next += uint32(len(tcp.Payload))
		}
		s.factory.analyzer.Add(&p)
		return isFirst
	}
	if len(tcp.Payload) > 0 && !own.started {
		own.start(tcp.Seq)
		*start = true // without a SYN, the assembler would wait for ever
	}
	isNewData := len(tcp.Payload) > 0 && sequenceDistance(own.next, tcp.Seq+uint32(len(tcp.Payload))) > 0
	if !isNewData || tcp.RST || s.reused || len(own.held) == maxHeldHeaders {
		s.factory.analyzer.Add(&p)
		// A FIN lets the assembler forget the connection. A reset may be a stray one, and must not stop it.
		return tcp.FIN && len(tcp.Payload) == 0 && own.started && len(own.held) == 0
	}
	own.hold(p)
	return true
}

func (d *assembledDirection) start(seq uint32) {
	d.started = true
	d.first = seq
	d.next = seq
}

func (d *assembledDirection) hold(p reassembly.Packet) {
	p.Missing = len(p.Payload)
	p.Payload = nil
	place := len(d.held)
	for place > 0 && sequenceDistance(p.Seq, d.held[place-1].Seq) > 0 {
		place--
	}
	d.held = slices.Insert(d.held, place, p)
}

// ReassembledSG implements tcpassembly.Stream.
func (s *assembledStream) ReassembledSG(run tcpassembly.ScatterGather, _ tcpassembly.AssemblerContext) {
	direction, _, _, skipped := run.Info()
	own := &s.directions[directionIndex(direction)]
	length, _ := run.Lengths()
	if len(own.held) == 0 {
		return // a SYN or a FIN, which the Analyzer has had
	}
	octets := run.Fetch(length)
	start := own.next + uint32(max(skipped, 0))
	own.next = start + uint32(length)

	done := 0
	for done < len(own.held) && sequenceDistance(own.held[done].Seq, own.next) > 0 {
		s.pass(&own.held[done], start, octets)
		done++
	}
	own.held = slices.Delete(own.held, 0, done)
}

// pass gives the Analyzer a held segment, with its part of a run that begins at sequence number start.
func (s *assembledStream) pass(p *reassembly.Packet, start uint32, run []byte) {
	from := sequenceDistance(start, p.Seq)
	to := min(from+p.Missing, len(run))
	from = max(from, 0)
	if from >= to {
		return
	}
	p.Seq = start + uint32(from)
	p.Payload = run[from:to]
	p.Missing = 0
	s.factory.analyzer.Add(p)
}

// ReassemblyComplete implements tcpassembly.Stream. The Analyzer ends its flows by itself.
func (*assembledStream) ReassemblyComplete(tcpassembly.AssemblerContext) bool { return true }
