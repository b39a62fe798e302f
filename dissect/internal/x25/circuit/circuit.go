// Package circuit follows one X.25 virtual circuit, whatever carries it: its
// state, its flow control and the messages on it.
package circuit

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Circuit follows one virtual circuit and checks its packets.
type Circuit struct {
	state
	content content
	// incidents is nil until there is one, which keeps an ordinary circuit small.
	incidents *Incidents
	octets    [2]uint64 // of user data, by sender
	calls     uint64
}

// state is what each call starts anew.
type state struct {
	call    Call
	cleared *Signal // the Clear that ended the call; phase then stays as it was
	ends    [2]end

	phase     proto.Phase
	modulo    uint8 // that of the first packet
	permanent bool
	// setupSeen is set if the set-up was captured, and doubted once packets may
	// have been missed since, or have been seen out of turn.
	setupSeen, doubted bool
	// rejected is set from a REJ to the next Reset: the peer may go back to any packet, at any time.
	rejected bool
	// mixed is set if the packets are of two moduli or two calls, so that their numbers mean nothing.
	mixed bool
}

// end is the state of one end of the circuit.
type end struct {
	sequence
	limits x25.Limits

	cleared     bool // has sent a Clear or a Clear Confirm
	resetting   bool // waits for the answer to its Reset
	interrupted bool // waits for an Interrupt Confirm
	lastLost    bool // its last packets are missing from the capture
	// unconfirmed counts the Resets that the peer has not confirmed, though its own Reset may have answered them.
	unconfirmed uint8
}

// OpenTransport opens a session for the ISO transport on a circuit.
type OpenTransport func(*proto.Flow) proto.Session

// New returns a circuit that has seen nothing.
func New(openTransport OpenTransport) Circuit {
	return Circuit{content: content{openTransport: openTransport}}
}

// Phase says how far the call has come.
func (c *Circuit) Phase() proto.Phase { return c.phase }

// Call returns what is known of the last call.
func (c *Circuit) Call() *Call { return &c.call }

// Calls counts the Calls.
func (c *Circuit) Calls() uint64 { return c.calls }

// CarriesCall reports whether a Call was seen, and no Clear since.
func (c *Circuit) CarriesCall() bool { return c.call.Seen && c.cleared == nil }

// Cleared reports whether a Clear has ended the call.
func (c *Circuit) Cleared() bool { return c.cleared != nil }

// HasCleared reports whether that side has sent a Clear, or confirmed one.
func (c *Circuit) HasCleared(side record.Side) bool { return c.ends[side].cleared }

// Resets counts the reset procedures.
func (c *Circuit) Resets() uint64 {
	if c.incidents == nil {
		return 0
	}
	return c.incidents.Resets.Count
}

// Sure reports whether all that the sender of the current packet knew of the
// circuit's state is known here too.
func (c *Circuit) Sure(out *proto.Out) bool { return !out.Ahead && c.complete(out.Flow) }

// complete reports whether every packet of the circuit was seen, and in turn.
func (c *Circuit) complete(flow *proto.Flow) bool {
	fromStart := flow.FromStart[record.Client] && flow.FromStart[record.Server]
	return !c.doubted && (c.setupSeen || fromStart)
}

// Doubt ends the checks of the circuit's state, up to the next Call.
func (c *Circuit) Doubt() { c.doubted = true }

// Provision opens the circuit without a call, as a PVC with these limits in both directions.
func (c *Circuit) Provision(limits x25.Limits) {
	c.phase = proto.Connected
	c.permanent = true
	c.setupSeen = true
	c.ends[record.Client].limits = limits
	c.ends[record.Server].limits = limits
}

// Lost says that packets from that side are missing. A Reset of its peer stays pending,
// since what follows the gap may still have been sent before the Reset arrived.
func (c *Circuit) Lost(from record.Side, memory *proto.Budget) {
	c.Doubt()
	c.forgetNumbers(from)
	c.ends[from].lastLost = true
	if c.incidents != nil {
		c.incidents.forgetWaits(from)
	}
	answerIsAmongThem := c.phase == proto.Requested && c.cleared == nil && from != c.call.Caller
	if answerIsAmongThem {
		c.phase = proto.Joined
	}
	c.content.lost(from, memory)
}

// Track follows the circuit through one legible packet. Packets that concern
// the whole line, and PVC set-ups, are not part of it.
func (c *Circuit) Track(out *proto.Out, p *x25.Packet) {
	if c.cleared != nil && c.followsMissedCall(out, p) {
		c.beginCall(out)
		c.doubted = true
	}
	c.ends[out.From].lastLost = false
	if p.Modulo != c.modulo && p.Type != x25.Call {
		c.changeModulo(out, p)
	}
	switch p.Type {
	case x25.Call:
		c.request(out, p)
	case x25.CallConfirm:
		c.confirm(out, p)
	case x25.Clear:
		c.clear(out, p)
	case x25.ClearConfirm:
		c.confirmClear(out, p)
	case x25.REJ:
		c.rejected = true
	default:
		c.transfer(out, p)
	}
}

// Show adds the layer of a packet, and those of the message that it carries.
func (c *Circuit) Show(out *proto.Out, p *x25.Packet) {
	switch {
	case !p.Legible():
		p.Emit(out, x25.NoMessage)
		c.Lost(out.From, out.Flow.Memory) // it may have been meant as any packet
	case p.Type == x25.Data:
		c.decodeData(out, p)
	default:
		c.content.follow(out, p)
		p.MarkSecrets(out)
		p.Emit(out, x25.NoMessage)
	}
}

// End frees what the circuit holds.
func (c *Circuit) End(out *proto.Out, ending proto.Ending) { c.content.end(out, ending) }

// noted returns the incidents, to add one.
func (c *Circuit) noted() *Incidents {
	if c.incidents == nil {
		c.incidents = new(Incidents)
	}
	return c.incidents
}

func (c *Circuit) changeModulo(out *proto.Out, p *x25.Packet) {
	switch {
	case c.modulo == 0:
		c.modulo = p.Modulo
	case !c.mixed:
		c.mixed = true
		c.noted().OtherModulo = Signal{By: out.From, At: out.Now()}
		out.Report(moduloMismatch, "%s in modulo %d on a circuit that began in modulo %d", p.Type, p.Modulo, c.modulo)
	}
}

// unexpected reports a packet that the state does not allow. The state is in
// doubt from there on, whether the peer or the capture is at fault.
func (c *Circuit) unexpected(out *proto.Out, p *x25.Packet, when string) {
	if c.Sure(out) {
		out.Report(unexpectedPacket, "%s %s", p.Type, when)
	}
	c.Doubt()
}

func signalOf(out *proto.Out, p *x25.Packet) Signal {
	return Signal{By: out.From, At: out.Now(), Reason: p.Reason()}
}
