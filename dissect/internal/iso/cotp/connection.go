package cotp

import (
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
	channel   uint16
	state     state
	caller    record.Side
	class     int8 // as proposed, then as chosen
	confirmed bool // a CC was seen, at least as far as its class
	maxSize   int  // 0 if not known
	// ends holds what each side announced and sent.
	ends [2]transfer

	proposal, choice terms
	callingTSAP      []byte
	calledTSAP       []byte
	requests         int // CRs seen

	// damaged is set once TPDUs of the connection may have gone unseen.
	damaged bool
	// doubled is set if the capture seems to hold each datagram twice.
	doubled bool
	// blamedFormat is set after a finding that the ends disagree on the terms.
	blamedFormat                                 bool
	blamedSilence, blamedDefault                 bool
	blamedChecksum, blamedAfterER, choiceChecked bool // against RFC 1007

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
	c.ends[from.Peer()].window.known = false
	if c.state == requested && from != c.caller {
		c.state = joined // the answer may have been in the gap
	}
}

func (c *connection) free(memory *proto.Budget) {
	c.ends[record.Client].free(memory)
	c.ends[record.Server].free(memory)
}

// release handles a DR, DC or ER.
func (s *Session) release(out *proto.Out, c *connection, t *tpdu) {
	if c.ended() && (c.endedWith != dc || t.kind != dr) {
		return
	}
	c.endedWith, c.endedBy, c.endDetail, c.endedAt = t.kind, out.From, t.detail, out.Time
	switch {
	case t.kind == dc: // its DR was not captured, or comes late
		c.state, c.endedBy = released, out.From.Peer()
	case c.state != requested:
		c.state = released
	case out.From == c.caller && t.dstRef != 0 && (out.Ahead || s.carrier == Datagram):
		c.state = released // it knows its peer's reference, so the capture missed the CC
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

// transferWithoutConfirm follows a numbered TPDU on a connection that is not known to be open.
func (s *Session) transferWithoutConfirm(out *proto.Out, c *connection, t *tpdu) {
	switch {
	case c.ended():
	case out.Ahead:
		c.state, s.blind = joined, true // the CC may lie in what was not captured
	case !s.onTCP() || !s.sawStart(out) || s.expedited.main != 0:
		c.state = joined
	case t.kind == dt:
		if !s.blamedNoCR && c.requests == 0 {
			out.Report(dataBeforeConnect, "DT on a new TCP connection, with no CR and CC before it")
		} else if !s.blamedNoCR {
			out.Report(dataBeforeConnect, "DT before the CR was answered by a CC")
		}
		if s.blamedNoCR = true; out.From != c.caller {
			c.state = joined // a caller that does not wait may still be refused
		}
	}
}

// Released reports whether the latest transport connection has ended.
func (s *Session) Released() bool {
	latest := s.latest()
	return latest != nil && latest.ended()
}
