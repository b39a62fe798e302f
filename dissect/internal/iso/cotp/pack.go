package cotp

import "github.com/tpktdump/tpktdump/internal/container/pack"

// Pack implements proto.Packable.
func (s *Session) Pack(codec *pack.Codec) {
	if s.pinned {
		codec.Refuse()
		return
	}
	pack.Keep(codec, &s.rare)
	s.first.pack(codec)
	codec.Bool(&s.hasFirst)
	pack.Uint(codec, &s.carrier)
	codec.Bool(&s.setupMissed)
	codec.Bool(&s.sawUnitData)
	pack.Uint(codec, &s.reported)
	s.Payload.Pack(codec)
}

func (c *connection) pack(codec *pack.Codec) {
	c.asked.Pack(codec)
	c.answered.Pack(codec)
	codec.String(&c.tsaps)
	for side := range c.dts {
		pack.Uint(codec, &c.dts[side])
		pack.Uint(codec, &c.refs[side])
	}
	pack.Keep(codec, &c.transfer)
	pack.Keep(codec, &c.joining)
	pack.Keep(codec, &c.ending)
	c.proposal.pack(codec)
	c.choice.pack(codec)

	codec.Bools(&c.hasRef)
	pack.Uint(codec, &c.channel)
	pack.Uint(codec, &c.reported)
	pack.Uint(codec, &c.state)
	pack.Uint(codec, &c.caller)
	pack.Int(codec, &c.class)
	pack.Uint(codec, &c.requests)
	codec.Bool(&c.confirmed)
	codec.Bool(&c.incomplete)
	codec.Bool(&c.disputed)
}

func (t *terms) pack(codec *pack.Codec) {
	pack.Uint(codec, &t.size)
	pack.Int(codec, &t.class)
	pack.Uint(codec, &t.options)
	pack.Uint(codec, &t.additional)
	pack.Uint(codec, &t.alternatives)
	pack.Uint(codec, &t.privateCode)
	codec.Bool(&t.hasAdditional)
	codec.Bool(&t.checksummed)
	codec.Bool(&t.seen)
}
