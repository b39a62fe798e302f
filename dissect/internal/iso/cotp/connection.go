package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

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
	requested: "requested",
	open:      "open",
	joined:    "joined",
	released:  "released",
	refused:   "refused",
	abandoned: "abandoned",
}

// UnknownClass stands for the class of a connection whose CR and CC were not read.
const UnknownClass = -1

// connection is one transport connection. What class 0 can do without lies behind pointers.
type connection struct {
	asked, answered proto.Event
	// tsaps holds the two TSAP parameters, as they are encoded.
	tsaps string
	dts   [2]uint64 // by sender

	transfer *transfer         // nil until there are numbers, credit, timers or EDs to follow
	joining  *[2]proto.Message // by sender; nil until a TSDU spans several DTs
	ending   *Ending           // nil until a DR, DC or ER

	proposal, choice terms

	refs     [2]uint16 // by the side that assigned it
	hasRef   [2]bool
	channel  uint16
	reported reportedOnce

	state     state
	caller    record.Side
	class     int8  // as proposed, then as chosen
	requests  uint8 // CRs seen, up to 255
	confirmed bool  // a CC was seen, at least as far as its class
	// incomplete is set once TPDUs of the connection may have gone unseen.
	incomplete bool
	// disputed is set after a finding that the ends disagree on the terms.
	disputed bool
}

// transfer is the state of classes 1 to 4.
type transfer struct {
	ends [2]sender

	confirms int // CCs seen, the capture's copies aside
	// established is set once the caller has used the reference in the CC (RFC 905 §12.2.2.2).
	established bool
	// split is set once the connection has used a second network connection.
	split bool
	// duplicated is set if the capture seems to hold each datagram twice.
	duplicated bool
}

// sender is what one end has sent, and what its peer allows it to send.
type sender struct {
	resequencer
	window    window
	expedited expeditedState
	timers    timers

	aks, retransmissions uint64
	// undefinedParameter is set while a DT that has one is not acknowledged.
	undefinedParameter *sentTPDU
}

// sentTPDU remembers a DT or ED that only a later TPDU can judge.
type sentTPDU struct {
	number uint32
	frame  uint64
	time   int64 // for printing
}

// end returns the state of one side, which is made when it is first needed.
func (c *connection) end(side record.Side) *sender {
	if c.transfer == nil {
		c.transfer = new(transfer)
	}
	return &c.transfer.ends[side]
}

func (c *connection) ended() bool { return c.state >= released }

func (c *connection) inUse() bool { return c.state == open || c.state == joined }

// negotiated reports whether the terms of the connection are known.
func (c *connection) negotiated() bool { return c.proposal.seen && c.choice.seen }

func (c *connection) assignRef(side record.Side, ref uint16) {
	c.refs[side] = ref
	c.hasRef[side] = true
}

// keepTSAPs copies the TSAPs of a CR or CC.
func (c *connection) keepTSAPs(t *tpdu.TPDU) {
	var room [64]byte
	kept := room[:0]
	for _, code := range [...]byte{tpdu.CallingTSAPCode, tpdu.CalledTSAPCode} {
		tsap := t.Parameter(code)
		if tsap != nil {
			kept = append(kept, code, byte(len(tsap)))
			kept = append(kept, tsap...)
		}
	}
	c.tsaps = string(kept)
}

// tsap returns the calling or the called TSAP, or nil.
func (c *connection) tsap(code byte) []byte {
	kept := tpdu.TPDU{Variable: []byte(c.tsaps)}
	return kept.Parameter(code)
}

// inOrder reports whether the connection's TPDUs are seen in the order in which
// each end sent them, with none missing but in a gap.
func (s *Session) inOrder(c *connection) bool {
	split := c.transfer != nil && c.transfer.split
	return s.carrier != Datagram && !split
}

// sawAll reports whether the capture has every TPDU of the connection that the
// current one's sender had sent or received.
func (s *Session) sawAll(out *proto.Out, c *connection) bool {
	return s.inOrder(c) && c.checkable(out) && !s.isPasted()
}

// checkable reports whether the terms are known and agreed, and no TPDU is known to be missing.
func (c *connection) checkable(out *proto.Out) bool {
	return c.negotiated() && !c.disputed && !c.incomplete && !out.Ahead
}

func (c *connection) lose(from record.Side, memory *proto.Budget) {
	c.incomplete = true
	c.tearTSDU(from, memory)
	if c.transfer != nil {
		c.end(from).stopCounting(memory)
		c.end(from.Peer()).window.known = false
	}
	if c.state == requested && from != c.caller {
		c.state = joined // the answer may have been in the gap
	}
}

func (c *connection) free(memory *proto.Budget) {
	for side := record.Client; side <= record.Server; side++ {
		if c.joining != nil {
			c.joining[side].Reset(memory)
		}
		if c.transfer != nil {
			c.end(side).dropEarly(memory)
		}
	}
}
