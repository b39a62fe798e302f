package circuit

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// Pack packs the circuit of an idle flow, or unpacks it into one from New.
func (c *Circuit) Pack(codec *pack.Codec, flow *proto.Flow) {
	c.call.pack(codec)
	pack.Keep(codec, &c.cleared)
	for side := range c.ends {
		c.ends[side].pack(codec)
		pack.Uint(codec, &c.octets[side])
	}
	pack.Uint(codec, &c.phase)
	pack.Uint(codec, &c.modulo)
	codec.Bool(&c.permanent)
	codec.Bool(&c.setupSeen)
	codec.Bool(&c.doubted)
	codec.Bool(&c.rejected)
	codec.Bool(&c.mixed)

	c.content.pack(codec, flow)
	pack.Keep(codec, &c.incidents)
	pack.Uint(codec, &c.calls)
}

func (c *Call) pack(codec *pack.Codec) {
	codec.String((*string)(&c.Addresses))
	c.Asked.Pack(codec)
	c.Confirmed.Pack(codec)
	for i := range c.Limits {
		packLimits(codec, &c.Limits[i])
	}
	codec.Bool(&c.Seen)
	pack.Uint(codec, &c.Caller)
	codec.Bool(&c.Whole)
	pack.Uint(codec, &c.Omitted)
	pack.Uint(codec, &c.Options)
	codec.Bool(&c.UserGroup)
	codec.Bool(&c.UserData)
	codec.Bool(&c.collided)
}

func packLimits(codec *pack.Codec, limits *x25.Limits) {
	pack.Uint(codec, &limits.Size)
	pack.Uint(codec, &limits.Window)
}

func (e *end) pack(codec *pack.Codec) {
	e.lastData.Pack(codec)
	pack.Uint(codec, &e.lastSize)
	codec.Bool(&e.lastMore)
	pack.Uint(codec, &e.next)
	pack.Uint(codec, &e.acked)
	codec.Bool(&e.nextKnown)
	codec.Bool(&e.ackedKnown)

	packLimits(codec, &e.limits)
	codec.Bool(&e.cleared)
	codec.Bool(&e.resetting)
	codec.Bool(&e.interrupted)
	codec.Bool(&e.lastLost)
	pack.Uint(codec, &e.unconfirmed)
}

func (c *content) pack(codec *pack.Codec, flow *proto.Flow) {
	if codec.Has(c.transport != nil) {
		if codec.Unpacking() {
			c.transport = c.openTransport(flow)
		}
		proto.PackSession(codec, c.transport)
	}
	pack.Keep(codec, &c.terminal)
	pack.Keep(codec, &c.messages)
	pack.Uint(codec, &c.protocol)
	codec.Bool(&c.named)
	codec.Bool(&c.byText)
	codec.Bool(&c.binary)
	pack.Uint(codec, &c.guesses)
	codec.Bools(&c.aligned)
	codec.Bools(&c.qualified)
}
