package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// route returns the connection of a TPDU (RFC 905 §6.9.4.2), starting one if
// need be, or nil if it must have one and has none.
func (s *Session) route(out *proto.Out, t *tpdu.TPDU) *connection {
	latest := s.latest()
	switch {
	case t.Type == tpdu.CR:
		return s.routeRequest(out, t, latest)
	case latest == nil:
		return s.join(out, t)
	case !t.HasDstRef() || s.carrier == RFC983:
		return latest
	case s.isPasted() && t.Format == tpdu.Unnumbered:
		return latest
	case s.carrier == Datagram:
		return routeDatagram(out, t, latest)
	}

	c := s.find(out.From.Peer(), t.DstRef)
	if c != nil {
		return c
	}
	// A caller that gives up does not know its peer's reference yet.
	if t.HasSrcRef() && t.DstRef == 0 && t.Type != tpdu.CC {
		c = s.find(out.From, t.SrcRef)
	}
	if c != nil {
		return c
	}
	// Classes 0 and 1 have the flow to themselves, and their peers are careless with references.
	choosesLowClass := t.Type == tpdu.CC && t.Class < 2
	if latest.ownsFlow() || choosesLowClass {
		return latest
	}
	return s.routeUnknownRef(out, t, latest)
}

// ownsFlow reports whether the connection's class has no multiplexing.
func (c *connection) ownsFlow() bool { return c.class == 0 || c.class == 1 }

// routeDatagram returns the flow's one connection, unless the TPDU is about a
// duplicate of it: a repeated CR can get a second CC, which the caller then
// turns down (RFC 905 §6.9.4.2 e).
func routeDatagram(out *proto.Out, t *tpdu.TPDU, c *connection) *connection {
	receiver := out.From.Peer()
	otherDstRef := t.DstRef != 0 && t.DstRef != c.refs[receiver]
	otherSrcRef := t.SrcRef != 0 && t.SrcRef != c.refs[out.From]
	namesAnother := otherDstRef || otherSrcRef
	if c.negotiated() && t.HasSrcRef() && namesAnother {
		return nil
	}
	if !c.hasRef[receiver] && t.DstRef != 0 {
		c.assignRef(receiver, t.DstRef)
	}
	return c
}

// routeUnknownRef handles a TPDU of a multiplexing class whose reference is not known.
func (s *Session) routeUnknownRef(out *proto.Out, t *tpdu.TPDU, latest *connection) *connection {
	receiver := out.From.Peer()
	var answered *connection
	if t.Type == tpdu.CC || t.Type == tpdu.DR || t.Type == tpdu.ER {
		answered = s.waiting(receiver)
	}
	switch {
	case answered != nil && t.Type != tpdu.CC && t.DstRef == 0:
		return answered // whoever cannot read a CR has no reference to answer to
	case s.sawStart(out) && latest.requests > 0:
		s.reportUnknownRef(out, t)
		return answered // it is still the answer
	}

	for c := range s.newestFirst {
		if !c.hasRef[receiver] && !c.ended() {
			c.assignRef(receiver, t.DstRef)
			return c
		}
	}
	return s.join(out, t)
}

func (s *Session) reportUnknownRef(out *proto.Out, t *tpdu.TPDU) {
	receiver := out.From.Peer()
	repeatsWrongDR := t.Type == tpdu.DC && s.reported.has(onceRef[receiver])
	if !repeatsWrongDR && t.Fault == tpdu.NoFault && s.reported.first(onceRef[out.From]) {
		out.Report(refMismatch, "%v for reference 0x%04x, which the %v never assigned", t.Type, t.DstRef, receiver)
	}
	s.markIncomplete()
}

func (s *Session) routeRequest(out *proto.Out, t *tpdu.TPDU, latest *connection) *connection {
	known := s.find(out.From, t.SrcRef)
	switch {
	case latest != nil && s.carrier == Datagram:
		return latest // each flow is one connection
	case known != nil && known.lacksRequest(out.From):
		return known
	case known != nil && known.mayRepeatRequest(out):
		return known
	case latest != nil && latest.lacksRequest(out.From) && !latest.goesByReference():
		return latest
	}

	flowIsTaken := latest != nil && latest.ownsFlow() && latest.state == open
	if flowIsTaken && !latest.incomplete && !s.isPasted() {
		out.Report(secondRequest, "CR although a class %d connection, which cannot share its network connection, is open", latest.class)
		s.more().secondRequest = out.Now()
	}
	return s.add(out, requested, out.From)
}

// lacksRequest reports whether the connection began with its answer, or with a CR that could not be read.
func (c *connection) lacksRequest(caller record.Side) bool {
	atSetup := c.state == requested || c.state == refused || c.state == open
	return c.requests == 0 && c.caller == caller && atSetup
}

// goesByReference reports whether only a CR with the reference in the connection's CC can be its own.
func (c *connection) goesByReference() bool { return c.confirmed && !c.ownsFlow() }

// mayRepeatRequest reports whether a CR with the connection's reference is its own, sent again.
func (c *connection) mayRepeatRequest(out *proto.Out) bool {
	if c.caller != out.From {
		return false
	}
	if c.class == 4 {
		return !c.ended() || c.justRefused(out.Now().Time)
	}
	return c.state == requested
}

// noteUnreadableRequest lets a flow's first CR count as a request, although it cannot be read.
func (s *Session) noteUnreadableRequest(out *proto.Out, t *tpdu.TPDU) {
	if t.Type == tpdu.CR && !s.hasFirst {
		s.add(out, requested, out.From).asked = out.Now()
	}
}

// join starts a connection whose CR was not seen.
func (s *Session) join(out *proto.Out, t *tpdu.TPDU) *connection {
	var c *connection
	isAnswer := t.Type == tpdu.CC || out.From == record.Server && s.isRefusal(t)
	if isAnswer {
		c = s.add(out, requested, out.From.Peer())
	} else {
		c = s.add(out, joined, record.Client)
	}
	if t.HasDstRef() && s.carrier != RFC983 {
		c.assignRef(out.From.Peer(), t.DstRef)
	}
	return c
}

// isRefusal reports whether a TPDU of the server must be a no to a CR that was not seen.
func (s *Session) isRefusal(t *tpdu.TPDU) bool {
	isServersFirst := s.onTCP() && s.flow.FromStart[record.Server] && !s.hasFirst && !s.setupMissed
	if isServersFirst {
		return t.Type == tpdu.DR || t.Type == tpdu.ER
	}
	return t.IsRefusal()
}

// sessionOf returns the session that holds a TPDU's connection. That is another
// one if class 4 is split over several TCP connections (RFC 905 §6.23).
func (s *Session) sessionOf(out *proto.Out, t *tpdu.TPDU) *Session {
	receiver := out.From.Peer()
	if t.Type == tpdu.CR || s.isPasted() || s.find(receiver, t.DstRef) != nil {
		return s
	}
	use := s.shared.references[s.hostPair(receiver)].latestUse(t.DstRef)
	if use == nil || !use.canMove() {
		return s
	}

	if use.session != nil && use.side == receiver && use.class == 4 {
		c := use.session.find(receiver, t.DstRef)
		if c != nil && c.transfer != nil {
			c.transfer.split = true
			s.more().mainFlow = use.session.flow.Ends.Flow
			return use.session
		}
	}

	// The connection has moved here (§6.12), or the other host opened this TCP
	// connection. Each flow then shows a part of it.
	s.setupMissed = true
	if use.session != nil {
		use.session.markIncomplete()
	}
	return s
}
