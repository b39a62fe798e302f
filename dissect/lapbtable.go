package dissect

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/lapb"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/aging"
	"github.com/tpktdump/tpktdump/reassembly"
)

// maxLines bounds the X.25 lines of an analyzer. Their circuits have the limit of the flows without TCP.
const maxLines = 64

// lineTable holds the X.25 lines, and the circuits on them.
type lineTable struct {
	lines         []*line
	open, cleared aging.Queue[*lineFlow] // circuits
}

// line is the link between a DTE and its DCE. Its client is the end that was heard first.
type line struct {
	// lineFlow has no flow before the line's first frame of its own, since that numbers it.
	lineFlow
	link     lapb.Line
	circuits map[uint16]*lineFlow // by channel number

	network   uint32
	addresses [2]reassembly.Address
	macs      [2][6]byte
	// shared is the address to which both ends send, if they do not name each other.
	shared reassembly.Address
	heard  [2]bool
}

// lineFlow is the flow of a line, or of one circuit on it.
type lineFlow struct {
	*flow
	line    *line
	channel *lapb.Channel // nil for the line itself
	number  uint16        // of the channel
	client  record.Side   // the side of the line that is this flow's client
	entry   aging.Entry[*lineFlow]

	frames      uint64
	start       int64 // the capture's time of the first frame
	first, last proto.Event
	lastSeen    time.Duration // the analyzer's clock at the last frame
}

// sideOf returns the flow's side for a side of its line, and the other way round.
func (f *lineFlow) sideOf(side record.Side) record.Side {
	if side == f.client {
		return record.Client
	}
	return record.Server
}

func (l *line) heardBoth() bool { return l.heard[record.Client] && l.heard[record.Server] }

// all yields the flows of the lines and of their circuits.
func (t *lineTable) all(yield func(*lineFlow) bool) {
	for _, l := range t.lines {
		if l.flow != nil && !yield(&l.lineFlow) {
			return
		}
	}
	for _, queue := range [...]*aging.Queue[*lineFlow]{&t.open, &t.cleared} {
		for f := range queue.All {
			if !yield(f) {
				return
			}
		}
	}
}

func (l *line) sortedCircuits() []*lineFlow {
	return slices.SortedFunc(maps.Values(l.circuits), func(x, y *lineFlow) int { return cmp.Compare(x.Ends.Flow, y.Ends.Flow) })
}

// lineOf returns the line of a frame, and its sender's side. Linux sends both directions
// to the broadcast address, so there the first two senders are taken for the ends of one line.
func (a *Analyzer) lineOf(p *reassembly.Packet) (*line, record.Side) {
	for _, l := range a.lines.lines {
		if from, ok := l.senderOf(p); ok {
			return l, from
		}
	}
	for _, l := range a.lines.lines {
		if l.network == p.Network && l.shared == p.Dst && l.addresses[record.Server] == p.Dst {
			l.learnServer(p)
			return l, record.Server
		}
	}
	return a.startLine(p), record.Client
}

func (l *line) senderOf(p *reassembly.Packet) (from record.Side, ok bool) {
	for _, side := range [...]record.Side{record.Client, record.Server} {
		toPeer := p.Dst == l.addresses[side.Peer()] || p.Dst == l.shared
		if l.network == p.Network && p.Src == l.addresses[side] && toPeer {
			return side, true
		}
	}
	return record.Client, false
}

// learnServer puts the second sender in the place of the shared address. Records
// that were emitted keep the Ends that they had.
func (l *line) learnServer(p *reassembly.Packet) {
	l.addresses[record.Server] = p.Src
	l.macs[record.Server] = p.SrcMAC
	if l.flow != nil {
		l.renameServer()
	}
	for _, f := range l.circuits {
		f.renameServer()
	}
}

func (f *lineFlow) renameServer() {
	ends := *f.Ends
	server := &ends.Side[f.sideOf(record.Server)]
	*server = endpointOf(reassembly.End{Address: f.line.addresses[record.Server]})
	server.MAC = f.line.macs[record.Server]
	f.Ends = &ends
}

// namesNoHost reports whether a frame goes to a group, or to an address that its capture left out.
func namesNoHost(p *reassembly.Packet) bool {
	const groupBit = 0x01
	onLAN := p.SrcMAC != [6]byte{}
	return onLAN && (p.DstMAC[0]&groupBit != 0 || p.DstMAC == [6]byte{})
}

