package cotp

import (
	"net/netip"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Facts is what the transport knows of its flow. Most are of the connection that speaks for the flow.
type Facts struct {
	Carrier Carrier
	// Class is the one chosen, or else proposed, or UnknownClass.
	Class int
	// Proposed is the class that the CR prefers, or UnknownClass.
	Proposed   int
	Caller     record.Side
	CalledTSAP []byte
	// TPDUSize is the agreed size in octets, or 0 if none is known.
	TPDUSize        int
	Asked, Answered proto.Event
	Confirmed       bool
	Refused         bool
	// Ending is nil unless a DR, DC or ER was seen.
	Ending *Ending
	DTs    [2]uint64
	// Transfer is nil in class 0.
	Transfer *TransferFacts

	// Connections counts those of the flow; some may have been refused or aborted.
	Connections, RefusedConnections, AbortedConnections int
	// SecondRequest is a CR that followed the set-up of class 0 or 1, and was not accepted.
	SecondRequest  proto.Event
	Connectionless bool
	// MainFlow is the flow on which this one's connection was set up, if that is another.
	MainFlow uint64
	// OtherVersion is set if the ends use different TPKT versions.
	OtherVersion bool
	// ExpeditedAddress is where an RFC 983 client waits for the second connection.
	ExpeditedAddress netip.AddrPort
	// ExpeditedConnected is set if that connection was seen.
	ExpeditedConnected bool
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "COTP" }

// TransferFacts is what classes 1 to 4 add.
type TransferFacts struct {
	Ends [2]EndFacts
	// Requests and Confirms count the CRs and CCs of class 4.
	Requests, Confirms int
	// HandshakeStalled is set if the CC repeats, and the caller never shows that it has had one.
	HandshakeStalled bool
}

// EndFacts is what one end has sent.
type EndFacts struct {
	Timers
	// Inactivity is the timer that it announced, or 0.
	Inactivity time.Duration
	// LastSent is its latest TPDU, in class 4.
	LastSent proto.Event
	// Control is its latest CR, CC or DR, Data its latest DT to be repeated, and Expedited its latest ED.
	Control, Data, Expedited Repeated
	// RepeatedDTs counts its retransmissions of DTs.
	RepeatedDTs uint64

	// NoCredit is the TPDU since which it may send no DT.
	NoCredit proto.Event
	// NeverHadCredit is set if that TPDU is the CC.
	NeverHadCredit bool
	// LongestWait is the longest time without credit that came to an end.
	LongestWait Wait
}

// Status implements proto.Session.
func (s *Session) Status() proto.Status {
	status := proto.Status{Protocol: "cotp"}
	if s.carrier == RFC983 {
		status.Protocol = "rfc983"
	}

	facts := s.flowFacts()
	layer := proto.LayerFacts{Own: facts}
	c := s.representative(facts)
	switch {
	case c != nil:
		s.addConnectionFacts(c, facts)
		layer.Setup = c.setup(facts)
		status.Phase = s.phase(c)
	case s.sawUnitData:
		facts.Connectionless = true
		status.Phase = proto.Joined
	}
	if facts.MainFlow != 0 {
		status.Phase = proto.Connected
	}
	if facts.Ending != nil {
		layer.Release = proto.Release{By: c.ending.By, At: c.ending.At}
		status.Outcome = c.outcome()
		status.By = c.ending.By
	}

	const usualLayers = 2 // the transport and its payload
	status.Layers = append(make([]proto.LayerFacts, 0, usualLayers), layer)
	s.Payload.Amend(&status)
	return status
}

func (s *Session) flowFacts() *Facts {
	facts := &Facts{Carrier: s.carrier, Class: UnknownClass, Proposed: UnknownClass, Connections: s.opened()}
	rare := s.rare
	if rare == nil {
		return facts
	}
	facts.RefusedConnections = rare.refused
	facts.AbortedConnections = rare.aborted
	facts.MainFlow = rare.mainFlow
	facts.OtherVersion = rare.otherVersion
	facts.ExpeditedAddress = rare.expedited.offered
	facts.ExpeditedConnected = rare.expedited.flow != 0
	if rare.secondRequest.Happened() && !s.latest().confirmed && s.latest().state != joined {
		facts.SecondRequest = rare.secondRequest
	}
	return facts
}

// representative returns the connection that speaks for the flow: the newest
// that is in use or awaited, or else the last to be released, or else the newest.
func (s *Session) representative(facts *Facts) *connection {
	var lastReleased *connection
	for c := range s.newestFirst {
		hasBothRefs := c.hasRef[record.Client] && c.hasRef[record.Server]
		multiplexes := c.class >= 2 || c.class == UnknownClass && hasBothRefs
		outlastsNewer := multiplexes || facts.SecondRequest.Happened()
		if c.inUse() && outlastsNewer {
			return c
		}
		if c.state != released {
			continue
		}
		if lastReleased == nil || c.ending.At.Time > lastReleased.ending.At.Time {
			lastReleased = c
		}
	}
	if lastReleased != nil && s.Released() {
		return lastReleased
	}
	return s.latest()
}

func (s *Session) addConnectionFacts(c *connection, facts *Facts) {
	facts.Class = int(c.class)
	if c.proposal.seen {
		facts.Proposed = int(c.proposal.class)
	}
	facts.Caller = c.caller
	facts.CalledTSAP = c.tsap(tpdu.CalledTSAPCode)
	facts.TPDUSize = s.agreedSize(c)
	facts.Asked = c.asked
	facts.Answered = c.answered
	facts.Confirmed = c.confirmed
	facts.Refused = c.state == refused
	facts.Ending = c.ending
	facts.DTs = c.dts
	if c.transfer == nil || c.class == 0 || s.carrier == RFC983 {
		return
	}

	facts.Transfer = &TransferFacts{Requests: int(c.requests), Confirms: c.transfer.confirms, HandshakeStalled: c.handshakeStalled()}
	for side := range c.transfer.ends {
		facts.Transfer.Ends[side] = c.transfer.ends[side].facts(c)
	}
}

func (s *sender) facts(c *connection) EndFacts {
	facts := EndFacts{
		Timers:      s.timers.Timers,
		Inactivity:  s.timers.announcedInactivity,
		LastSent:    s.timers.lastSent,
		Control:     s.timers.control,
		Data:        s.timers.data,
		Expedited:   s.expedited.last,
		RepeatedDTs: s.timers.repeatedDTs,
		LongestWait: s.window.longest,
	}
	if c.incomplete && c.class != 4 {
		facts.Expedited = Repeated{} // its EA may lie in the gap
	}

	w := &s.window
	switch {
	case !w.known || w.exceeded:
	case w.closed.Happened():
		facts.NoCredit = w.closed
		facts.NeverHadCredit = w.closed == c.answered
	case !c.incomplete:
		facts.NoCredit = w.usedUp
	}
	return facts
}

// handshakeStalled reports whether the third TPDU of class 4's set-up fails to
// come (RFC 905 §12.2.2.2). One retransmission is no proof while it still may.
func (c *connection) handshakeStalled() bool {
	if c.transfer == nil || c.transfer.established || c.requests == 0 || c.transfer.confirms < 2 {
		return false
	}
	return c.ended() || c.transfer.confirms > 2
}

func (c *connection) setup(facts *Facts) proto.Setup {
	setup := proto.Setup{
		By:         c.caller,
		Asked:      c.asked,
		Answered:   c.answered,
		Refused:    c.state == refused,
		AnswerLost: !c.confirmed && (c.state == joined || c.state == released),
		Target:     string(facts.CalledTSAP),
	}
	if c.handshakeStalled() {
		setup.Answered = proto.Event{}
	}
	return setup
}

func (s *Session) phase(c *connection) proto.Phase {
	switch {
	case c.state == requested || c.state == refused || c.state == abandoned || c.handshakeStalled():
		return proto.Requested
	case c.confirmed:
		return proto.Connected
	case s.reported.has(onceDataBeforeConnect):
		return proto.Silent
	}
	return proto.Joined
}

// outcome is for a connection that has ended.
func (c *connection) outcome() record.Outcome {
	switch {
	case c.state == abandoned || c.handshakeStalled():
		return record.Unanswered
	case c.state == refused:
		return record.Refused
	case c.ending.Orderly():
		return record.Closed
	}
	return record.Aborted
}
