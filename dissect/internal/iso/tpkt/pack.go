package tpkt

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// Reopen implements proto.Packing.
func (p Protocol) Reopen(flow *proto.Flow) proto.Session {
	s := new(session)
	s.transport.Init(p.Transport, flow, cotp.RFC1006)
	return s
}

// Pack implements proto.Packable.
func (s *session) Pack(c *pack.Codec) {
	s.transport.Pack(c)
	c.Bool(&s.holdsCOTP)
	c.Bool(&s.sawPlain)
	c.Bool(&s.onISOPort)
	c.Bools(&s.lost)
}
