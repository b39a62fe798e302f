package cotp

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// transfer is one end of a connection: what it announced, and the data that it sends.
type transfer struct {
	tsdu   proto.Message
	window window    // granted by the peer
	early  []earlyDT // DTs that overtook one before them

	ref      uint16
	hasRef   bool
	counting bool   // next is known
	next     uint32 // number of the next new DT

	ackTime, inactivity time.Duration // as announced; 0 if not
	lastSent            int64
	unackedSince        int64 // time of the oldest DT that has no AK; 0 if there is none

	dts, aks, eds, retransmissions uint64
	// stalled counts the retransmissions since the last AK that brought progress.
	stalled int
}

func (e *transfer) assign(ref uint16) { e.ref, e.hasRef = ref, true }

func (e *transfer) lose(memory *proto.Budget) {
	if e.tsdu.Unfinished() {
		e.tsdu.Tear(memory)
	}
	e.counting = false
	e.dropEarly(memory)
}

func (e *transfer) free(memory *proto.Budget) {
	e.tsdu.Reset(memory)
	e.dropEarly(memory)
}

// numbering does the arithmetic of 7-bit or 31-bit TPDU numbers.
type numbering uint32

func (t *tpdu) numbering() numbering {
	if t.layout == extended {
		return 1<<31 - 1
	}
	return 1<<7 - 1
}

func (n numbering) add(a, b uint32) uint32 { return (a + b) & uint32(n) }

// distance returns how far a lies after b; it is negative if a lies before.
func (n numbering) distance(a, b uint32) int64 {
	d := int64((a - b) & uint32(n))
	if d > int64(n)/2 {
		return d - int64(n) - 1
	}
	return d
}

func (s *Session) data(out *proto.Out, c *connection, t *tpdu) delivery {
	own := &c.ends[out.From]
	own.dts++
	if c.state != open {
		s.dataWithoutConfirm(out, c)
	}
	if c.maxSize > 0 && len(t.octets) > c.maxSize {
		out.Report(sizeExceeded, "DT of %d octets, but %d were agreed", len(t.octets), c.maxSize)
	}
	switch {
	case t.layout == short && c.class != 1 || t.layout == version1:
		if t.number != 0 && (c.class == 0 || s.carrier == RFC1006) {
			out.Report(class0Number, "class 0 DT with the number %d in place of 0", t.number)
		}
	case s.flow.Ends == nil:
	case c.class == 2:
		s.countReliably(out, c, t)
	case c.class != unknownClass && c.class != 0 || s.carrier == Datagram || t.parameter(checksumCode) != nil:
		return s.dataInAnyOrder(out, c, t)
	}
	return own.append(out, t.data, t.eot, t.fault == sound && !out.Partial, c.channel)
}

func (s *Session) dataWithoutConfirm(out *proto.Out, c *connection) {
	if c.ended() {
		return
	}
	c.state = joined
	onTCP := s.carrier == RFC1006 || s.carrier == RFC983
	if onTCP && !s.blamedNoCR && s.sawStart(out) && !c.choice.seen {
		if s.blamedNoCR = true; c.requests == 0 {
			out.Report(dataBeforeConnect, "DT on a new TCP connection, with no CR and CC before it")
		} else {
			out.Report(dataBeforeConnect, "DT before the CR was answered by a CC")
		}
	}
	if out.Ahead {
		s.blamedNoCR = true // the CC may lie in what was not captured
	}
}

// append adds the data of the next DT in order to the TSDU.
func (e *transfer) append(out *proto.Out, data []byte, eot, whole bool, channel uint16) delivery {
	if whole {
		tsdu, length := e.tsdu.Add(out, data, eot)
		return delivery{tsdu: tsdu, length: length, channel: channel}
	}
	done := delivery{length: -1, channel: channel}
	if out.Partial && eot && !e.tsdu.Unfinished() {
		done.tsdu = data // its start still says what was asked
	}
	if e.tsdu.Tear(out.Flow.Memory); eot {
		e.tsdu.Reset(out.Flow.Memory)
	}
	return done
}

// countReliably follows the numbers of class 2, which has no retransmission.
func (s *Session) countReliably(out *proto.Out, c *connection, t *tpdu) {
	if !c.flowControlled() {
		return // the numbers mean nothing (RFC 905 §10.2.4.1)
	}
	own := &c.ends[out.From]
	if own.counting && t.number != own.next && c.negotiated() && !c.damaged && !c.blamedFormat {
		out.Report(badNumber, "DT number %d, but %d was next", t.number, own.next)
		c.damaged = true
	}
	own.counting, own.next = true, t.numbering().add(t.number, 1)
	checkCredit(out, c, t)
}

func (s *Session) expedite(out *proto.Out, c *connection) {
	c.ends[out.From].eds++
	if c.negotiated() && !c.expeditedAgreed() && s.carrier != RFC983 && s.flow.Ends != nil {
		out.Report(expeditedNotNegotiated, "ED, but the CR and CC did not agree on expedited data")
	}
}
