package cotp

import (
	"bytes"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxEarly is how many DTs may wait for one that is missing.
const maxEarly = 32

// resequencer knows which DTs of one sender have come (RFC 905 §6.20).
type resequencer struct {
	early   []earlyDT // DTs that overtook one before them
	numbers tpdu.Numbering
	next    uint32 // number of the next new DT

	// Of the DTs before next, the last 64 have a bit in recent if they were
	// seen, and the last unbroken ones all were.
	recent   uint64
	unbroken int64

	// boundary is a number that starts a TSDU, as a DT with a wrong checksum told.
	boundary    uint32
	hasBoundary bool
	counting    bool // next is known
}

// earlyDT is a DT that came before its turn.
type earlyDT struct {
	segment
	number    uint32
	delivered bool // its TSDU has been
}

func (r *resequencer) markBoundary(number uint32) {
	r.boundary = number
	r.hasBoundary = true
}

func (r *resequencer) startCounting(number uint32) {
	r.counting = true
	r.next = number
	r.recent = 0
	r.unbroken = 0
}

func (r *resequencer) stopCounting(memory *proto.Budget) {
	r.counting = false
	r.dropEarly(memory)
}

func (r *resequencer) dropEarly(memory *proto.Budget) {
	for _, early := range r.early {
		memory.Return(len(early.data))
	}
	r.early = nil
}

// indexOfEarly returns the place of a DT in early, or -1.
func (r *resequencer) indexOfEarly(number uint32) int {
	return slices.IndexFunc(r.early, func(early earlyDT) bool { return early.number == number })
}

func (r *resequencer) holdsNext() bool { return r.indexOfEarly(r.next) >= 0 }

// step moves past the DT that was next.
func (r *resequencer) step() {
	if r.boundary == r.next {
		r.hasBoundary = false
	}
	r.next = r.numbers.Add(r.next, 1)
	r.recent = r.recent<<1 | 1
	r.unbroken++
}

// skip moves past DTs that the capture missed.
func (r *resequencer) skip(count int64) {
	r.next = r.numbers.Add(r.next, uint32(count))
	r.recent <<= count
	r.unbroken = 0
}

// isRepeat reports whether a DT was seen before, and remembers one that is merely late.
func (r *resequencer) isRepeat(number uint32) bool {
	back := -r.numbers.Distance(number, r.next)
	if back <= 0 {
		return r.indexOfEarly(number) >= 0
	}
	bit := uint64(1) << (back - 1)
	seen := back <= r.unbroken || r.recent&bit != 0
	r.recent |= bit
	return seen
}

// resequence handles a DT of a class that recovers from errors, where DTs may
// come twice or out of order.
func (s *Session) resequence(out *proto.Out, c *connection, t *tpdu.TPDU, part segment, done *delivery) {
	own := c.end(out.From)
	if own.numbers != 0 && own.numbers != t.Numbering() { // numbers of the two formats do not compare
		c.tearTSDU(out.From, s.flow.Memory)
		own.stopCounting(s.flow.Memory)
	}
	own.numbers = t.Numbering()
	if !own.counting {
		own.startCounting(t.Number)
	}
	if own.isRepeat(t.Number) {
		noteRepeatedDT(out, c, t)
		return
	}

	distance := own.numbers.Distance(t.Number, own.next)
	if distance < 0 { // it is from before the capture's first, or was given up
		done.missed = true
		return
	}
	own.timers.noteNewDT(out.Now(), t.Number)
	checkHeldByExpedited(out, c)
	if distance > 0 {
		s.giveUpOnMissing(out, c, distance)
	}
	// On datagrams, the AKs that allow a DT may be missing like the DTs before it.
	if t.Number == own.next || s.inOrder(c) {
		s.checkCredit(out, c, t)
	}
	if t.Number == own.next {
		c.takeInTurn(out, part, done)
		return
	}

	// Only class 4 expects a network that loses DTs (RFC 905 §11.2.3.1).
	if c.class != 4 && s.sawAll(out, c) && !own.window.exceeded {
		c.incomplete = true
		out.Report(badNumber, "DT number %d, but %d was next", t.Number, own.next)
	}
	own.holdEarly(out, t.Number, part, done)
}

func noteRepeatedDT(out *proto.Out, c *connection, t *tpdu.TPDU) {
	own := c.end(out.From)
	own.retransmissions++
	if c.isCaptureCopy(out.From) {
		out.ReportAs(record.Note, retransmission, "DT number %d again; the capture seems to hold each frame twice", t.Number)
		return
	}
	if c.class == 4 || !c.confirmed { // in classes 1 and 3 an RJ asks for it
		acknowledged := own.window.known && own.numbers.Distance(t.Number, own.window.lower) < 0
		own.timers.noteRepeatedDT(out.Now(), t, acknowledged)
		out.Report(retransmission, "DT number %d was sent before", t.Number)
	}
}

// takeInTurn adds the DT that is next. If it was the last part missing, its record gets the TSDU.
func (c *connection) takeInTurn(out *proto.Out, part segment, done *delivery) {
	own := c.end(out.From)
	own.step()
	c.addSegment(out, part, done)

	ended := part.eot
	for !ended && own.holdsNext() {
		ended = c.takeEarly(out, done)
	}
	if own.holdsNext() {
		// The record refers to the TSDU after the backlog has used its buffer again.
		done.tsdu = bytes.Clone(done.tsdu)
		done.backlog = c
	}
}

// holdEarly keeps a DT for its turn. If it ends a TSDU that came early as a whole, its record gets that.
func (r *resequencer) holdEarly(out *proto.Out, number uint32, part segment, done *delivery) {
	early := earlyDT{number: number, segment: segment{eot: part.eot}}
	if part.whole && out.Flow.Memory.Take(len(part.data)) {
		early.data = bytes.Clone(part.data)
		early.whole = true
	}
	r.early = append(r.early, early)

	first, whole := r.startOfTSDU(number)
	if !part.eot || !whole {
		return
	}
	var tsdu proto.Message
	for number := first; done.length < 0; number = r.numbers.Add(number, 1) {
		held := &r.early[r.indexOfEarly(number)]
		held.delivered = true
		done.tsdu, done.length = tsdu.Add(out, held.data, held.eot)
	}
}

// startOfTSDU returns the first DT of an early DT's TSDU, if all from there to that one are held.
func (r *resequencer) startOfTSDU(number uint32) (first uint32, whole bool) {
	i := r.indexOfEarly(number)
	for i >= 0 && r.early[i].whole {
		first = r.early[i].number
		i = r.indexOfEarly(r.numbers.Previous(first))
		followsEOT := i >= 0 && r.early[i].eot
		atBoundary := r.hasBoundary && r.boundary == first
		if followsEOT || atBoundary {
			return first, true
		}
	}
	return 0, false
}

// takeEarly adds the early DT whose turn has come, and reports whether it ends a TSDU.
func (c *connection) takeEarly(out *proto.Out, done *delivery) (ended bool) {
	own := c.end(out.From)
	i := own.indexOfEarly(own.next)
	early := own.early[i]
	own.early = slices.Delete(own.early, i, i+1)
	own.step()
	out.Flow.Memory.Return(len(early.data))

	switch {
	case !early.delivered:
		c.addSegment(out, early.segment, done)
	case c.joining != nil:
		c.joining[out.From].Reset(out.Flow.Memory)
	}
	return early.eot
}

// deliverBacklog passes on the TSDUs of early DTs. Their records are gone, so
// the payload decoder only learns from them.
func (s *Session) deliverBacklog(out *proto.Out, c *connection) {
	detailed := out.Detailed
	out.Detailed = false
	for c.end(out.From).holdsNext() {
		done := delivery{length: -1, channel: c.channel}
		c.takeEarly(out, &done)
		s.deliver(out, &done)
	}
	out.Detailed = detailed
}

// giveUpOnMissing is called for a DT that is so many ahead of its turn. It stops
// waiting for those that the peer has acknowledged, or for all if too many wait.
func (s *Session) giveUpOnMissing(out *proto.Out, c *connection, ahead int64) {
	own := c.end(out.From)
	if len(own.early) < maxEarly {
		if !own.window.known {
			return
		}
		ahead = min(ahead, own.numbers.Distance(own.window.lower, own.next))
	}

	for ahead > 0 {
		missing := own.missingBeforeEarly(ahead)
		c.incomplete = true
		s.Payload.Lost(out.From)
		c.tearTSDU(out.From, s.flow.Memory)
		own.skip(missing)
		s.deliverBacklog(out, c)
		ahead -= missing + own.unbroken
	}
}

// missingBeforeEarly counts the DTs from the next one to the first that is held, up to a limit.
func (r *resequencer) missingBeforeEarly(limit int64) int64 {
	for _, early := range r.early {
		distance := r.numbers.Distance(early.number, r.next)
		if distance > 0 {
			limit = min(limit, distance)
		}
	}
	return limit
}
