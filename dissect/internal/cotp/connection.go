package cotp

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxConnections is how many transport connections of one flow are followed and listed.
const maxConnections = 256

type state uint8

const (
	requested state = iota
	open
	joined // open, but its set-up was not captured
	released
	refused
	abandoned // the caller gave up before an answer
)

var stateNames = []string{
	requested: "requested", open: "open", joined: "joined", released: "released", refused: "refused", abandoned: "abandoned",
}

const unknownClass = -1

// connection is one transport connection.
type connection struct {
	channel uint16
	state   state
	caller  record.Side
	class   int8 // as proposed, then as chosen
	// ends holds what each side announced and sent.
	ends [2]transfer

	proposal, choice terms
	callingTSAP      []byte
	calledTSAP       []byte
	requests         int // CRs seen
	maxSize          int // 0 if not known

	// damaged is set once TPDUs of the connection may have gone unseen.
	damaged       bool
	blamedFormat  bool
	choiceChecked bool // against RFC 1007

	endedWith kind
	endedBy   record.Side
	endDetail byte
	endedAt   int64
}

// terms is what a CR proposes or a CC chooses.
type terms struct {
	size, preferred uint64
	seen            bool // whole and well formed
	class           int8
	format          byte // extendedBit and noFlowControlBit
	options         byte
	hasOptions      bool
	checksummed     bool
	alternatives    uint8 // a bit for each class
}

func (c *connection) ended() bool { return c.state >= released }

// negotiated reports whether the terms of the connection are known.
func (c *connection) negotiated() bool { return c.proposal.seen && c.choice.seen }

func (c *connection) lose(from record.Side, memory *proto.Budget) {
	c.damaged = true
	c.ends[from].lose(memory)
	if c.state == requested && from != c.caller {
		c.state = joined // the answer may have been in the gap
	}
}

func (c *connection) free(memory *proto.Budget) {
	c.ends[record.Client].free(memory)
	c.ends[record.Server].free(memory)
}

// route returns the connection of a TPDU, starting one if need be, or nil if it must have one and has none.
func (s *Session) route(out *proto.Out, t *tpdu) *connection {
	var latest *connection
	if n := len(s.connections); n > 0 {
		latest = s.connections[n-1]
	}
	switch {
	case t.kind == cr:
		return s.routeRequest(out, t, latest)
	case latest == nil:
		return s.join(out, t)
	case !t.hasDstRef() || s.carrier == RFC983 || s.carrier == Datagram || s.flow.Ends == nil:
		return latest
	}
	if c := s.find(out.From.Peer(), t.dstRef); c != nil {
		return c
	}
	if c := s.find(out.From, t.srcRef); c != nil && t.kind == dr && t.dstRef == 0 {
		return c // a caller that gives up does not know its peer's reference yet
	}
	if latest.class == 0 || latest.class == 1 || t.kind == cc && t.class() < 2 {
		return latest // these classes have the flow to themselves, and their peers are careless with references
	}
	return s.routeStray(out, t, latest)
}

// routeStray handles a TPDU of a multiplexing class whose reference is not known.
func (s *Session) routeStray(out *proto.Out, t *tpdu, latest *connection) *connection {
	receiver := out.From.Peer()
	if s.sawStart(out) && latest.requests > 0 {
		out.Report(refMismatch, "%v for reference 0x%04x, which the %v never assigned", t.kind, t.dstRef, receiver)
		if latest.state == requested && latest.caller == receiver && t.layout == unnumbered {
			return latest // it is still the answer, and what follows it is not to blame
		}
		return nil
	}
	for _, c := range slices.Backward(s.connections) {
		if !c.ends[receiver].hasRef && !c.ended() {
			c.ends[receiver].assign(t.dstRef)
			return c
		}
	}
	return s.join(out, t)
}

// sawStart reports whether every CR and CC before this TPDU is in the capture.
func (s *Session) sawStart(out *proto.Out) bool {
	if s.blind || out.Ahead {
		return false
	}
	return s.flow.FromStart == [2]bool{true, true}
}

func (s *Session) find(side record.Side, ref uint16) *connection {
	for _, c := range slices.Backward(s.connections) {
		if end := &c.ends[side]; end.hasRef && end.ref == ref {
			return c
		}
	}
	return nil
}

func (s *Session) routeRequest(out *proto.Out, t *tpdu, latest *connection) *connection {
	known := s.find(out.From, t.srcRef)
	switch {
	case latest != nil && s.carrier == Datagram:
		return latest // each flow is one connection
	case known != nil && known.caller == out.From && (known.state == requested || known.state == open && known.class == 4):
		return known // sent again
	case latest != nil && latest.requests == 0 && latest.caller == out.From && (latest.choice.seen || latest.state == refused):
		return latest // its answer overtook it
	}
	return s.add(out, &connection{state: requested, caller: out.From, class: unknownClass})
}

// join starts a connection whose CR was not seen.
func (s *Session) join(out *proto.Out, t *tpdu) *connection {
	c := &connection{state: joined, class: unknownClass}
	if t.kind == cc || t.kind == dr && t.srcRef == 0 && t.detail != reasonNormal && t.detail != reasonUnspecified && out.From == record.Server {
		c.state, c.caller = requested, out.From.Peer() // an answer, so there was a request
	}
	if t.hasDstRef() && s.carrier != RFC983 {
		c.ends[out.From.Peer()].assign(t.dstRef)
	}
	return s.add(out, c)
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

// release handles a DR, DC or ER.
func (s *Session) release(out *proto.Out, c *connection, t *tpdu) {
	if c.ended() {
		return
	}
	c.endedWith, c.endedBy, c.endDetail, c.endedAt = t.kind, out.From, t.detail, out.Time
	switch {
	case t.kind == dc: // its DR was not captured
		c.state, c.endedBy = released, out.From.Peer()
	case c.state != requested:
		c.state = released
	case out.From == c.caller:
		c.state = abandoned
	default:
		c.state = refused
		s.refused++
	}
	for side := range c.ends {
		c.ends[side].reopen(out.Time)
		s.freeze(c, record.Side(side), out.Time)
	}
}
