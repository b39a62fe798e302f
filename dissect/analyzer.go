// Package dissect turns packets into records: it picks the protocol of each
// stream, keeps the flows and has each diagnosed.
package dissect

import (
	"cmp"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/stream"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Options adjusts an Analyzer. The zero value suits most captures.
type Options struct {
	// DecodeAs names the protocol of TCP ports: one of Protocols, or "none".
	DecodeAs map[uint16]string
	// RFC1007 also checks the military profile.
	RFC1007 bool
	// SkipPDUs makes no PDU records, which is faster. Findings, flows and totals stay the same.
	SkipPDUs bool
	// Live waits less long for missing segments and for connections to end. Advance
	// then emits a provisional record of a flow as soon as its trouble is clear.
	Live bool
	// Values also makes a record for each process value that S7 or MMS carries.
	Values bool
	// Memory is roughly the most octets that the Analyzer holds; 0 means 16 MB.
	Memory int
	// Extras serves the tpktdump command. Its type is internal.
	Extras extras.Options
}

// Analyzer decodes the packets of any set of host pairs. It is for one
// goroutine; to use several, give each its own pairs (Packet.PairHash).
type Analyzer struct {
	options   Options
	out       *proto.Out
	protocols []*protocol
	transport cotp.Shared
	budget    proto.Budget
	streams   stream.Pool
	tcp       *reassembly.Table
	packed    packedFlows
	pairs     pairTable
	datagrams datagramTable
	lines     lineTable
	evidence  tcpEvidence
	// spareProbe is blank, or nil.
	spareProbe *probe

	elapsed     time.Duration // as given to Advance
	lastWarning time.Duration
	clockStep   int64 // of the latest packet
	restUnread  bool
	// mute takes what protocols report about streams that are only being tried.
	mute *proto.Out
}

const (
	// streamsPercent of the memory is for unfinished PDUs.
	streamsPercent = 13
	// connectionsPercent of the memory is for TCP connections. The other parts are seldom all full.
	connectionsPercent = 92
	// unpackedFlowSize is what the layers above TCP hold for a connection that has nothing under way.
	unpackedFlowSize = 1440
)

// New returns an Analyzer that passes each record to emit.
func New(options Options, emit func(*record.Record)) *Analyzer {
	memory := cmp.Or(options.Memory, proto.DefaultMemory)
	a := &Analyzer{options: options}
	a.out = proto.NewOut(emit, !options.SkipPDUs)
	a.out.WantValues = options.Values
	a.out.Extras = options.Extras
	a.budget = proto.NewBudget(memory)
	a.streams = stream.NewPool(memory / 100 * streamsPercent)
	a.pairs.pairs = map[pairKey]*hostPair{}
	a.datagrams.capacity = max(memory/memoryPerDatagramFlow, 1)
	a.mute = proto.NewOut(func(*record.Record) {}, false)
	a.mute.Flow = &proto.Flow{}
	a.transport.Profile = options.RFC1007
	a.protocols = newProtocols(&a.transport)
	for _, p := range a.protocols {
		p.framing = stream.NewFraming(p.Protocol, &a.streams)
	}
	a.tcp = reassembly.NewTable(a.openTCP, options.Live)
	a.tcp.SetMemory(memory/100*connectionsPercent, unpackedFlowSize)
	a.packed = packedFlows{analyzer: a, byEnds: map[endsKey]*member{}}
	a.tcp.SetStore(&a.packed)
	return a
}

// Membership says where a packet belongs.
type Membership struct {
	// Flow is the number of its connection's first frame, or 0 if it has none.
	// Only some connections turn out to be flows.
	Flow uint64
	// Earlier holds the frames of the CLNP segments that it completes, until the next call.
	Earlier []uint64
}

// Add decodes a packet.
func (a *Analyzer) Add(p *reassembly.Packet) Membership {
	a.clockStep = p.ClockStep
	if p.ClockJump != nil {
		a.reportClockJump(p)
	}
	switch p.Carrier {
	case reassembly.TCP:
		return a.addSegment(p)
	case reassembly.CLNP, reassembly.Inactive, reassembly.IPTransport:
		return a.addDatagram(p)
	case reassembly.LAPB, reassembly.X25:
		return a.addLineFrame(p)
	case reassembly.ICMP:
		return a.addICMP(p)
	default:
		return Membership{}
	}
}

func (a *Analyzer) addSegment(p *reassembly.Packet) Membership {
	if f, ok := a.tcp.Add(p).(*tcpFlow); ok {
		return Membership{Flow: f.conn.FirstFrame}
	}
	return Membership{}
}

// Advance says how much time has passed since the first packet, and so releases
// the holes and flows whose time is up. Without it they wait for a limit or for Close.
func (a *Analyzer) Advance(elapsed time.Duration) {
	a.elapsed = elapsed
	a.tcp.Advance(elapsed)
	if a.datagrams.released.Len() > 0 || a.lines.cleared.Len() > 0 {
		a.expireDatagramFlows()
		a.expireCircuits()
	}
	if a.options.Live {
		a.warnOfTrouble()
	}
}

// StopReading says that the capture goes on past the last packet given, so that
// Close calls no request unanswered whose answer may be in the rest.
func (a *Analyzer) StopReading() { a.restUnread = true }

// Snapshot emits a provisional record for each open flow that has changed since the last call.
func (a *Analyzer) Snapshot() {
	for m := range a.packed.byAge.All {
		if m.unshown {
			a.packed.change(m, (*tcpFlow).snapshot)
		}
	}
	for s := range a.tcp.Streams {
		if f, ok := s.(*tcpFlow); ok {
			f.snapshot()
		}
	}
	for f := range a.datagrams.all {
		a.snapshotDatagramFlow(f)
	}
	a.snapshotLineFlows()
}

// Close ends the open flows of all the analyzers, in the order in which they
// began, and returns the counts of all their flows, PDUs and findings.
func Close(analyzers ...*Analyzer) (totals record.Totals) {
	type openFlow struct {
		analyzer *Analyzer
		number   uint64
		end      func()
	}
	var open []openFlow
	for _, a := range analyzers {
		for s := range a.tcp.Streams {
			if f, ok := s.(*tcpFlow); ok {
				open = append(open, openFlow{a, f.conn.FirstFrame, func() { a.tcp.Close(f.conn) }})
			}
		}
		for m := range a.packed.byAge.All {
			open = append(open, openFlow{a, m.number, func() { a.tcp.Close(a.packed.take(m)) }})
		}
		for f := range a.datagrams.all {
			open = append(open, openFlow{a, f.Ends.Flow, func() { a.endDatagramFlow(f, reassembly.CaptureEnded) }})
		}
		for f := range a.lines.all {
			open = append(open, openFlow{a, f.Ends.Flow, func() { a.endLineFlow(f) }})
		}
	}
	slices.SortStableFunc(open, func(x, y openFlow) int { return cmp.Compare(x.number, y.number) })
	for i := range open {
		if putOff := open[i].analyzer.options.Extras.OnOpenFlow; putOff != nil {
			putOff(open[i].end)
		} else {
			open[i].end()
		}
		open[i].end = nil // lets the flow be freed
	}
	for _, a := range analyzers {
		totals.Flows += a.out.Totals.Flows
		totals.Failed += a.out.Totals.Failed
		totals.Degraded += a.out.Totals.Degraded
		totals.PDUs += a.out.Totals.PDUs
		for severity, count := range a.out.Totals.Findings {
			totals.Findings[severity] += count
		}
	}
	return totals
}
