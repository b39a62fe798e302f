package circuit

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
	transport     proto.Session
	openTransport OpenTransport
	terminal      *pad.Session
	// messages is nil until one has several packets, or a packet is lost.
	messages *[2]proto.Message

	protocol x25.Protocol
	named    bool // the Call named it
	// byText is set if only its text says that the circuit serves a terminal.
	byText bool
	// binary is set once a packet cannot be a terminal's text.
	binary  bool
	guesses uint8
	// aligned is set for a side once its messages are known to be seen from their start.
	aligned [2]bool
	// qualified is the Q bit of each side's last packet.
	qualified [2]bool
}

// follow takes note of a packet other than DATA.
func (c *content) follow(out *proto.Out, p *x25.Packet) {
	switch p.Type {
	case x25.Call:
		c.beginMessage(out)
		c.protocol = p.Protocol()
		c.named = c.protocol != x25.NoProtocol
	case x25.CallConfirm:
		c.beginMessage(out)
	case x25.Reset, x25.ResetConfirm:
		c.beginMessage(out)
		c.loseTransport() // a Reset discards the data under way in both directions (X.25 §4.4.3)
	}
}

// beginMessage says that the sender's next DATA packet begins a message.
func (c *content) beginMessage(out *proto.Out) {
	if c.messages != nil {
		c.messages[out.From].Reset(out.Flow.Memory)
	}
	c.aligned[out.From] = true
}

func (c *content) loseTransport() {
	if c.transport != nil {
		c.transport.Lost(record.Client)
		c.transport.Lost(record.Server)
	}
}

func (c *content) message(from record.Side) *proto.Message {
	if c.messages == nil {
		c.messages = new([2]proto.Message)
	}
	return &c.messages[from]
}

func (c *content) lost(from record.Side, memory *proto.Budget) {
	c.message(from).Tear(memory)
	if c.transport != nil {
		c.transport.Lost(from)
	}
}

func (c *content) end(out *proto.Out, ending proto.Ending) {
	if c.messages != nil {
		c.messages[record.Client].Reset(out.Flow.Memory)
		c.messages[record.Server].Reset(out.Flow.Memory)
	}
	if c.transport != nil {
		c.transport.End(out, ending)
	}
}

// forgetCall makes way for the next call on the same connection.
func (c *content) forgetCall(out *proto.Out) {
	c.end(out, proto.Ending{})
	*c = content{openTransport: c.openTransport}
}

// join adds a packet to its message, and returns what proto.Message.Add does.
// joined is set if the message had earlier packets.
func (c *content) join(out *proto.Out, p *x25.Packet) (whole []byte, length int64, joined bool) {
	changesKind := p.Qualified() != c.qualified[out.From]
	c.qualified[out.From] = p.Qualified()
	if c.messages == nil && !p.More && !out.Partial {
		return p.Data, int64(len(p.Data)), false
	}
	message := c.message(out.From)
	if changesKind && message.Unfinished() && c.protocol == x25.PAD {
		message.Reset(out.Flow.Memory) // text whose every packet has the M bit just stops
	}
	if out.Partial {
		message.Tear(out.Flow.Memory)
	}
	joined = message.Unfinished()
	whole, length = message.Add(out, p.Data, !p.More)
	return whole, length, joined
}

// decodeData adds the layer of a DATA packet, and those of its text or of the message that it ends.
func (c *Circuit) decodeData(out *proto.Out, p *x25.Packet) {
	content := &c.content
	whole, length, joined := content.join(out, p)
	p.Emit(out, length)
	aligned := content.aligned[out.From] || out.Flow.FromStart[out.From]
	if !p.More {
		content.aligned[out.From] = true
	}
	if content.protocol == x25.NoProtocol {
		c.guessProtocol(out, p, whole)
	}

	switch {
	case content.protocol == x25.PAD && !p.Qualified():
		// Text is shown packet by packet, since some routers never end an M-bit sequence.
		if !content.byText || pad.CouldBeText(p.Data) {
			c.terminal().Text(out, p.Data)
		}
	case p.More:
	case whole == nil:
		if content.transport != nil {
			content.transport.Lost(out.From)
		}
	default:
		if joined {
			out.Enter(record.Message, whole)
		}
		c.decodeMessage(out, whole, p.Qualified(), aligned)
	}
}

// decodeMessage decodes a message that is no terminal text. If it is not aligned, it may be just the end of one.
func (c *Circuit) decodeMessage(out *proto.Out, message []byte, qualified, aligned bool) {
	content := &c.content
	switch content.protocol {
	case x25.PAD:
		if content.byText && !pad.IsMessage(message) {
			return
		}
		c.terminal().Control(out, message, content.named && aligned)
	case x25.COTP, x25.T70:
		startsWithTPDU := aligned || isTPDU(message)
		if !qualified && len(message) > 0 && startsWithTPDU {
			c.decodeTransport(out, message)
		}
	}
}

// guessProtocol looks at a packet, and at the message that it ends unless that is nil.
func (c *Circuit) guessProtocol(out *proto.Out, p *x25.Packet, message []byte) {
	content := &c.content
	if p.Qualified() {
		if message != nil && pad.IsMessage(message) {
			content.protocol = x25.PAD
		}
		return
	}
	if content.guesses == maxGuesses {
		return
	}
	if !content.binary && len(p.Data) > 0 {
		content.binary = !pad.CouldBeText(p.Data)
		if !content.binary {
			c.guessTerminal(out, p.Data)
			return
		}
	}
	if message != nil {
		content.guesses++
		content.protocol = recognize(message)
	}
}

// guessTerminal looks at a packet that could be a terminal's text, as all before it could.
func (c *Circuit) guessTerminal(out *proto.Out, text []byte) {
	content := &c.content
	if pad.IsText(text, c.call.Seen) {
		content.protocol = x25.PAD
		content.byText = true
		return
	}
	// Keystrokes come one by one, so only longer packets use up the guesses.
	if len(text) > 1 {
		content.guesses++
	}
	c.terminal().Watch(out, text)
}

func (c *Circuit) terminal() *pad.Session {
	if c.content.terminal == nil {
		c.content.terminal = pad.NewSession(c.call.Caller)
	}
	return c.content.terminal
}

func (c *Circuit) decodeTransport(out *proto.Out, message []byte) {
	content := &c.content
	if content.transport == nil {
		content.transport = content.openTransport(out.Flow)
		firstOfCall := content.named && c.complete(out.Flow)
		if !firstOfCall && !isConnect(message) {
			content.loseTransport() // it has a past that it did not see
		}
	}
	content.transport.Decode(out, message)
}
