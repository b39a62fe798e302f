package x25

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Circuit follows one virtual circuit and checks its packets. The zero value has seen nothing.
type Circuit struct {
	Phase proto.Phase
	Call  CallInfo
	// Cleared is set once a Clear has ended the call; Phase then stays as it was.
	Cleared *Ending
	// Modulo is that of the first packet. Mixed is set if another followed.
	Modulo int
	Mixed  bool

	// Calls counts the Calls, Resets the reset procedures, Interrupts the Interrupts.
	Calls, Resets, Interrupts uint64
	// LastReset is the packet that began the last reset procedure.
	LastReset Ending

	ends [2]end
	// watched is set if the set-up was seen, and doubted once packets may have
	// been missed since, or have been seen out of turn.
	watched, doubted bool
	// unnumbered is set while sequence numbers cannot be followed.
	unnumbered bool
}

// CallInfo is what is known of the last call.
type CallInfo struct {
	// Seen is set if the Call itself was captured. Caller may be known without it.
	Seen            bool
	Caller          record.Side
	Called, Calling string
	Omitted         FlowFacilities
	// Restricted is set if the Call asked for a Clear as its answer.
	Restricted bool

	limits [2]Limits // as the Call asked, by direction
}

// Ending is a Clear or a Reset.
type Ending struct {
	By record.Side
	Reason
}

// end is the state of one end of the circuit.
type end struct {
	sequence
	limits Limits

	cleared     bool // has sent a Clear or a Clear Confirm
	resetting   bool // waits for the answer to its Reset
	unconfirmed int  // Resets that the peer has not confirmed, though its own Reset may have answered them
	interrupted bool // waits for an Interrupt Confirm
	busy        bool // has sent RNR, and no RR since
}

// The standard packet size and window, towards which a Call Confirm may negotiate.
var defaultLimits = Limits{Size: 128, Window: 2}

// Sure reports whether all that the sender of the current packet knew of the
// circuit's state is known here too.
func (c *Circuit) Sure(out *proto.Out) bool {
	return !out.Ahead && c.Complete(out.Flow)
}

// Complete reports whether every packet of the circuit was seen, and in turn.
func (c *Circuit) Complete(flow *proto.Flow) bool {
	return !c.doubted && (c.watched || flow.FromStart[record.Client] && flow.FromStart[record.Server])
}

// Doubt ends the checks of the circuit's state, up to the next Call.
func (c *Circuit) Doubt() { c.doubted = true }

// Lost says that packets from that side are missing.
func (c *Circuit) Lost(from record.Side) {
	c.Doubt()
	c.forgetNumbers(from)
	c.ends[from].busy = false
	c.ends[from.Peer()].resetting = false
	if c.Phase == proto.Requested && c.Cleared == nil && from != c.Call.Caller {
		c.Phase = proto.Joined // the answer is among them
	}
}

// Limits returns what was agreed for the DATA packets from that side.
func (c *Circuit) Limits(from record.Side) Limits { return c.ends[from].limits }

// Resetting reports whether a Reset from that side waits for its answer.
func (c *Circuit) Resetting(side record.Side) bool { return c.ends[side].resetting }

// Busy reports whether that side's last word on flow control was RNR.
func (c *Circuit) Busy(side record.Side) bool { return c.ends[side].busy }

// Provision opens the circuit without a call, as a PVC with these limits in both directions.
func (c *Circuit) Provision(limits Limits) {
	c.Phase, c.watched = proto.Connected, true
	c.ends[record.Client].limits, c.ends[record.Server].limits = limits, limits
}

// Track follows the circuit through one packet. Local packets and PVC set-ups
// are not part of it, but for REJ.
func (c *Circuit) Track(out *proto.Out, p *Packet) {
	if p.Modulo != c.Modulo && p.Type != Call {
		c.changeModulo(out, p)
	}
	switch p.Type {
	case Call:
		c.call(out, p)
	case CallConfirm:
		c.confirm(out, p)
	case Clear:
		c.clear(out, p)
	case ClearConfirm:
		c.confirmClear(out, p)
	case REJ:
		c.unnumbered = true // the peer may go back to any packet, at any time
	default:
		if c.Cleared == nil {
			c.transfer(out, p)
		} else if c.ends[out.From].cleared {
			c.unexpected(out, p, "after the sender has cleared the call")
		}
	}
}

