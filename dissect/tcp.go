package dissect

import (
	"net/netip"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

var bothSides = [...]record.Side{record.Client, record.Server}

// tcpFlow is the stream of one TCP connection. It becomes a flow once a protocol is
// recognised, or if its server has a well-known port.
type tcpFlow struct {
	analyzer *Analyzer
	conn     *reassembly.Conn
	flow     *flow // nil until there is something to report

	// recognition gives way to decoder once the protocol is known.
	*recognition
	decoder *decoder
	member  *member // set along with decoder

	observer tcpfacts.Observer
	started  int64         // the steady time of the first frame
	lastSeen time.Duration // the analyzer's clock at the last frame
	client   uint8         // index in conn.Ends
}

// recognition is what a connection needs only until its protocol is known.
type recognition struct {
	expected *protocol // by its port, or by DecodeAs; may be nil
	probe    *probe    // set while the protocol is sought
	link     link      // with Conn.Ends[0] taken as the client
	forced   bool      // by DecodeAs
	unknown  bool      // no protocol was found, and none is sought any more
}

// firstUserPort is the first port that no standard service has.
const firstUserPort = 1024

func (a *Analyzer) openTCP(conn *reassembly.Conn) reassembly.Stream {
	a.tcp.PackSilent(packAfter, sparedFlows)
	f := &tcpFlow{analyzer: a, conn: conn, recognition: new(recognition), observer: tcpfacts.NewObserver()}
	if !conn.Handshake && conn.Ends[0].Port < conn.Ends[1].Port {
		f.client = 1
	}
	if !f.expectByOption() {
		f.expectByPort()
	}
	return f
}

// begin takes the connection's first segment.
func (f *tcpFlow) begin(p *reassembly.Packet, from int) {
	f.started = p.Time - p.ClockStep
	f.link = linkOf(p, record.Side(from))
	if f.conn.Handshake && !f.forced {
		f.expectByAnnouncement()
	}
}

// likelyServers returns both ends, the one that seems to be the server first.
func (f *tcpFlow) likelyServers() [2]int {
	return [...]int{f.end(record.Server), f.end(record.Client)}
}

func (f *tcpFlow) expectByOption() bool {
	for _, server := range f.likelyServers() {
		name, named := f.analyzer.options.DecodeAs[f.conn.Ends[server].Port]
		if !named {
			continue
		}
		f.forced = true
		f.assumeServer(server)
		f.expected = f.analyzer.protocolNamed(name)
		if f.expected == nil {
			f.conn.Ignore()
		}
		return true
	}
	return false
}

func (f *tcpFlow) expectByPort() {
	for _, p := range f.analyzer.protocols {
		for _, server := range f.likelyServers() {
			if p.port != 0 && f.conn.Ends[server].Port == p.port && f.mayBeServer(server) {
				f.expected = p
				f.assumeServer(server)
				return
			}
		}
	}
}

// mayBeServer rules out a client that happens to use a well-known port: the end
// that sent the SYN, or one that faces a standard service.
func (f *tcpFlow) mayBeServer(end int) bool {
	if end == f.end(record.Server) {
		return true
	}
	facesService := f.conn.Ends[end^1].Port < firstUserPort && f.conn.Ends[end].Port >= firstUserPort
	return !f.conn.Handshake && !facesService
}

// expectByAnnouncement asks whether another flow has announced this connection.
func (f *tcpFlow) expectByAnnouncement() {
	client := f.conn.Ends[0].Address.IP()
	server := netip.AddrPortFrom(f.conn.Ends[1].Address.IP(), f.conn.Ends[1].Port)
	for _, p := range f.analyzer.protocols {
		announcer, ok := p.Protocol.(proto.Expecting)
		if ok && announcer.Expects(client, server) {
			f.decodeAs(p)
			return
		}
	}
}

// assumeServer settles who is who, unless a handshake or a record already has.
func (f *tcpFlow) assumeServer(end int) {
	if !f.conn.Handshake && f.flow == nil {
		f.client = uint8(end ^ 1)
	}
}

func (f *tcpFlow) side(end int) record.Side { return record.Side(uint8(end) ^ f.client) }

func (f *tcpFlow) end(side record.Side) int { return int(uint8(side) ^ f.client) }

// isFlow reports whether the connection gets a flow record, and prepares for it.
func (f *tcpFlow) isFlow() bool {
	if f.flow != nil {
		return true
	}
	inUse := f.conn.Handshake || f.isIdle()
	if f.expected != nil && inUse {
		f.becomeFlow()
	}
	return f.flow != nil
}

// isIdle tells a connection that was joined while it carried nothing from the last frames of one that is over.
func (f *tcpFlow) isIdle() bool { return f.observer.KeptAlive() }

func (f *tcpFlow) becomeFlow() {
	if f.flow != nil {
		return
	}
	client, server := f.end(record.Client), f.end(record.Server)
	bySide := link{macs: [2][6]byte{f.link.macs[client], f.link.macs[server]}, vlan: f.link.vlan}
	f.flow = f.analyzer.flowOf(f.newEnds(bySide))
}

func (f *tcpFlow) newEnds(l link) *record.Ends {
	client := f.conn.Ends[f.end(record.Client)]
	server := f.conn.Ends[f.end(record.Server)]
	ends := newEnds(f.conn.FirstFrame, client, server, true)
	l.addTo(ends)
	return ends
}

func (f *tcpFlow) decodeAs(p *protocol) {
	f.becomeFlow()
	f.conn.Claim()
	for _, side := range bothSides {
		f.flow.FromStart[side] = f.conn.FromStart(f.end(side))
	}
	if f.flow.trouble != nil {
		f.flow.trouble.foreign = nil
	}
	f.joinPair()
	f.decoder = newDecoder(f.analyzer, f.flow, p, int(f.client))
	f.decoder.segments = &f.observer
	f.recognition = nil
}

// Observe implements reassembly.Observer.
func (f *tcpFlow) Observe(p *reassembly.Packet, from int, kind reassembly.SegmentKind) {
	if f.conn.Frames == 0 {
		f.begin(p, from)
	}
	if kind == reassembly.Late {
		f.reportLate(p, from)
	}
	if kind == reassembly.SecondCopy {
		f.observer.ObserveCopy(p, from)
	}
	if kind != reassembly.Ordinary {
		return
	}
	f.lastSeen = f.analyzer.elapsed

	const setupSegments = 4 // two layers' requests and answers
	closes := p.Flags&(reassembly.FIN|reassembly.RST) != 0 && !f.observer.Closed()
	if closes && f.observer.Segments() <= setupSegments && f.isFlow() {
		f.countOthers(p.Time - p.ClockStep)
	}
	f.observer.Observe(p, from)
}

// Receive implements reassembly.Stream.
func (f *tcpFlow) Receive(chunk *reassembly.Chunk) {
	switch {
	case f.decoder != nil:
		f.decoder.receive(chunk, f.conn.FromStart(chunk.From))
	case f.unknown:
	case f.probe == nil:
		f.probe = newProbe(f, chunk)
		fallthrough
	default:
		f.probe.receive(chunk)
	}
}

// giveUp stops looking for a protocol. A flow's segments are still watched.
func (f *tcpFlow) giveUp() {
	f.unknown = true
	if !f.isFlow() {
		f.conn.Ignore()
	}
}
