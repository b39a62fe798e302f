package osi

import "github.com/tpktdump/tpktdump/internal/container/pack"

// Pack implements proto.Packable.
func (s *session) Pack(c *pack.Codec) {
	s.association.setup.Pack(c)
	s.association.released.Pack(c)
	pack.Keep(c, &s.association.request)
	pack.Keep(c, &s.association.end)
	pack.Keep(c, &s.segments)
	pack.Uint(c, &s.application)
	c.Bool(&s.bare)
	s.mms.Pack(c)
}
