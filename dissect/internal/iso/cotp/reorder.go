package cotp

import (
	"bytes"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxEarly is how many DTs may wait for one that is missing.
const maxEarly = 32

// resequencer knows which DTs of one sender have come (RFC 905 §6.20).
type resequencer struct {
	early   []earlyDT // DTs that overtook one before them
	numbers numbering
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
	data   []byte
	number uint32
	eot    bool
	whole  bool // data is all there
	done   bool // its TSDU has been delivered
}

func (r *resequencer) markBoundary(number uint32) { r.boundary, r.hasBoundary = number, true }

func (r *resequencer) findEarly(number uint32) int {
	return slices.IndexFunc(r.early, func(early earlyDT) bool { return early.number == number })
}

// step moves past the DT that was next.
func (r *resequencer) step() {
	r.hasBoundary = r.hasBoundary && r.boundary != r.next
	r.next, r.recent, r.unbroken = r.numbers.add(r.next, 1), r.recent<<1|1, r.unbroken+1
}

// repeats reports whether a DT was seen before, and remembers one that is merely late.
func (r *resequencer) repeats(number uint32) bool {
	back := -r.numbers.distance(number, r.next)
	if back <= 0 {
		return r.findEarly(number) >= 0
	}
	bit := uint64(1) << (back - 1)
	seen := back <= r.unbroken || r.recent&bit != 0
	r.recent |= bit
	return seen
}

func (r *resequencer) dropEarly(memory *proto.Budget) {
	for _, early := range r.early {
		memory.Return(len(early.data))
	}
	r.early = nil
}

// dataInAnyOrder handles a DT of a class that recovers from errors, where DTs
// may come twice or out of order.
func (s *Session) dataInAnyOrder(out *proto.Out, c *connection, t *tpdu, done *delivery) {
	own := &c.ends[out.From]
	if own.numbers != 0 && own.numbers != t.numbering() {
		own.lose(s.flow.Memory) // numbers of the two formats do not compare
	}
	if own.numbers = t.numbering(); !own.counting {
		own.counting, own.next, own.recent, own.unbroken = true, t.number, 0, 0
	}
	if own.repeats(t.number) {
		noteRepeat(out, c, t)
		return
	}
	distance := own.numbers.distance(t.number, own.next)
	if distance < 0 { // it is from before the capture's first, or was given up
		done.missed = true
		return
	}
	if distance > 0 {
		s.giveUpOnMissing(out, c, distance)
	}
	// On datagrams, the AKs that allow a DT may be missing like the DTs before it.
	if t.number == own.next || s.carrier != Datagram {
		s.checkCredit(out, c, t)
	}
	if t.number != own.next {
		own.holdEarly(out, t, done)
	} else {
		own.takeInTurn(out, t, done)
	}
}

func noteRepeat(out *proto.Out, c *connection, t *tpdu) {
	own := &c.ends[out.From]
	own.retransmissions++
	if c.doubled && own.pause < echoTime {
		out.ReportAs(record.Note, retransmission, "DT number %d again; the capture seems to hold each frame twice", t.number)
		return
	}
	own.stalled++
	if c.class == 4 || !c.confirmed { // in classes 1 and 3 an RJ asks for it
		out.Report(retransmission, "DT number %d was sent before", t.number)
	}
}

// takeInTurn appends the DT that is next. If it was the last part missing, its record gets the TSDU.
func (e *transfer) takeInTurn(out *proto.Out, t *tpdu, done *delivery) {
	e.step()
	e.append(out, t.data, t.eot, t.whole(out), done)
	for ended := t.eot; !ended && e.findEarly(e.next) >= 0; {
		ended = e.takeEarly(out, done)
	}
	if e.findEarly(e.next) >= 0 {
		// The record refers to the TSDU after the backlog has used its buffer again.
		done.tsdu, done.backlog = bytes.Clone(done.tsdu), e
	}
}

// holdEarly keeps a DT for its turn. If it ends a TSDU that came early as a whole, its record gets that.
func (e *transfer) holdEarly(out *proto.Out, t *tpdu, done *delivery) {
	early := earlyDT{number: t.number, eot: t.eot}
	if t.whole(out) && out.Flow.Memory.Take(len(t.data)) {
		early.data, early.whole = bytes.Clone(t.data), true
	}
	e.early = append(e.early, early)
	first, whole := e.startOfTSDU(t.number)
	if !t.eot || !whole {
		return
	}
	var joined proto.Message
	for number := first; done.length < 0; number = e.numbers.add(number, 1) {
		part := &e.early[e.findEarly(number)]
		part.done = true
		done.tsdu, done.length = joined.Add(out, part.data, part.eot)
	}
}

// startOfTSDU returns the first DT of an early DT's TSDU, if all from there to that one are held.
func (r *resequencer) startOfTSDU(number uint32) (first uint32, whole bool) {
	for i := r.findEarly(number); i >= 0 && r.early[i].whole; {
		first = r.early[i].number
		i = r.findEarly(r.numbers.add(first, ^uint32(0)))
		if i >= 0 && r.early[i].eot || r.hasBoundary && r.boundary == first {
			return first, true
		}
	}
	return 0, false
}

// takeEarly appends the early DT whose turn has come, and reports whether it ends a TSDU.
func (e *transfer) takeEarly(out *proto.Out, done *delivery) (ended bool) {
	i := e.findEarly(e.next)
	early := e.early[i]
	e.early = slices.Delete(e.early, i, i+1)
	e.step()
	out.Flow.Memory.Return(len(early.data))
	if early.done {
		e.tsdu.Reset(out.Flow.Memory)
	} else {
		e.append(out, early.data, early.eot, early.whole, done)
	}
	return early.eot
}

// catchUp passes on the TSDUs of early DTs. Their records are gone, so the
// payload decoder only learns from them.
func (s *Session) catchUp(out *proto.Out, sender *transfer, channel uint16) {
	detailed := out.Detailed
	out.Detailed = false
	for sender.findEarly(sender.next) >= 0 {
		done := delivery{length: -1, channel: channel}
		sender.takeEarly(out, &done)
		s.deliver(out, &done)
	}
	out.Detailed = detailed
}

// giveUpOnMissing is called for a DT that is so many ahead of its turn. It stops
// waiting for those that the peer has acknowledged, or for all if too many wait.
func (s *Session) giveUpOnMissing(out *proto.Out, c *connection, ahead int64) {
	own := &c.ends[out.From]
	if len(own.early) < maxEarly {
		if !own.window.known {
			return
		}
		ahead = min(ahead, own.numbers.distance(own.window.lower, own.next))
	}
	for ahead > 0 {
		missing, from := ahead, own.next
		for _, early := range own.early {
			if distance := own.numbers.distance(early.number, from); distance > 0 {
				missing = min(missing, distance)
			}
		}
		c.damaged = true
		s.Payload.Lost(out.From)
		if own.tsdu.Unfinished() {
			own.tsdu.Tear(s.flow.Memory)
		}
		own.next, own.recent, own.unbroken = own.numbers.add(from, uint32(missing)), own.recent<<missing, 0
		s.catchUp(out, own, c.channel)
		ahead -= missing + own.unbroken
	}
}