func (c *Circuit) changeModulo(out *proto.Out, p *Packet) {
	switch {
	case c.Modulo == 0:
		c.Modulo = p.Modulo
	case !c.Mixed:
		c.Mixed = true
		out.Report(moduloMismatch, "%s in modulo %d on a circuit that began in modulo %d", p.Type, p.Modulo, c.Modulo)
	}
}

// unexpected reports a packet that the state does not allow. The state is in
// doubt from there on, whether the peer or the capture is at fault.
func (c *Circuit) unexpected(out *proto.Out, p *Packet, when string) {
	if c.Sure(out) {
		out.Report(unexpectedPacket, "%s %s", p.Type, when)
	}
	c.Doubt()
}

// Overtaken reports whether the current Call comes late in the capture, after its own answer.
func (c *Circuit) Overtaken(out *proto.Out) bool {
	return c.Calls == 0 && out.Flow.PDUs[out.From] == 0 && out.Flow.PDUs[out.From.Peer()] > 0
}

func (c *Circuit) call(out *proto.Out, p *Packet) {
	if !c.Overtaken(out) {
		// After a Clear that was not yet confirmed, packets of the old call may still come.
		tidy := c.Phase == proto.Silent || c.ends[record.Client].cleared && c.ends[record.Server].cleared
		*c = Circuit{
			Phase: proto.Requested, Modulo: p.Modulo, watched: true, doubted: !tidy || p.Fault != "",
			Calls: c.Calls, Resets: c.Resets, Interrupts: c.Interrupts, LastReset: c.LastReset,
		}
	}
	c.Calls++
	c.Call = CallInfo{Seen: true, Caller: out.From, Called: p.called.number().String(), Calling: p.calling.number().String()}
	if p.Whole() {
		c.Call.Omitted = p.Omitted()
		c.Call.Restricted = p.facilities.options()&(fastSelectBit|restrictedBit) == fastSelectBit|restrictedBit
		p.applyLimits(&c.Call.limits)
	}
	c.restartNumbers(out.From)
}

func (c *Circuit) confirm(out *proto.Out, p *Packet) {
	caller := out.From.Peer()
	if c.Phase == proto.Connected || c.Call.Seen && caller != c.Call.Caller {
		c.unexpected(out, p, "with no Call to answer")
		return
	}
	if c.Cleared != nil {
		return // it crossed the caller's Clear
	}
	c.Phase, c.Call.Caller = proto.Connected, caller
	c.restartNumbers(out.From)
	if !p.Whole() {
		return
	}
	agreed := c.Call.limits
	p.applyLimits(&agreed)
	c.ends[caller].limits, c.ends[out.From].limits = agreed[fromCalling], agreed[fromCalled]
	c.checkNegotiation(out, agreed)
}

// The called end may move a value towards the default, but not away from it (X.25 §6.12).
func (c *Circuit) checkNegotiation(out *proto.Out, agreed [2]Limits) {
	for direction, asked := range c.Call.limits {
		switch got := agreed[direction]; {
		case asked.Size != 0 && got.Size > max(asked.Size, defaultLimits.Size):
			out.Report(limitRaised, "the Call Confirm raises the packet size from %d to %d", asked.Size, got.Size)
			return
		case asked.Window != 0 && got.Window > max(asked.Window, defaultLimits.Window):
			out.Report(limitRaised, "the Call Confirm raises the window from %d to %d", asked.Window, got.Window)
			return
		}
	}
}

func (c *Circuit) clear(out *proto.Out, p *Packet) {
	c.ends[out.From].cleared = true
	if c.Cleared != nil {
		return
	}
	c.Cleared = &Ending{out.From, p.reason()}
	switch {
	case c.Phase == proto.Silent && out.From == record.Server && out.Flow.FromStart[out.From] && !c.doubted:
		c.Phase = proto.Requested // the server's first word answers a Call that is not in the capture
	case c.Phase == proto.Silent, c.Phase == proto.Requested && out.From == c.Call.Caller && out.Ahead:
		c.Phase = proto.Joined
	}
}

func (c *Circuit) confirmClear(out *proto.Out, p *Packet) {
	if !c.ends[out.From.Peer()].cleared {
		c.unexpected(out, p, "with no Clear to answer")
	}
	c.ends[out.From].cleared = true
}

// KeptWindow returns the Call's larger window if its Call Confirm names none, or else 0.
func (c *CallInfo) KeptWindow(confirm *Packet) int {
	if confirm.Omitted()&namesWindow == 0 {
		return 0
	}
	return max(c.limits[fromCalling].Window, c.limits[fromCalled].Window)
}
