package cotp

import (
	"slices"
	"unsafe"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxConnections is how many transport connections of one flow are followed and listed.
const maxConnections = 256

// connectionCost is what each connection after a flow's first takes from the memory budget.
const connectionCost = int(unsafe.Sizeof(connection{})+unsafe.Sizeof(transfer{})) + tsapAllowance

const tsapAllowance = 128

func (s *Session) later() []*connection {
	if s.rare == nil {
		return nil
	}
	return s.rare.later
}

// latest returns the newest connection, or nil.
func (s *Session) latest() *connection {
	later := s.later()
	switch {
	case len(later) > 0:
		return later[len(later)-1]
	case s.hasFirst:
		return &s.first
	}
	return nil
}

func (s *Session) oldestFirst(yield func(*connection) bool) {
	if !s.hasFirst || !yield(&s.first) {
		return
	}
	for _, c := range s.later() {
		if !yield(c) {
			return
		}
	}
}

func (s *Session) newestFirst(yield func(*connection) bool) {
	for _, c := range slices.Backward(s.later()) {
		if !yield(c) {
			return
		}
	}
	if s.hasFirst {
		yield(&s.first)
	}
}

// opened counts the flow's connections, also those that are no longer followed.
func (s *Session) opened() int {
	switch {
	case !s.hasFirst:
		return 0
	case s.rare == nil:
		return 1
	}
	return 1 + len(s.rare.later) + s.rare.unlisted
}

// find returns the newest connection to which a side has given that reference.
func (s *Session) find(side record.Side, ref uint16) *connection {
	for c := range s.newestFirst {
		if c.hasRef[side] && c.refs[side] == ref {
			return c
		}
	}
	return nil
}

// waiting returns the newest connection whose CR, from that side, has no answer.
func (s *Session) waiting(caller record.Side) *connection {
	for c := range s.newestFirst {
		if c.state == requested && c.caller == caller {
			return c
		}
	}
	return nil
}

// add starts following a connection.
func (s *Session) add(out *proto.Out, start state, caller record.Side) *connection {
	fresh := connection{state: start, caller: caller, class: UnknownClass, channel: uint16(s.opened())}
	c := s.makeRoom(out)
	if c.transfer != nil { // that of an evicted connection, which saves a large allocation
		*c.transfer = transfer{}
		fresh.transfer = c.transfer
	}
	*c = fresh
	return c
}

// makeRoom returns the place of a new connection, which is that of an old one
// if the flow or the analyzer has no more room.
func (s *Session) makeRoom(out *proto.Out) *connection {
	if !s.hasFirst {
		s.hasFirst = true
		return &s.first
	}

	rare := s.more()
	if 1+len(rare.later) < maxConnections && s.flow.Memory.Connections.Take(connectionCost) {
		c := new(connection)
		rare.later = append(rare.later, c)
		return c
	}
	if len(rare.later) == 0 {
		s.evict(out, &s.first)
		return &s.first
	}

	oldest := max(slices.IndexFunc(rare.later, (*connection).ended), 0)
	c := rare.later[oldest]
	s.evict(out, c)
	rare.later = append(slices.Delete(rare.later, oldest, oldest+1), c)
	return c
}

func (s *Session) evict(out *proto.Out, c *connection) {
	if !c.ended() && s.reported.first(onceEviction) {
		out.Report(tooManyConnections, "there is room for %d transport connections on this flow; from here on each new one displaces an old one",
			1+len(s.rare.later))
	}
	s.setupMissed = true
	s.rare.unlisted++
	c.free(s.flow.Memory)
}
