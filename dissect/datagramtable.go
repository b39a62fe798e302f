package dissect

import (
	"cmp"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/clnp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/aging"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Limits on the transport connections that run without TCP.
const (
	// memoryPerDatagramFlow is the analyzer's memory for each that it may keep, open or released.
	memoryPerDatagramFlow = 4 << 10
	maxFlowsOfPair        = 1024
	// A released connection waits for its DC, and for DRs that are sent again.
	releaseLinger     = 30 * time.Second
	releaseLingerLive = time.Second
)

// datagramTable finds the transport connection of a TPDU by its addresses and references.
type datagramTable struct {
	segments       clnp.Receiver
	pairs          map[addressPair][]*datagramFlow // the latest flow last
	open, released aging.Queue[*datagramFlow]
	capacity       int
}

// datagramFlow is one transport connection without TCP.
type datagramFlow struct {
	*flow
	transport *cotp.Session
	pair      addressPair
	entry     aging.Entry[*datagramFlow]

	// refs holds each side's reference, or 0, and numbers the number in its last TPDU.
	refs    [2]uint16
	numbers [2]uint32

	connectionless    bool
	called, confirmed bool // a CR, a CC was seen
	underWay          bool // the client has sent more than CRs

	frames      uint64
	start       int64 // the capture's time of the first frame
	first, last proto.Event
	lastSeen    time.Duration // the analyzer's clock at the last frame
}

// all yields every flow.
func (t *datagramTable) all(yield func(*datagramFlow) bool) {
	for _, queue := range [...]*aging.Queue[*datagramFlow]{&t.open, &t.released} {
		for f := range queue.All {
			if !yield(f) {
				return
			}
		}
	}
}

func (t *datagramTable) remove(f *datagramFlow) {
	f.entry.Remove()
	rest := slices.DeleteFunc(t.pairs[f.pair], func(other *datagramFlow) bool { return other == f })
	if len(rest) == 0 {
		delete(t.pairs, f.pair)
	} else {
		t.pairs[f.pair] = rest
	}
}

// touchDatagramFlow counts a packet for its flow, after the TPDU in it was decoded.
func (a *Analyzer) touchDatagramFlow(f *datagramFlow, p *reassembly.Packet) {
	if f.last.Frame != p.Frame {
		f.frames++
	}
	f.last = proto.Event{Frame: p.Frame, Time: max(f.last.Time, p.Time-p.ClockStep)}
	f.lastSeen = a.elapsed
	queue := &a.datagrams.open
	if f.transport.Released() {
		queue = &a.datagrams.released
	}
	queue.Touch(&f.entry, int64(a.elapsed))
}

func (a *Analyzer) startDatagramFlow(p *reassembly.Packet, from record.Side) *datagramFlow {
	pair := bothWays(p)[from]
	a.makeRoomForDatagramFlow(pair)

	f := &datagramFlow{pair: pair, start: p.Time}
	f.first = proto.Event{Frame: p.Frame, Time: p.Time - p.ClockStep}
	f.last.Time = f.first.Time
	f.flow = a.newFlow(p.Frame, reassembly.End{Address: pair[record.Client]}, reassembly.End{Address: pair[record.Server]}, false)
	linkOf(p, from).addTo(f.Ends)
	f.transport = a.transport.Open(&f.Flow, cotp.Datagram)
	f.session = f.transport
	f.entry.Item = f

	t := &a.datagrams
	if t.pairs == nil {
		t.pairs = map[addressPair][]*datagramFlow{}
	}
	t.pairs[pair] = append(t.pairs[pair], f)
	return f
}

func (a *Analyzer) makeRoomForDatagramFlow(pair addressPair) {
	t := &a.datagrams
	switch {
	case len(t.pairs[pair]) == maxFlowsOfPair:
		quietest := slices.MinFunc(t.pairs[pair], func(x, y *datagramFlow) int { return cmp.Compare(x.last.Frame, y.last.Frame) })
		a.endDatagramFlow(quietest, reassembly.Crowded)
	case t.open.Len()+t.released.Len() < t.capacity:
	case t.released.Len() > 0:
		a.endDatagramFlow(t.released.Oldest(), reassembly.Finished)
	default:
		a.endDatagramFlow(t.open.Oldest(), reassembly.Crowded)
	}
}

func (a *Analyzer) linger() time.Duration {
	if a.options.Live {
		return releaseLingerLive
	}
	return releaseLinger
}

func (a *Analyzer) expireDatagramFlows() {
	released := &a.datagrams.released
	for released.IdleSince(int64(a.elapsed - a.linger())) {
		a.endDatagramFlow(released.Oldest(), reassembly.Finished)
	}
}
