package cotp

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

func (s *Session) latest() *connection {
	if n := len(s.connections); n > 0 {
		return s.connections[n-1]
	}
	return nil
}

func (s *Session) find(side record.Side, ref uint16) *connection {
	for _, c := range slices.Backward(s.connections) {
		if end := &c.ends[side]; end.hasRef && end.ref == ref {
			return c
		}
	}
	return nil
}

// waiting returns the latest connection whose CR, from that side, has no answer.
func (s *Session) waiting(caller record.Side) *connection {
	for _, c := range slices.Backward(s.connections) {
		if c.state == requested && c.caller == caller {
			return c
		}
	}
	return nil
}

func (s *Session) onTCP() bool { return s.carrier == RFC1006 || s.carrier == RFC983 }

// sawStart reports whether every CR and CC before this TPDU is in the capture.
// XOT calls Lost if a circuit has a past that its TCP connection does not show.
func (s *Session) sawStart(out *proto.Out) bool {
	return !s.blind && !out.Ahead && s.flow.FromStart == [2]bool{true, true}
}

// route returns the connection of a TPDU, starting one if need be, or nil if it must have one and has none.
func (s *Session) route(out *proto.Out, t *tpdu) *connection {
	latest := s.latest()
	switch {
	case t.kind == cr:
		return s.routeRequest(out, t, latest)
	case latest == nil:
		return s.join(out, t)
	case !t.hasDstRef() || s.carrier == RFC983 || s.flow.Ends == nil && t.layout == unnumbered:
		return latest
	case s.carrier == Datagram:
		return routeDatagram(out, t, latest)
	}
	if c := s.find(out.From.Peer(), t.dstRef); c != nil {
		return c
	}
	if c := s.find(out.From, t.srcRef); c != nil && t.hasSrcRef() && t.dstRef == 0 && t.kind != cc {
		return c // a caller that gives up does not know its peer's reference yet
	}
	if latest.class == 0 || latest.class == 1 || t.kind == cc && t.class() < 2 {
		return latest // these classes have the flow to themselves, and their peers are careless with references
	}
	return s.routeStray(out, t, latest)
}

// routeDatagram keeps from a flow's one connection the release of its twin: a
// repeated CR can get a second CC, which the caller then turns down (RFC 905 §6.9).
func routeDatagram(out *proto.Out, t *tpdu, c *connection) *connection {
	own, peer := &c.ends[out.From], &c.ends[out.From.Peer()]
	if c.negotiated() && t.hasSrcRef() && (t.dstRef != 0 && t.dstRef != peer.ref || t.srcRef != 0 && t.srcRef != own.ref) {
		return nil
	}
	if !peer.hasRef && t.dstRef != 0 {
		peer.assign(t.dstRef)
	}
	return c
}

// routeStray handles a TPDU of a multiplexing class whose reference is not known.
func (s *Session) routeStray(out *proto.Out, t *tpdu, latest *connection) *connection {
	receiver := out.From.Peer()
	var answered *connection
	if t.kind == cc || t.kind == dr || t.kind == er {
		answered = s.waiting(receiver)
	}
	switch {
	case answered != nil && t.kind != cc && t.dstRef == 0:
		return answered // whoever cannot read a CR has no reference to answer to
	case s.sawStart(out) && latest.requests > 0:
		s.reportStray(out, t)
		return answered // it is still the answer
	}
	for _, c := range slices.Backward(s.connections) {
		if !c.ends[receiver].hasRef && !c.ended() {
			c.ends[receiver].assign(t.dstRef)
			return c
		}
	}
	return s.join(out, t)
}

// reportStray blames each side once, since a wrong reference is used again and again.
func (s *Session) reportStray(out *proto.Out, t *tpdu) {
	receiver := out.From.Peer()
	echoes := t.kind == dc && s.blamedRef[receiver] // a DC repeats the references of any DR
	if !s.blamedRef[out.From] && !echoes && t.fault == sound {
		s.blamedRef[out.From] = true
		out.Report(refMismatch, "%v for reference 0x%04x, which the %v never assigned", t.kind, t.dstRef, receiver)
	}
	s.doubt()
}

func (s *Session) routeRequest(out *proto.Out, t *tpdu, latest *connection) *connection {
	// Such a connection began with its answer, or with a CR that could not be read.
	lacksRequest := func(c *connection) bool {
		return c != nil && c.requests == 0 && c.caller == out.From && (c.state == requested || c.state == refused || c.state == open)
	}
	known := s.find(out.From, t.srcRef)
	switch {
	case latest != nil && s.carrier == Datagram:
		return latest // each flow is one connection
	case lacksRequest(known):
		return known
	case known != nil && known.caller == out.From && (known.state == requested || known.state == open && known.class == 4):
		return known // sent again
	case lacksRequest(latest):
		return latest
	}
	return s.add(out, &connection{state: requested, caller: out.From, class: unknownClass})
}

// noteAttempt lets a flow's first CR count as a request, although it cannot be read.
func (s *Session) noteAttempt(out *proto.Out, t *tpdu) {
	if t.kind == cr && len(s.connections) == 0 {
		s.add(out, &connection{state: requested, caller: out.From, class: unknownClass})
	}
}

// join starts a connection whose CR was not seen.
func (s *Session) join(out *proto.Out, t *tpdu) *connection {
	c := &connection{state: joined, class: unknownClass}
	if t.kind == cc || out.From == record.Server && s.isRefusal(t) {
		c.state, c.caller = requested, out.From.Peer() // an answer, so there was a request
	}
	if t.hasDstRef() && s.carrier != RFC983 {
		c.ends[out.From.Peer()].assign(t.dstRef)
	}
	return s.add(out, c)
}

// isRefusal reports whether a TPDU of the server must be a no to a CR that was not seen.
func (s *Session) isRefusal(t *tpdu) bool {
	if s.onTCP() && s.flow.FromStart[record.Server] && s.opened == 0 && !s.blind {
		return t.kind == dr || t.kind == er // it is the first thing that the server says
	}
	return t.refuses()
}

// refuses reports whether a DR comes from an end that never assigned a reference
// (RFC 905 §6.6.3). Class 0 peers say goodbye that way too.
func (t *tpdu) refuses() bool {
	return t.kind == dr && t.srcRef == 0 && t.detail != reasonNormal && t.detail != reasonUnspecified
}

func (s *Session) add(out *proto.Out, c *connection) *connection {
	if len(s.connections) == maxConnections {
		oldest := slices.IndexFunc(s.connections, (*connection).ended)
		if oldest < 0 {
			out.Report(tooManyConnections, "more than %d transport connections are open; the oldest is no longer followed", maxConnections)
			oldest = 0
		}
		s.blind = true
		s.connections[oldest].free(s.flow.Memory)
		s.connections = slices.Delete(s.connections, oldest, oldest+1)
	}
	c.channel = uint16(s.opened)
	s.opened++
	s.connections = append(s.connections, c)
	return c
}
