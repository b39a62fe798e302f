package dissect

import (
	"cmp"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/clnp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/aging"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Limits on the transport connections that run without TCP.
const (
	maxDatagramFlows = 4096 // in one analyzer, open or released
	maxFlowsOfPair   = 1024
	datagramIdle     = 48 * time.Hour
	// A released connection waits for its DC, and for DRs that are sent again.
	releaseLinger     = 30 * time.Second
	releaseLingerLive = time.Second
)

// datagramTable finds the transport connection of a TPDU by its addresses and references.
type datagramTable struct {
	segments       clnp.Receiver
	pairs          map[addressPair][]*datagramFlow // client first; the latest flow last
	open, released aging.Queue[*datagramFlow]
	now            int64
}

type addressPair [2]reassembly.Address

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

	frames, lastFrame uint64
	start, last       int64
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
	if t.pairs[f.pair] = slices.DeleteFunc(t.pairs[f.pair], func(other *datagramFlow) bool { return other == f }); len(t.pairs[f.pair]) == 0 {
		delete(t.pairs, f.pair)
	}
}

// touch counts a packet for its flow, after the TPDU in it was decoded.
func (t *datagramTable) touch(f *datagramFlow, p *reassembly.Packet) {
	if f.lastFrame != p.Frame {
		f.frames++
	}
	f.lastFrame, f.last = p.Frame, max(f.last, p.Time)
	if f.transport.Released() {
		t.released.Touch(&f.entry, t.now)
	} else {
		t.open.Touch(&f.entry, t.now)
	}
}

func (a *Analyzer) startDatagramFlow(p *reassembly.Packet, from record.Side) *datagramFlow {
	t := &a.datagrams
	var pair addressPair
	pair[from], pair[from.Peer()] = p.Src, p.Dst
	switch {
	case len(t.pairs[pair]) == maxFlowsOfPair:
		a.endDatagramFlow(slices.MinFunc(t.pairs[pair], func(x, y *datagramFlow) int { return cmp.Compare(x.lastFrame, y.lastFrame) }), reassembly.Crowded)
	case t.open.Len()+t.released.Len() < maxDatagramFlows:
	case t.released.Len() > 0:
		a.endDatagramFlow(t.released.Oldest(), reassembly.Finished)
	default:
		a.endDatagramFlow(t.open.Oldest(), reassembly.Crowded)
	}
	f := &datagramFlow{pair: pair, start: p.Time, last: p.Time}
	f.flow = a.newFlow(p.Frame, reassembly.End{Address: pair[0]}, reassembly.End{Address: pair[1]}, false)
	f.transport = a.transport.Open(&f.Flow, cotp.Datagram)
	f.session, f.entry.Item = f.transport, f
	if t.pairs == nil {
		t.pairs = map[addressPair][]*datagramFlow{}
	}
	t.pairs[pair] = append(t.pairs[pair], f)
	return f
}

func (a *Analyzer) expireDatagramFlows(elapsed time.Duration) {
	t := &a.datagrams
	t.now = int64(elapsed)
	linger := releaseLinger
	if a.options.Live {
		linger = releaseLingerLive
	}
	for t.released.IdleSince(int64(elapsed - linger)) {
		a.endDatagramFlow(t.released.Oldest(), reassembly.Finished)
	}
	for t.open.IdleSince(int64(elapsed - datagramIdle)) {
		a.endDatagramFlow(t.open.Oldest(), reassembly.Idle)
	}
}
