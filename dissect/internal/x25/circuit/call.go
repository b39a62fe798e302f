package circuit

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Call is what is known of a call's set-up.
type Call struct {
	x25.Addresses
	Asked, Confirmed proto.Event
	// Limits are those that the Call asked for, by x25.FromCalled and x25.FromCalling.
	Limits [2]x25.Limits

	// Seen is set if the Call itself was captured. Caller may be known without it.
	Seen   bool
	Caller record.Side
	// Whole is set if it could be read to its user data; only then is the rest known.
	Whole     bool
	Omitted   x25.FlowFacilities
	Options   x25.Options
	UserGroup bool
	UserData  bool

	collided bool // both ends of a line called at once
}

// overtaken reports whether the current Call comes late in the capture, after its own answer.
func (c *Circuit) overtaken(out *proto.Out) bool {
	return c.calls == 0 && out.Flow.PDUs[out.From] == 0 && out.Flow.PDUs[out.From.Peer()] > 0
}

// followsMissedCall reports whether a packet, after a Clear, belongs to a new
// call whose Call is missing from the capture.
func (c *Circuit) followsMissedCall(out *proto.Out, p *x25.Packet) bool {
	sender := &c.ends[out.From]
	switch {
	case !sender.cleared:
		return false
	case p.Type == x25.CallConfirm:
		return out.Ahead || c.ends[out.From.Peer()].lastLost
	}
	return p.Type == x25.Data && sender.lastLost
}

// beginCall forgets the last call, but for its failure.
func (c *Circuit) beginCall(out *proto.Out) {
	if c.failed() {
		incidents := c.noted()
		incidents.EarlierFailures++
		incidents.EarlierFailure = *c.cleared
	}
	if c.incidents != nil {
		c.incidents.forgetWaits(record.Client)
		c.incidents.forgetWaits(record.Server)
	}
	if c.phase != proto.Silent {
		c.content.forgetCall(out)
	}
	c.state = state{}
}

func (c *Circuit) failed() bool { return c.cleared != nil && c.cleared.Reason.NamesFault() }

func (c *Circuit) request(out *proto.Out, p *x25.Packet) {
	if c.CarriesCall() && !c.doubted {
		c.requestAgain(out)
		return
	}
	if !c.overtaken(out) {
		// After a Clear that was not yet confirmed, packets of the old call may still come.
		bothCleared := c.ends[record.Client].cleared && c.ends[record.Server].cleared
		tidy := c.phase == proto.Silent || bothCleared
		c.beginCall(out)
		c.phase = proto.Requested
		c.modulo = p.Modulo
		c.setupSeen = true
		c.doubted = !tidy || p.Fault != ""
	}
	c.calls++
	c.call = Call{Seen: true, Caller: out.From, Addresses: p.Addresses(), Asked: out.Now(), Confirmed: c.call.Confirmed}
	if p.Whole() {
		c.call.Whole = true
		c.call.Omitted = p.Omitted()
		c.call.Options = p.Options()
		c.call.UserGroup = p.NamesUserGroup()
		c.call.UserData = p.DataLength > 0
		p.ApplyLimits(&c.call.Limits)
	}
	c.restartNumbers(out.From)
}

// requestAgain follows a Call that comes while another is up or waits. The first stays the circuit's.
func (c *Circuit) requestAgain(out *proto.Out) {
	c.calls++
	c.Doubt()
	if c.phase == proto.Requested && out.From != c.call.Caller {
		c.call.collided = true
		return
	}
	c.mixed = true
	c.noted().SecondCall = Signal{By: out.From, At: out.Now()}
}

func (c *Circuit) confirm(out *proto.Out, p *x25.Packet) {
	caller := out.From.Peer()
	fromCaller := c.call.Seen && caller != c.call.Caller && !c.call.collided
	switch {
	case c.phase == proto.Connected || fromCaller:
		c.unexpected(out, p, "with no Call to answer")
		return
	case c.cleared != nil:
		if c.phase == proto.Requested && c.cleared.By == caller {
			c.noted().LateConfirm = out.Now() // it crossed the caller's Clear
		}
		return
	case c.call.Options.Restricted():
		c.unexpected(out, p, "to a Call that allows only a Clear as its answer")
	}
	c.phase = proto.Connected
	c.call.Caller = caller
	c.call.Confirmed = out.Now()
	c.restartNumbers(out.From)
	if !p.Whole() || c.call.collided {
		return
	}
	agreed := c.call.Limits
	p.ApplyLimits(&agreed)
	c.ends[caller].limits = agreed[x25.FromCalling]
	c.ends[out.From].limits = agreed[x25.FromCalled]
	c.checkNegotiation(out, agreed)
	c.checkUserData(out, p)
}

// The called end may move a value towards the default, but not away from it (X.25 §6.12).
func (c *Circuit) checkNegotiation(out *proto.Out, agreed [2]x25.Limits) {
	for direction, asked := range c.call.Limits {
		got := agreed[direction]
		if asked.Size != 0 && got.Size > max(asked.Size, x25.DefaultLimits.Size) {
			out.Report(limitRaised, "the Call Confirm raises the packet size from %d to %d", asked.Size, got.Size)
			return
		}
		if asked.Window != 0 && got.Window > max(asked.Window, x25.DefaultLimits.Window) {
			out.Report(limitRaised, "the Call Confirm raises the window from %d to %d", asked.Window, got.Window)
			return
		}
	}
}

// Only fast select lets a Call Confirm or Clear carry user data (X.25 §6.16).
func (c *Circuit) checkUserData(out *proto.Out, p *x25.Packet) {
	if c.call.Whole && !c.call.Options.FastSelect() && c.Sure(out) {
		p.CheckWithoutFastSelect(out)
	}
}

func (c *Circuit) clear(out *proto.Out, p *x25.Packet) {
	c.checkUserData(out, p)
	c.ends[out.From].cleared = true
	if c.cleared != nil {
		return
	}
	signal := signalOf(out, p)
	c.cleared = &signal
	if p.Deflects() {
		c.noted().Deflected = true
	}

	serverSpeaksFirst := out.From == record.Server && out.Flow.FromStart[out.From] && !c.doubted
	answerMissed := c.phase == proto.Requested && out.From == c.call.Caller && out.Ahead
	switch {
	case c.phase == proto.Silent && serverSpeaksFirst:
		c.phase = proto.Requested // it answers a Call that is not in the capture
	case c.phase == proto.Silent, answerMissed:
		c.phase = proto.Joined
	}
}

func (c *Circuit) confirmClear(out *proto.Out, p *x25.Packet) {
	if !c.ends[out.From.Peer()].cleared {
		c.unexpected(out, p, "with no Clear to answer")
	}
	c.ends[out.From].cleared = true
}

// Restarted says that a Restart on its line has ended the circuit.
func (c *Circuit) Restarted(restart Signal) {
	if c.cleared == nil {
		c.cleared = &restart
	}
}
