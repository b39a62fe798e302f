package circuit

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Facts is what a circuit knows, for package diagnose.
type Facts struct {
	Incidents
	Call     Call
	Phase    proto.Phase
	Protocol x25.Protocol
	// Switched is set if the circuit is known to be a call, and no PVC.
	Switched bool
	Modulo   uint8
	// Clear is the Clear or Restart that ended the call, or nil.
	Clear *Signal
	// ClearInvited is set if an X.29 message had asked for it.
	ClearInvited bool
	// ResetUnanswered is set if the last Reset got no answer that the capture could have missed.
	ResetUnanswered bool
	Sides           [2]SideFacts
}

// SideFacts is what one end has sent.
type SideFacts struct {
	Limits   x25.Limits
	Octets   uint64 // of user data
	LastData proto.Event
	// Blocked counts its unacknowledged packets, if they keep it from sending more.
	Blocked uint8
	// TimeOnLine is how long those may take on a slow line.
	TimeOnLine int64
	// LastLost is set if its last packets are missing from the capture.
	LastLost bool
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "X.25" }

// Signal is a packet that tells of a change, with its reason if it has one.
type Signal struct {
	At     proto.Event
	Reason x25.Reason
	By     record.Side
}

// Incidents is what most circuits never see.
type Incidents struct {
	Resets     Resets
	Interrupts uint64
	// NotReady is indexed by the sender of the RNR, and Unacknowledged by the sender of the data.
	NotReady       [2]Waits
	Unacknowledged [2]WindowWaits

	// OtherModulo is the first packet that is not of the circuit's modulus.
	OtherModulo Signal
	// SecondCall is a Call that came while the first was up.
	SecondCall Signal
	// LateConfirm is a Call Confirm that came after the caller had given up.
	LateConfirm proto.Event
	// Deflected is set if the Clear passes the call on to another address.
	Deflected bool

	// EarlierFailures counts the calls before the last whose Clear named a fault; EarlierFailure is the latest.
	EarlierFailures uint64
	EarlierFailure  Signal
}

// Resets sums up the reset procedures.
type Resets struct {
	Count uint64
	// Disruptive leaves out those with which a PVC comes up. First is the first of the rest.
	Disruptive uint64
	First      Signal
	// Discarded counts the DATA packets that were not yet acknowledged at a Reset.
	Discarded uint64

	Last         Signal
	DataFollowed bool
}

// Refused reports whether a Clear was the called end's answer.
func (f *Facts) Refused() bool {
	return f.Clear != nil && f.Phase == proto.Requested && f.Clear.By != f.Call.Caller && !f.AnsweredByClear()
}

// AnsweredByClear reports whether the called end gave the Clear that restricted fast select asks for.
func (f *Facts) AnsweredByClear() bool {
	if f.Clear == nil || !f.Call.Options.Restricted() {
		return false
	}
	return f.Clear.By != f.Call.Caller && !f.Clear.Reason.NamesFault()
}

// Withdrawn reports whether the caller's side cleared the call before any answer.
func (f *Facts) Withdrawn() bool {
	return f.Clear != nil && f.Phase == proto.Requested && f.Clear.By == f.Call.Caller
}

// WithdrawnByFault reports whether it did so for another reason than the lack of an answer.
func (f *Facts) WithdrawnByFault() bool {
	return f.Withdrawn() && f.Clear.Reason.NamesFault() && !f.Clear.Reason.TimerExpired()
}

// Facts sums the circuit up.
func (c *Circuit) Facts(flow *proto.Flow) Facts {
	facts := Facts{
		Call:     c.call,
		Phase:    c.phase,
		Protocol: c.content.protocol,
		Switched: c.switched(),
		Modulo:   c.modulo,
		Clear:    c.cleared,
	}
	if c.incidents != nil {
		facts.Incidents = *c.incidents
		resetter := facts.Resets.Last.By
		facts.ResetUnanswered = c.ends[resetter].resetting && c.complete(flow) && flow.PDUs[resetter.Peer()] > 0
	}
	if c.cleared != nil && c.content.terminal != nil {
		facts.ClearInvited = c.content.terminal.InvitedToClear(c.cleared.By)
	}
	for side := range facts.Sides {
		facts.Sides[side] = c.sideFacts(record.Side(side))
	}
	return facts
}

func (c *Circuit) sideFacts(side record.Side) SideFacts {
	end := &c.ends[side]
	facts := SideFacts{Limits: end.limits, Octets: c.octets[side], LastData: end.lastData, LastLost: end.lastLost}
	if c.blocked(side) {
		facts.Blocked = c.unacknowledged(side)
		facts.TimeOnLine = end.timeOnLine(facts.Blocked)
	}
	return facts
}

// Status returns the status of a flow that carries a call, or a circuit whose
// set-up is not known. facts are the circuit's; the caller names the protocol.
func (c *Circuit) Status(facts *Facts) proto.Status {
	status := proto.Status{Payload: facts.Protocol.String(), Phase: facts.Phase}
	layer := proto.LayerFacts{Setup: facts.setup(), Own: facts}
	if facts.Clear != nil {
		layer.Release = proto.Release{By: facts.Clear.By, At: facts.Clear.At}
		status.Outcome = facts.outcome()
		status.By = facts.Clear.By
	}
	status.Layers = []proto.LayerFacts{layer}
	if c.content.transport != nil {
		addTransport(&status, c.content.transport.Status())
	}
	return status
}

func (f *Facts) setup() proto.Setup {
	setup := proto.Setup{By: f.Call.Caller, Asked: f.Call.Asked, Answered: f.Call.Confirmed, Target: f.Call.Called()}
	switch {
	case f.Refused(), f.AnsweredByClear():
		setup.Answered = f.Clear.At
		setup.Refused = f.Refused()
	case f.WithdrawnByFault():
		setup.Asked = proto.Event{} // the called end owes no answer
	case f.Phase == proto.Joined:
		setup.AnswerLost = true
	}
	return setup
}

func (f *Facts) outcome() record.Outcome {
	switch {
	case f.Refused():
		return record.Refused
	case f.Withdrawn():
		return record.Unanswered
	case f.Clear.Reason.NamesFault(), f.Clear.Reason.Type == x25.Restart:
		return record.Aborted
	}
	return record.Closed
}

// addTransport adds the layers on the circuit. Their refusal or abort is the flow's outcome.
func addTransport(status *proto.Status, transport proto.Status) {
	status.Layers = append(status.Layers, transport.Layers...)
	status.Requests = transport.Requests
	failed := transport.Outcome == record.Refused || transport.Outcome == record.Aborted
	if failed && status.Outcome != record.Aborted {
		status.Outcome = transport.Outcome
		status.By = transport.By
	}
}
