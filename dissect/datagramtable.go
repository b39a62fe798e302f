package dissect

import (
	"cmp"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/clnp"
	"github.com/tpktdump/tpktdump/dissect/internal/cotp"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/aging"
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
	// repeatTime is how late a CR for an answered connection is still a repeat, not a restart.
	repeatTime = int64(10 * time.Second)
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
	pair     addressPair
	refs     [2]uint16 // by side; 0 if not known
	released bool
	entry    aging.Entry[*datagramFlow]

	frames, lastFrame uint64
	start, last       int64
}

func (f *datagramFlow) sideOf(address reassembly.Address) record.Side {
	if address == f.pair[record.Client] {
		return record.Client
	}
	return record.Server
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

// find returns the flow in which owner has that reference, and was last active.
func (t *datagramTable) find(owner, peer reassembly.Address, ref uint16) (found *datagramFlow) {
	for side, pair := range [...]addressPair{{owner, peer}, {peer, owner}} {
		for _, f := range t.pairs[pair] {
			if f.refs[side] == ref && (ref != 0 || !f.released) && (found == nil || f.lastFrame > found.lastFrame) {
				found = f
			}
		}
	}
	return found
}

func (t *datagramTable) remove(f *datagramFlow) {
	f.entry.Remove()
	if t.pairs[f.pair] = slices.DeleteFunc(t.pairs[f.pair], func(other *datagramFlow) bool { return other == f }); len(t.pairs[f.pair]) == 0 {
		delete(t.pairs, f.pair)
	}
}

// routeDatagram returns the flow of a TPDU, or nil if the octets are neither sound nor part of one.
func (a *Analyzer) routeDatagram(p *reassembly.Packet, route cotp.Route) *datagramFlow {
	t := &a.datagrams
	f := a.findDatagramFlow(p, route)
	if f == nil {
		if !route.Sound {
			return nil
		}
		f = a.startDatagramFlow(p, route)
	}
	from := f.sideOf(p.Src)
	f.refs[from], f.refs[from.Peer()] = cmp.Or(f.refs[from], route.SrcRef), cmp.Or(f.refs[from.Peer()], route.DstRef)
	if f.lastFrame != p.Frame {
		f.frames++
	}
	f.lastFrame, f.last = p.Frame, max(f.last, p.Time)
	if f.released = f.released || route.Release; f.released {
		t.released.Touch(&f.entry, t.now)
	} else {
		t.open.Touch(&f.entry, t.now)
	}
	return f
}

func (a *Analyzer) findDatagramFlow(p *reassembly.Packet, route cotp.Route) *datagramFlow {
	t := &a.datagrams
	if route.Request {
		f := t.find(p.Src, p.Dst, route.SrcRef)
		if f != nil && (f.released || f.sideOf(p.Src) != record.Client || f.PDUs[record.Server] > 0 && p.Time-f.start > repeatTime) {
			a.endDatagramFlow(f, reassembly.Replaced)
			return nil
		}
		return f
	}
	if route.DstRef == 0 && route.SrcRef != 0 {
		return t.find(p.Src, p.Dst, route.SrcRef)
	}
	if f := t.find(p.Dst, p.Src, route.DstRef); f != nil || route.Confirm {
		return f
	}
	if route.SrcRef != 0 {
		return t.find(p.Src, p.Dst, route.SrcRef)
	}
	// In mid-connection each direction shows only its receiver's reference, so it
	// is paired with the latest flow that still lacks one.
	if route.Sound {
		return t.find(p.Dst, p.Src, 0)
	}
	return nil
}

func (a *Analyzer) startDatagramFlow(p *reassembly.Packet, route cotp.Route) *datagramFlow {
	t := &a.datagrams
	pair := addressPair{p.Src, p.Dst}
	if route.Confirm {
		pair = addressPair{p.Dst, p.Src}
	}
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
	f.session, f.entry.Item = a.transport.Open(&f.Flow, cotp.Datagram), f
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
