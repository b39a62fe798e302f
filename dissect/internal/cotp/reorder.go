package cotp

import (
	"bytes"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxEarly is how many DTs may wait for one that is missing.
const maxEarly = 32

// earlyDT is a DT that came before its turn.
type earlyDT struct {
	data    []byte
	number  uint32
	numbers numbering
	eot     bool
	whole   bool // data is all there
	done    bool // it was a TSDU by itself, and has been delivered
}

func (e *transfer) findEarly(number uint32) int {
	return slices.IndexFunc(e.early, func(early earlyDT) bool { return early.number == number })
}

// dataInAnyOrder handles a DT of a class that recovers from errors, where DTs
// may come twice or out of order.
func (s *Session) dataInAnyOrder(out *proto.Out, c *connection, t *tpdu) delivery {
	own, numbers := &c.ends[out.From], t.numbering()
	if !own.counting {
		own.counting, own.next = true, t.number
	}
	distance := numbers.distance(t.number, own.next)
	if distance < 0 || distance > 0 && own.findEarly(t.number) >= 0 {
		own.retransmissions++
		own.stalled++
		if c.class == 4 || c.class == unknownClass { // in classes 1 and 3 an RJ asks for it
			out.Report(retransmission, "DT number %d was sent before", t.number)
		}
		return delivery{length: -1}
	}
	whole := t.fault == sound && !out.Partial
	if distance > 0 && len(own.early) == maxEarly {
		s.giveUpOnMissing(c, out.From, t.number)
		distance = 0
	}
	if distance > 0 {
		return own.holdEarly(out, c, t, whole)
	}
	checkCredit(out, c, t)
	own.next = numbers.add(t.number, 1)
	done := own.append(out, t.data, t.eot, whole, c.channel)
	for done.length < 0 && done.tsdu == nil && own.findEarly(own.next) >= 0 {
		done = own.takeEarly(out, c.channel) // this DT was the last part missing, so its record gets the TSDU
	}
	if len(own.early) > 0 {
		done.backlog = own
	}
	return done
}

func (e *transfer) holdEarly(out *proto.Out, c *connection, t *tpdu, whole bool) delivery {
	early := earlyDT{number: t.number, numbers: t.numbering(), eot: t.eot}
	done := delivery{length: -1}
	before := e.findEarly(early.numbers.add(t.number, ^uint32(0)))
	if whole && t.eot && before >= 0 && e.early[before].eot {
		early.done, done = true, delivery{tsdu: t.data, length: int64(len(t.data)), channel: c.channel}
	} else if whole && out.Flow.Memory.Take(len(t.data)) {
		early.data, early.whole = bytes.Clone(t.data), true
	}
	e.early = append(e.early, early)
	return done
}

// takeEarly appends the early DT whose turn has come.
func (e *transfer) takeEarly(out *proto.Out, channel uint16) delivery {
	i := e.findEarly(e.next)
	early := e.early[i]
	e.early, e.next = slices.Delete(e.early, i, i+1), early.numbers.add(early.number, 1)
	out.Flow.Memory.Return(len(early.data))
	if early.done {
		return delivery{length: -1}
	}
	return e.append(out, early.data, early.eot, early.whole, channel)
}

// catchUp passes on the TSDUs of early DTs. Their records are gone, so the
// payload decoder only learns from them.
func (e *transfer) catchUp(s *Session, out *proto.Out, channel uint16) {
	detailed := out.Detailed
	out.Detailed = false
	for e.findEarly(e.next) >= 0 {
		if done := e.takeEarly(out, channel); len(done.tsdu) > 0 {
			s.Payload.TSDU(out, channel, done.tsdu)
		}
	}
	out.Detailed = detailed
}

// giveUpOnMissing stops waiting for DTs that the capture missed, and goes on at number next.
func (s *Session) giveUpOnMissing(c *connection, from record.Side, next uint32) {
	sender := &c.ends[from]
	c.damaged = true
	s.Payload.Lost(from)
	// What follows starts a TSDU, unless the DT before it is known not to have ended one.
	torn := sender.tsdu.Unfinished()
	for _, early := range sender.early {
		if early.numbers.add(early.number, 1) == next {
			torn = !early.eot
		}
	}
	sender.free(s.flow.Memory)
	if sender.next = next; torn {
		sender.tsdu.Tear(s.flow.Memory)
	}
}

func (e *transfer) dropEarly(memory *proto.Budget) {
	for _, early := range e.early {
		memory.Return(len(early.data))
	}
	e.early = nil
}
