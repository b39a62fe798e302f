package dissect

import (
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// tcpFlow is the stream of one TCP connection. It becomes a flow once a protocol is
// recognised, or if it was opened to a well-known port.
type tcpFlow struct {
	analyzer *Analyzer
	conn     *reassembly.Conn
	flow     *flow // nil until there is something to report
	client   int   // index in conn.Ends

	expected *protocol // by its port, or by DecodeAs; may be nil
	forced   bool      // by DecodeAs
	probe    *probe    // set while the protocol is sought
	decoder  *decoder  // set once it is known
	// stranger says what runs on a well-known port in place of its protocol.
	stranger string
	carried  bool // there was data
}

// firstUserPort is the first port that no standard service has.
const firstUserPort = 1024

func (a *Analyzer) openTCP(conn *reassembly.Conn) reassembly.Stream {
	f := &tcpFlow{analyzer: a, conn: conn}
	if !conn.Handshake && conn.Ends[0].Port < conn.Ends[1].Port {
		f.client = 1
	}
	if !f.expectByOption() {
		f.expectByPort()
	}
	if !conn.Handshake || f.forced {
		return f
	}
	client, server := conn.Ends[0].Address.IP(), netip.AddrPortFrom(conn.Ends[1].Address.IP(), conn.Ends[1].Port)
	for _, p := range a.protocols {
		if announcer, ok := p.Protocol.(proto.Expecting); ok && announcer.Expects(client, server) {
			f.decodeAs(p)
		}
	}
	return f
}

func (f *tcpFlow) expectByOption() bool {
	for _, server := range [...]int{f.client ^ 1, f.client} {
		name, named := f.analyzer.options.DecodeAs[f.conn.Ends[server].Port]
		if !named {
			continue
		}
		f.forced = true
		f.assumeServer(server)
		for _, p := range f.analyzer.protocols {
			if p.name == name {
				f.expected = p
			}
		}
		if f.expected == nil {
			f.conn.Ignore()
		}
		return true
	}
	return false
}

// expectByPort looks for a well-known port. A client may happen to use one too,
// so it does not count at the end that sent the SYN, or facing a standard service.
func (f *tcpFlow) expectByPort() {
	for _, p := range f.analyzer.protocols {
		for _, server := range [...]int{f.client ^ 1, f.client} {
			port, other := f.conn.Ends[server].Port, f.conn.Ends[server^1].Port
			if port != p.port || port == 0 || server == f.client && (f.conn.Handshake || other < firstUserPort && port >= firstUserPort) {
				continue
			}
			f.expected = p
			f.assumeServer(server)
			return
		}
	}
}

// assumeServer settles who is who, unless a handshake or a record already has.
func (f *tcpFlow) assumeServer(end int) {
	if !f.conn.Handshake && f.flow == nil {
		f.client = end ^ 1
	}
}

func (f *tcpFlow) side(end int) record.Side { return record.Side(end ^ f.client) }

func (f *tcpFlow) end(side record.Side) int { return int(side) ^ f.client }

// isFlow reports whether the connection gets a flow record, and prepares for it.
func (f *tcpFlow) isFlow() bool {
	if f.conn.Handshake && f.expected != nil {
		f.becomeFlow()
	}
	return f.flow != nil
}

func (f *tcpFlow) becomeFlow() {
	if f.flow == nil {
		f.flow = f.analyzer.newFlow(f.conn.FirstFrame, f.conn.Ends[f.client], f.conn.Ends[f.client^1], true)
	}
}

func (f *tcpFlow) decodeAs(p *protocol) {
	f.becomeFlow()
	f.conn.Claim()
	f.stranger = ""
	f.flow.FromStart = [2]bool{f.conn.FromStart(f.client), f.conn.FromStart(f.client ^ 1)}
	f.decoder = newDecoder(f.analyzer, f.flow, p, f.client)
}

// Receive implements reassembly.Stream.
func (f *tcpFlow) Receive(chunk *reassembly.Chunk) {
	f.carried = true
	if f.decoder != nil {
		f.decoder.receive(chunk, f.conn.FromStart(chunk.From))
		return
	}
	if f.probe == nil {
		f.probe = newProbe(f)
	}
	f.probe.receive(chunk)
}

// lastChunk stands for the connection's last frame, in what only its end shows.
func (f *tcpFlow) lastChunk(from int) *reassembly.Chunk {
	return &reassembly.Chunk{From: from, Frame: f.conn.LastFrame, Time: f.conn.LastTime}
}

// End implements reassembly.Stream.
func (f *tcpFlow) End(cause reassembly.Cause) {
	if f.probe != nil {
		f.probe.end()
	}
	if !f.isFlow() {
		return
	}
	ending := f.ending()
	if f.decoder != nil {
		for _, side := range [...]record.Side{record.Client, record.Server} {
			end := f.end(side)
			f.decoder.end(f.lastChunk(end), f.stoppedSending(end))
			if f.conn.Missed(end) {
				f.flow.session.Lost(side)
			}
		}
	}
	out := f.analyzer.turnTo(f.flow, ending.By, f.conn.LastFrame, f.conn.LastTime)
	if f.decoder != nil {
		f.flow.session.End(out, ending)
	}
	if cause == reassembly.Crowded {
		reportCrowdedOut(out, f.flow)
	}
	f.report(cause, false)
}

// stoppedSending reports whether TCP ended that end's stream, rather than the capture.
func (f *tcpFlow) stoppedSending(end int) bool {
	for _, control := range f.conn.Controls {
		if control.Flags&reassembly.RST != 0 || control.Flags&reassembly.FIN != 0 && control.From == end {
			return true
		}
	}
	return false
}

func (f *tcpFlow) ending() proto.Ending {
	for _, control := range f.conn.Controls {
		if control.Flags&(reassembly.FIN|reassembly.RST) != 0 {
			return proto.Ending{Closed: true, By: f.side(control.From), Reset: control.Flags&reassembly.RST != 0, At: proto.Event{Frame: control.Frame, Time: control.Time}}
		}
	}
	return proto.Ending{}
}

func (f *tcpFlow) snapshot() {
	if f.isFlow() && f.flow.shown != f.conn.Frames {
		f.flow.shown = f.conn.Frames
		f.report(reassembly.CaptureEnded, true)
	}
}

func (f *tcpFlow) report(cause reassembly.Cause, provisional bool) {
	report := record.Report{Frames: f.conn.Frames, Provisional: provisional}
	for _, control := range f.conn.Controls {
		report.Controls = append(report.Controls,
			record.Control{Name: controlName(control.Flags), From: f.side(control.From), Time: control.Time, Frame: control.Frame})
	}
	server := f.end(record.Server)
	facts := evidence{
		Status: f.flow.status(), ending: f.ending(), cause: cause, provisional: provisional,
		tcp: true, established: f.conn.Established || !f.conn.Handshake, carried: f.carried,
		answerMissed: f.conn.Missed(server), oneWay: !f.conn.Seen(0) || !f.conn.Seen(1),
		frames: f.conn.Frames, lasted: f.conn.LastTime - f.conn.FirstTime,
		port: f.conn.Ends[server].Port, stranger: f.stranger,
	}
	facts.judge(&report)
	f.analyzer.emitFlow(f.flow, &report, &facts.Status, facts.ending, f.conn.FirstTime, f.conn.LastTime)
}

func controlName(flags reassembly.Flags) string {
	switch {
	case flags&reassembly.RST != 0:
		return "RST"
	case flags&reassembly.SYN == 0:
		return "FIN"
	case flags&reassembly.ACK != 0:
		return "SYN-ACK"
	}
	return "SYN"
}
