package xot

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/pad"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxGuesses is how many messages are searched for the protocol of a circuit
// whose Call names none. In a long stream, some message would match by chance.
const maxGuesses = 8

// content joins the DATA packets of a circuit into messages, and decodes those.
type content struct {
	protocol string // "" until it is known
	named    bool   // the Call named it
	guesses  int

	messages [2]proto.Message
	// aligned is set for a side once its messages are known to be seen from their start.
	aligned [2]bool

	terminal      *pad.Session
	transport     proto.Session
	openTransport func(*proto.Flow) proto.Session
}

// follow takes note of a packet other than DATA.
func (c *content) follow(out *proto.Out, p *x25.Packet, circuit *x25.Circuit) {
	switch p.Type {
	case x25.Call:
		c.restart(out)
		if circuit.Calls > 1 {
			c.end(out, proto.Ending{})
			c.terminal, c.transport = nil, nil
		}
		c.protocol, c.guesses = p.Protocol(), 0
		c.named = c.protocol != ""
	case x25.CallConfirm:
		c.restart(out)
	case x25.Reset, x25.ResetConfirm:
		c.restart(out)
		// A Reset discards the data under way in both directions (X.25 §4.4.3).
		if c.transport != nil {
			c.transport.Lost(record.Client)
			c.transport.Lost(record.Server)
		}
	}
}

// restart says that the sender's next DATA packet begins a message.
func (c *content) restart(out *proto.Out) {
	c.messages[out.From].Reset(out.Flow.Memory)
	c.aligned[out.From] = true
}

func (c *content) lost(from record.Side, memory *proto.Budget) {
	c.messages[from].Tear(memory)
	if c.transport != nil {
		c.transport.Lost(from)
	}
}

func (c *content) end(out *proto.Out, end proto.Ending) {
	for side := range c.messages {
		c.messages[side].Reset(out.Flow.Memory)
	}
	if c.transport != nil {
		c.transport.End(out, end)
	}
}

// decode adds the layer of a DATA packet, and those of the message that it ends.
func (c *content) decode(out *proto.Out, p *x25.Packet, circuit *x25.Circuit) {
	message := &c.messages[out.From]
	if out.Partial {
		message.Tear(out.Flow.Memory)
	}
	joined := message.Unfinished()
	whole, length := message.Add(out, p.Data, !p.More)
	p.Emit(out, length)
	if p.More {
		return
	}
	aligned := c.aligned[out.From] || out.Flow.FromStart[out.From]
	c.aligned[out.From] = true
	if whole == nil {
		c.skip(out, p)
		return
	}
	if c.protocol == "" {
		c.guess(whole, p.Qualified())
	}
	if joined {
		out.Enter(record.Message, whole)
	}
	switch {
	case c.protocol == x25.PAD && p.Qualified():
		c.pad().Control(out, whole, c.named && aligned)
	case c.protocol == x25.PAD:
		c.pad().Text(out, whole)
	case c.protocol == x25.COTP && !p.Qualified() && len(whole) > 0 && (aligned || isTPDU(whole)):
		c.decodeTransport(out, whole, circuit)
	}
}

// skip follows the last packet of a message that is not all there.
func (c *content) skip(out *proto.Out, p *x25.Packet) {
	switch {
	case c.transport != nil:
		c.transport.Lost(out.From)
	case c.protocol == x25.PAD && !p.Qualified():
		c.pad().Text(out, p.Data) // any part of a text can be read
	}
}

func (c *content) guess(message []byte, qualified bool) {
	switch {
	case qualified && pad.Recognize(message):
		c.protocol = x25.PAD
	case !qualified && c.guesses < maxGuesses:
		c.guesses++
		c.protocol = recognize(message)
	}
}

func (c *content) pad() *pad.Session {
	if c.terminal == nil {
		c.terminal = new(pad.Session)
	}
	return c.terminal
}

func (c *content) decodeTransport(out *proto.Out, message []byte, circuit *x25.Circuit) {
	if c.transport == nil {
		c.transport = c.openTransport(out.Flow)
		// Unless this is the first message of a call, the transport has a past that it did not see.
		if !isConnect(message) && (!c.named || !circuit.Complete(out.Flow)) {
			c.transport.Lost(record.Client)
			c.transport.Lost(record.Server)
		}
	}
	c.transport.Decode(out, message)
}
