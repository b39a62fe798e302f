package proto

import (
	"unsafe"

	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// Packing is a Protocol whose idle flows can be packed. Those of any other stay as they are.
type Packing interface {
	// Reopen returns a session to unpack into. Unlike Open, it changes nothing else.
	Reopen(flow *Flow) Session
}

// Packable is a session that can be packed while its flow is idle.
type Packable interface {
	// Pack lists all its fields, but for those that it was opened with.
	Pack(c *pack.Codec)
}

// PackSession packs or unpacks a session, or refuses to if it is not Packable.
func PackSession(c *pack.Codec, session Session) {
	packable, ok := session.(Packable)
	if !ok {
		c.Refuse()
		return
	}
	packable.Pack(c)
}

// Pack packs or unpacks the event.
func (e *Event) Pack(c *pack.Codec) {
	if c.Has(*e != Event{}) {
		c.Frame(&e.Frame)
		c.Time(&e.Time)
	}
}

// Pack packs or unpacks the set-up.
func (s *Setup) Pack(c *pack.Codec) {
	pack.Uint(c, &s.By)
	s.Asked.Pack(c)
	s.Answered.Pack(c)
	c.Bool(&s.Refused)
	c.Bool(&s.AnswerLost)
	c.String(&s.Target)
}

// Pack packs or unpacks the release.
func (r *Release) Pack(c *pack.Codec) {
	pack.Uint(c, &r.By)
	r.At.Pack(c)
}

// Pack packs or unpacks the flow, but for Ends, Memory, Pair and Activity.
func (f *Flow) Pack(c *pack.Codec) {
	c.Bools(&f.FromStart)
	for side := range f.PDUs {
		pack.Uint(c, &f.PDUs[side])
		pack.Uint(c, &f.Octets[side])
	}
	for i := range pack.Slice(c, &f.Findings) {
		tally := &f.Findings[i]
		pack.Common(c, &tally.Rule)
		pack.Uint(c, &tally.Worst)
		pack.Uint(c, &tally.Count)
	}
	if pack.Keep(c, &f.Violation) {
		c.Count(len(f.Violation.Text))
	}
	if pack.Keep(c, &f.allowances) {
		for a := f.allowances.next; a != nil; a = a.next {
			c.Count(int(unsafe.Sizeof(*a)))
		}
	}
}
