package s7

import (
	"unsafe"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// Pack implements proto.Packable.
func (s *session) Pack(c *pack.Codec) {
	s.setupAsked.Pack(c)
	s.setupAnswered.Pack(c)
	pack.Uint(c, &s.reads)
	pack.Uint(c, &s.writes)
	if s.reads+s.writes > 0 {
		c.Count(proto.LearnedOverhead + int(unsafe.Sizeof(reached{}))) // the flow may be alone in its pair
	}
	if pack.Keep(c, &s.rare) {
		pack.CountSlice(c, s.rare.places)
	}
	pack.Uint(c, &s.pduSize)
	pack.Uint(c, &s.largestPDU)
	pack.Uint(c, &s.waitingPDU)
	pack.Uint(c, &s.maxJobs)
	pack.Uint(c, &s.setupBy)
}
