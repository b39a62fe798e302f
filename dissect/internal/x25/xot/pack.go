package xot

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// Reopen implements proto.Packing.
func (p *protocol) Reopen(flow *proto.Flow) proto.Session { return p.Open(flow) }

// Pack implements proto.Packable.
func (s *session) Pack(c *pack.Codec) {
	s.circuit.Pack(c, s.flow)
	pack.Keep(c, &s.pvc)
	for side := range s.signatures {
		pack.Uint(c, &s.signatures[side])
	}
	c.Bools(&s.settled)
	c.Bool(&s.beganWithUnknown)
	c.Bool(&s.reportedNoClose)
}
