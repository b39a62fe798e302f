package cotp

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// transfer is one end of a connection: what it announced, and the data that it sends.
type transfer struct {
	tsdu   proto.Message
	dts    uint64
	window window // granted by the peer
	resequencer

	ref    uint16
	hasRef bool

	ackTime, inactivity time.Duration // as announced; 0 if not
	last                signature
	lastSent            int64
	pause               time.Duration // before the last TPDU
	unackedSince        int64         // time of the oldest DT that has no AK; 0 if there is none

	aks, eds, retransmissions uint64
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

// distance returns how far a lies after b; it is negative if a lies before. The
// last quarter of the circle counts as before: no window reaches further back,
// but a capture can miss any number of DTs.
func (n numbering) distance(a, b uint32) int64 {
	d := (a - b) & uint32(n)
	if d >= uint32(n-n/4) {
		return int64(d) - int64(n) - 1
	}
	return int64(d)
}

// defaultSize is the TPDU size if none is named (RFC 905 §13.3.4). On TCP it is all that a TPKT holds.
const defaultSize = 128

func (s *Session) checkSize(out *proto.Out, c *connection, t *tpdu) {
	switch size := len(t.octets); {
	case c.maxSize > 0 && size > c.maxSize:
		out.Report(sizeExceeded, "DT of %d octets, but %d were agreed", size, c.maxSize)
	case c.maxSize == 0 && !s.onTCP() && size > defaultSize && c.negotiated() && !c.blamedDefault && c.proposal.size+c.proposal.preferred == 0:
		c.blamedDefault = true
		out.ReportAs(record.Note, sizeExceeded, "DT of %d octets, but neither end named a size, and a strict receiver then takes only %d", size, defaultSize)
	}
}

func (s *Session) data(out *proto.Out, c *connection, t *tpdu, done *delivery) {
	own := &c.ends[out.From]
	own.dts++
	s.checkSize(out, c, t)
	class := c.class
	if !c.confirmed && class != 0 {
		class = unknownClass // the CC may have chosen another than the CR's
	}
	switch {
	case s.carrier == RFC983: // every DT is a whole TSDU
		own.append(out, t.data, true, t.whole(out), done)
		return
	case t.layout == short && class != 1:
		if t.number != 0 && (class == 0 || s.carrier == RFC1006) {
			out.Report(class0Number, "class 0 DT with the number %d in place of 0", t.number)
		}
	case s.flow.Ends == nil || class == 0 || class == 2 && !c.flowControlled():
		// The numbers mean nothing (RFC 905 §10.2.4.1).
	case class == 2 && s.carrier != Datagram:
		s.countReliably(out, c, t)
	case class != unknownClass || s.carrier == Datagram || t.parameter(checksumCode) != nil:
		s.dataInAnyOrder(out, c, t, done)
		return
	}
	own.append(out, t.data, t.eot, t.whole(out), done)
}

// whole reports whether the user data is all there.
func (t *tpdu) whole(out *proto.Out) bool { return t.fault == sound && !out.Partial }

// append adds the data of the next DT in order to the TSDU.
func (e *transfer) append(out *proto.Out, data []byte, eot, whole bool, done *delivery) {
	if whole {
		done.tsdu, done.length = e.tsdu.Add(out, data, eot)
		done.missed = eot && done.tsdu == nil
		return
	}
	done.missed = eot
	if out.Partial && eot && !e.tsdu.Unfinished() {
		done.tsdu = data // its start still says what was asked
	}
	if e.tsdu.Tear(out.Flow.Memory); eot {
		e.tsdu.Reset(out.Flow.Memory)
	}
}

// countReliably follows the numbers of class 2, which has no retransmission.
func (s *Session) countReliably(out *proto.Out, c *connection, t *tpdu) {
	own := &c.ends[out.From]
	s.checkCredit(out, c, t)
	switch {
	case !own.counting || t.number == own.next:
	case c.damaged && own.tsdu.Unfinished() && t.number != 0:
		own.tsdu.Tear(s.flow.Memory)
	case c.negotiated() && !c.damaged && !c.blamedFormat && !own.window.overrun:
		severity := record.Error
		if t.number == 0 {
			severity = record.Note // peers that trust the network often never count
		}
		c.damaged = true
		out.ReportAs(severity, badNumber, "DT number %d, but %d was next", t.number, own.next)
	}
	own.counting, own.next = true, t.numbering().add(t.number, 1)
}

func (s *Session) expedite(out *proto.Out, c *connection) {
	c.ends[out.From].eds++
	if c.negotiated() && !c.expeditedAgreed() && s.carrier != RFC983 && s.flow.Ends != nil {
		out.Report(expeditedNotNegotiated, "ED, but the CR and CC did not agree on expedited data")
	}
}
