package payload

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// keptSessionSize is about what a session takes that is not proto.Packable, and so is kept as it is.
const keptSessionSize = 256

// Pack packs or unpacks what is known of the payload.
func (d *Decoder) Pack(c *pack.Codec) {
	c.Bool(&d.lost)
	if pack.Optional(c, &d.flow) {
		d.flow.pack(c)
	}
}

func (f *flowState) pack(c *pack.Codec) {
	for payload := &f.first; payload != nil; payload = payload.next {
		payload.pack(c)
		if c.Has(payload == f.current) {
			f.current = payload
		}
		pack.Optional(c, &payload.next)
	}
	f.log.Pack(c)
	pack.Uint(c, &f.channel)
	c.Bools(&f.inStep)
}

func (p *carried) pack(c *pack.Codec) {
	pack.Common(c, &p.protocol)
	_, packable := p.session.(proto.Packable)
	if !c.Has(packable) {
		pack.KeepInterface(c, &p.session, keptSessionSize)
		return
	}
	if c.Unpacking() {
		p.session = p.protocol.Open()
	}
	p.session.(proto.Packable).Pack(c)
}
