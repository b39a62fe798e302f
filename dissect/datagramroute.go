package dissect

import (
	"cmp"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// repeatTime is how late a CR for a connection under way is still a repeat, not a restart.
const repeatTime = int64(10 * time.Second)

// routeDatagram returns the flow of a TPDU and its sender, or nil if the octets
// are neither plausible nor between two hosts that have a flow.
func (a *Analyzer) routeDatagram(p *reassembly.Packet, route *cotp.Route) (*datagramFlow, record.Side) {
	f, from := a.datagrams.find(p, route)
	if f != nil && route.Role == cotp.Request && route.Plausible && f.restartedBy(p, from) {
		a.endDatagramFlow(f, reassembly.Replaced)
		f = nil
	}
	if !route.Plausible {
		return f, from
	}
	if f == nil {
		from = record.Client
		if route.Role == cotp.Confirm || route.Role == cotp.Refusal {
			from = record.Server
		}
		f = a.startDatagramFlow(p, from)
		f.connectionless = route.Role == cotp.Connectionless
	}
	f.learn(route, from)
	return f, from
}

// restartedBy reports whether a CR with the flow's reference starts a new connection.
func (f *datagramFlow) restartedBy(p *reassembly.Packet, from record.Side) bool {
	late := p.Time-p.ClockStep-f.first.Time > repeatTime
	joinedLate := !f.called && !f.confirmed
	switch {
	case from != record.Client:
		return true
	case !f.called && !f.underWay:
		return late // the answer overtook it
	case f.transport.Released():
		return !f.transport.Refused(p.Time - p.ClockStep) // a CR may cross its refusal
	}
	return f.underWay && (late || joinedLate)
}

func (f *datagramFlow) learn(route *cotp.Route, from record.Side) {
	f.refs[from] = cmp.Or(f.refs[from], route.SrcRef)
	f.refs[from.Peer()] = cmp.Or(f.refs[from.Peer()], route.DstRef)
	f.numbers[from] = route.Number
	switch {
	case route.Role == cotp.Request:
		f.called = true
	case route.Role == cotp.Confirm && !f.confirmed:
		f.confirmed = true
		f.refs[from] = route.SrcRef // it knows better than any pairing
	case from == record.Client:
		f.underWay = true
	}
}

// waiting reports whether the flow has only CRs so far.
func (f *datagramFlow) waiting() bool { return f.called && !f.underWay && f.PDUs[record.Server] == 0 }

// fit grades a flow, in which a TPDU would come from that side, as the TPDU's own. The highest wins.
type fit uint8

const (
	noFit      fit = iota
	sameHosts      // for what names no connection
	lacksRef       // the flow has yet to learn the reference that the TPDU is sent to
	numbersFit     // as lacksRef, and the TPDU acknowledges the flow's last one
	bySource
	byDestination
)

func (f *datagramFlow) fit(route *cotp.Route, from record.Side) fit {
	own, peer := f.refs[from], f.refs[from.Peer()]
	isConnectionless := route.Role == cotp.Connectionless
	// A reference of zero names a connection only in a CR that is sent again.
	mayRepeatCR := f.called && from == record.Client
	ownRefCounts := own != 0 || mayRepeatCR
	switch {
	case route.Plausible && f.connectionless != isConnectionless:
		return noFit
	case isConnectionless || route.Role == cotp.Unaddressed:
		return sameHosts
	case route.Role == cotp.Request && route.SrcRef == own && ownRefCounts:
		return bySource
	case route.Role != cotp.Request && route.DstRef != 0 && route.DstRef == peer:
		return byDestination
	case route.Role != cotp.Confirm && route.SrcRef != 0 && route.SrcRef == own:
		return bySource
	case !route.Plausible:
		return sameHosts
	case route.Role == cotp.Request || f.transport.Released():
		return noFit
	}
	return f.guess(route, from)
}

// guess pairs the directions where the CC was not seen, since each shows only its receiver's reference.
func (f *datagramFlow) guess(route *cotp.Route, from record.Side) fit {
	own, peer := f.refs[from], f.refs[from.Peer()]
	answersCR := from == record.Server && f.waiting()
	otherSource := route.SrcRef != 0 && own != 0
	mayLackRef := peer == 0 || answersCR
	switch {
	case route.DstRef == 0 && mayLackRef:
		return lacksRef
	case peer != 0 || route.Role == cotp.Confirm || otherSource:
		return noFit
	case f.waiting() && route.Number != 0:
		return noFit // it belongs to an older connection
	case route.Number == f.numbers[from.Peer()]+1:
		return numbersFit
	}
	return lacksRef
}

// find returns the flow that fits a TPDU best, or of several the last to be active, and the sender's side.
func (t *datagramTable) find(p *reassembly.Packet, route *cotp.Route) (found *datagramFlow, from record.Side) {
	best := noFit
	for side, pair := range bothWays(p) {
		for _, f := range t.pairs[pair] {
			grade := f.fit(route, record.Side(side))
			newerEqual := grade == best && found != nil && f.last.Frame > found.last.Frame
			if grade > best || newerEqual {
				found = f
				from = record.Side(side)
				best = grade
			}
		}
	}
	return found, from
}