func (a *Analyzer) startLine(p *reassembly.Packet) *line {
	if len(a.lines.lines) == maxLines {
		quietest := slices.MinFunc(a.lines.lines, func(x, y *line) int { return cmp.Compare(x.last.Frame, y.last.Frame) })
		a.evictLine(quietest)
	}
	l := &line{
		circuits:  map[uint16]*lineFlow{},
		network:   p.Network,
		addresses: [2]reassembly.Address{p.Src, p.Dst},
		macs:      [2][6]byte{p.SrcMAC, p.DstMAC},
	}
	if namesNoHost(p) {
		l.shared = p.Dst
	}
	a.lines.lines = append(a.lines.lines, l)
	return l
}

func (a *Analyzer) ownFlowOf(l *line, p *reassembly.Packet) *lineFlow {
	if l.flow == nil {
		a.startLineFlow(&l.lineFlow, l, record.Client, p)
		l.session = &l.link
	}
	return &l.lineFlow
}

func (a *Analyzer) startCircuit(l *line, number uint16, client record.Side, p *reassembly.Packet) *lineFlow {
	t := &a.lines
	switch {
	case t.open.Len()+t.cleared.Len() < a.datagrams.capacity:
	case t.cleared.Len() > 0:
		a.endCircuit(t.cleared.Oldest(), reassembly.Finished)
	default:
		a.endCircuit(t.open.Oldest(), reassembly.Crowded)
	}
	f := &lineFlow{number: number}
	a.startLineFlow(f, l, client, p)
	f.channel = lapb.NewChannel(&f.Flow, func(flow *proto.Flow) proto.Session { return a.transport.Open(flow, cotp.X25) })
	f.session = f.channel
	f.entry.Item = f
	l.circuits[number] = f
	return f
}

func (a *Analyzer) startLineFlow(f *lineFlow, l *line, client record.Side, p *reassembly.Packet) {
	server := client.Peer()
	f.flow = a.newFlow(p.Frame, reassembly.End{Address: l.addresses[client]}, reassembly.End{Address: l.addresses[server]}, false)
	link{macs: [2][6]byte{l.macs[client], l.macs[server]}, vlan: p.VLAN}.addTo(f.Ends)
	f.line = l
	f.client = client
	f.start = p.Time
	f.first = steadyEvent(p)
	f.last = f.first
}

// touchLineFlow counts a frame for its flow, after it was decoded. Any frame shows that its line lives.
func (a *Analyzer) touchLineFlow(f *lineFlow, p *reassembly.Packet) {
	f.frames++
	for _, touched := range [...]*lineFlow{f, &f.line.lineFlow} {
		touched.last = proto.Event{Frame: p.Frame, Time: max(touched.last.Time, steadyEvent(p).Time)}
		touched.lastSeen = a.elapsed
	}
	switch {
	case f.channel == nil:
	case f.channel.Cleared():
		a.lines.cleared.Touch(&f.entry, int64(a.elapsed))
	default:
		a.lines.open.Touch(&f.entry, int64(a.elapsed))
	}
}

func (a *Analyzer) endCircuit(f *lineFlow, stopped reassembly.Cause) {
	f.entry.Remove()
	delete(f.line.circuits, f.number)
	a.finishLineFlow(f, stopped)
}

// endLineFlow ends a line or a circuit at the end of the capture.
func (a *Analyzer) endLineFlow(f *lineFlow) {
	if f.channel != nil {
		a.endCircuit(f, reassembly.CaptureEnded)
	} else {
		a.endLine(f.line, reassembly.CaptureEnded)
	}
}

func (a *Analyzer) endLine(l *line, stopped reassembly.Cause) {
	a.lines.lines = slices.DeleteFunc(a.lines.lines, func(other *line) bool { return other == l })
	if l.flow != nil {
		a.finishLineFlow(&l.lineFlow, stopped)
	}
}

func (a *Analyzer) evictLine(l *line) {
	for _, f := range l.sortedCircuits() {
		a.endCircuit(f, reassembly.Crowded)
	}
	a.endLine(l, reassembly.Crowded)
}

// expireCircuits ends the calls that were cleared long enough ago for the confirmation to have come.
func (a *Analyzer) expireCircuits() {
	cleared := &a.lines.cleared
	for cleared.IdleSince(int64(a.elapsed - a.linger())) {
		a.endCircuit(cleared.Oldest(), reassembly.Finished)
	}
}
