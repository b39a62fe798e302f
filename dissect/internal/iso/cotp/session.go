// Package cotp follows and checks connections of the ISO transport protocol
// (RFC 905), as it runs on TCP (RFC 983, 1006, 2126), on X.25 and on datagrams
// (RFC 1007, 1008). Package tpdu does the parsing.
package cotp

import (
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Carrier is the network service under the transport.
type Carrier uint8

// The carriers.
const (
	RFC1006  Carrier = iota // TPKT version 3
	RFC983                  // TPKT version 1
	X25                     // a virtual circuit
	Datagram                // CLNP, the inactive subset or IP: TPDUs may be lost, repeated or reordered
)

// Shared holds what the flows of one analyzer know of each other. The zero value is ready.
type Shared struct {
	// Profile turns on the checks of RFC 1007.
	Profile bool

	references map[hostPair]*referenceHistory
	// expecting holds the RFC 983 sessions that wait for their second TCP connection.
	expecting map[expectedConnection]*Session
}

// Session follows the transport connections of one flow. Most flows have one,
// of class 0, so that is all that the struct itself has room for.
type Session struct {
	// Payload decodes what the connections carry.
	Payload payload.Decoder

	shared *Shared
	flow   *proto.Flow
	rare   *rareState // nil until it is needed; see more

	first    connection
	hasFirst bool

	carrier Carrier
	// setupMissed is set once a CR or CC may have gone unseen.
	setupMissed bool
	sawUnitData bool
	// pinned is set once a history or another session points to this one, which then cannot be packed.
	pinned   bool
	reported reportedOnce
}

// rareState is what few flows need.
type rareState struct {
	later    []*connection // the connections after the first, oldest first
	unlisted int           // connections that are no longer followed
	refused  int
	aborted  int

	// secondRequest is a CR on a flow whose open connection cannot share it.
	secondRequest proto.Event
	// hasPrivateParameter is set if some connection has agreed on one (RFC 1008 §9.1).
	hasPrivateParameter bool

	// mainFlow is set if this flow carries TPDUs of a connection that was set up on that one.
	mainFlow  uint64
	expedited expeditedChannel
	// otherVersion is set once a TPKT has had another version than the first.
	otherVersion bool

	// faulty is the latest TPDU, if its receiver must discard it.
	faulty faultyTPDU

	// references is used on X.25, where the addresses are those of routers and not of hosts.
	references [2]referenceHistory
}

// Open starts following a flow.
func (s *Shared) Open(flow *proto.Flow, carrier Carrier) *Session {
	session := new(Session)
	session.Init(s, flow, carrier)
	return session
}

// Init is Open for a zero Session that lies within another struct.
func (s *Session) Init(shared *Shared, flow *proto.Flow, carrier Carrier) {
	s.shared = shared
	s.flow = flow
	s.carrier = carrier
	s.setupMissed = s.isPasted()
}

// Carrier returns the network service under the session.
func (s *Session) Carrier() Carrier { return s.carrier }

// SetCarrier corrects the carrier before the first TPDU.
func (s *Session) SetCarrier(carrier Carrier) { s.carrier = carrier }

func (s *Session) more() *rareState {
	if s.rare == nil {
		s.rare = new(rareState)
	}
	return s.rare
}

// isPasted reports whether the TPDUs come from pasted hex, which does not say who sent them.
func (s *Session) isPasted() bool { return s.flow.Ends == nil }

func (s *Session) onTCP() bool { return s.carrier == RFC1006 || s.carrier == RFC983 }

func (s *Session) checksProfile() bool { return s.shared.Profile && s.carrier != RFC983 }

// sawStart reports whether every CR and CC before this TPDU is in the capture.
// XOT calls Lost if a circuit has a past that its TCP connection does not show.
func (s *Session) sawStart(out *proto.Out) bool {
	return !s.setupMissed && !out.Ahead && s.flow.FromStart[record.Client] && s.flow.FromStart[record.Server]
}

// Decode implements proto.Session for one NSDU. Each TPDU in it gets a record.
func (s *Session) Decode(out *proto.Out, nsdu []byte) {
	mark := out.Mark()
	cut := out.Partial
	for {
		var t tpdu.TPDU
		nsdu = s.parse(&t, nsdu, out.From)
		out.Partial = cut && len(nsdu) == 0
		s.decode(out, &t)
		if out.Partial && t.HasFixedPart && !t.Type.CarriesData() {
			s.Lost(out.From) // other TPDUs may have followed it
		}
		if len(nsdu) == 0 {
			return
		}
		out.Again(mark)
	}
}

func (s *Session) parse(t *tpdu.TPDU, nsdu []byte, from record.Side) (rest []byte) {
	rest = t.Parse(nsdu, s.carrier == RFC983)
	if s.rare == nil || !s.rare.hasPrivateParameter {
		return rest
	}

	// A private parameter may have an odd size, and then the length indicator misleads.
	hasReference := t.Format == tpdu.Normal || t.Format == tpdu.Extended
	if !hasReference || len(nsdu) < tpdu.NumberAt {
		return rest
	}
	c := s.find(from.Peer(), binary.BigEndian.Uint16(nsdu[tpdu.DstRefAt:]))
	if c == nil || !c.privateParameterAgreed() || c.class < 2 {
		return rest
	}
	return t.ParseAs(nsdu, c.format())
}

// delivery is what a TPDU hands to the transport's user.
type delivery struct {
	tsdu    []byte
	length  int64 // of the TSDU that a DT completes; else negative
	channel uint16
	missed  bool // a TSDU ends here, but it is not all there
	// receiver is the session that the TPDU's connection belongs to.
	receiver *Session
	// backlog is set if DTs of that connection, which came early, can now follow.
	backlog *connection
}

func (s *Session) decode(out *proto.Out, t *tpdu.TPDU) {
	var negotiation []byte
	checksum := unchecked
	if len(t.Variable) > 0 {
		negotiation = takeNegotiation(t)
		checksum = s.verifyChecksum(out, t)
		hideSecrets(out, t, checksum)
	}

	done := delivery{length: -1, receiver: s}
	switch {
	case s.followsRFC983() && t.Fault != tpdu.TooShort && !existsInRFC983(t.Type):
		reportInvalidCode(out, t)
	case checksum == checksumBad:
		s.discard(out, t)
	case t.Fault == tpdu.NoFault:
		s.checkParameterValues(out, t)
		s.track(out, t, &done)
	default:
		reportMalformed(out, t)
		s.noteFaulty(out, false)
		s.track(out, t, &done)
	}

	if out.Detailed {
		describe(out, t, s.carrier, checksum, done.length)
		if s.carrier == RFC983 {
			s.describeRFC983(out, t)
		}
	}
	if negotiation != nil {
		s.Payload.Negotiation(out, t.Type == tpdu.CC, negotiation)
	}
	done.receiver.deliver(out, &done)
	if done.backlog != nil {
		done.receiver.deliverBacklog(out, done.backlog)
	}
}

func (s *Session) deliver(out *proto.Out, done *delivery) {
	switch {
	case len(done.tsdu) > 0:
		out.Enter(record.TSDU, done.tsdu)
		s.Payload.TSDU(out, done.channel, done.tsdu)
	case done.missed:
		s.Payload.Lost(out.From)
	}
}

// discard follows a TPDU with a wrong checksum. Its receiver should drop it, but
// it may have been whole when it got there, so what follows cannot be checked.
func (s *Session) discard(out *proto.Out, t *tpdu.TPDU) {
	out.Report(badChecksum, "the checksum of this %v is wrong, so the receiver will discard it", t.Type)
	s.noteFaulty(out, true)

	s.noteUnreadableRequest(out, t)
	if t.Type.IsConnect() {
		s.setupMissed = true
	}
	s.markIncomplete()

	c := s.find(out.From.Peer(), t.DstRef)
	if c != nil && t.Type == tpdu.DT && t.EOT {
		c.end(out.From).markBoundary(t.Numbering().Add(t.Number, 1))
	}
}

// markIncomplete says that a TPDU was sent that could not be applied to its connection.
func (s *Session) markIncomplete() {
	for c := range s.oldestFirst {
		c.incomplete = true
	}
}

// track finds a TPDU's connection and applies it. It fills in done, since
// returning that by value, through several calls, would cost more than all the checks.
func (s *Session) track(out *proto.Out, t *tpdu.TPDU, done *delivery) {
	if !t.HasFixedPart {
		s.noteUnreadableRequest(out, t)
		s.Lost(out.From)
		return
	}
	if s.carrier == RFC983 && !s.checkRFC983(out, t) {
		return
	}
	if t.Type == tpdu.UD {
		s.checkUndefinedParameter(out, nil, t)
		s.sawUnitData = true
		done.tsdu = t.Data
		return
	}

	if s.carrier == RFC1006 && t.Format != tpdu.Short {
		done.receiver = s.sessionOf(out, t)
	}
	c := done.receiver.route(out, t)
	if len(t.Variable) > 0 {
		s.checkUndefinedParameter(out, c, t)
	}
	if c == nil {
		done.missed = t.Type == tpdu.DT
		return
	}
	done.receiver.apply(out, c, t, done)
}

func (s *Session) apply(out *proto.Out, c *connection, t *tpdu.TPDU, done *delivery) {
	if t.Format != tpdu.Short || c.class != 0 {
		s.noteTiming(out, c, t)
		s.checkAgreement(out, c, t)
	}
	if c.state != open && t.Format != tpdu.Unnumbered {
		s.transferWhileNotOpen(out, c, t)
	}

	done.channel = c.channel
	switch t.Type {
	case tpdu.DT:
		s.data(out, c, t, done)
	case tpdu.ED:
		s.control(out, c, t)
	default:
		s.control(out, c, t)
		done.tsdu = t.Data
	}

	if s.checksProfile() {
		s.checkProfile(out, c, t)
	}
}

func (s *Session) control(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if s.carrier != RFC983 {
		checkLength(out, t)
	}
	switch t.Type {
	case tpdu.CR:
		s.request(out, c, t)
	case tpdu.CC:
		s.confirm(out, c, t)
	case tpdu.DR, tpdu.DC, tpdu.ER:
		s.release(out, c, t)
	case tpdu.AK, tpdu.RJ:
		s.acknowledge(out, c, t)
	case tpdu.ED:
		s.expedite(out, c, t)
	case tpdu.EA:
		s.acknowledgeExpedited(out, c, t)
	default:
	}
}

// Lost implements proto.Session.
func (s *Session) Lost(from record.Side) {
	s.setupMissed = true
	for c := range s.oldestFirst {
		c.lose(from, s.flow.Memory)
	}
	s.Payload.Lost(from)
}

// Unreadable says that a side has sent something too short for a TPDU. It may have been meant as the CC.
func (s *Session) Unreadable(from record.Side) {
	if s.waiting(from.Peer()) != nil {
		s.Lost(from)
	}
}

// Foreign is as in proto.Interleaved.
func (s *Session) Foreign(from record.Side, head []byte) int {
	return s.Payload.Foreign(s.flow, from, head)
}

// End implements proto.Session.
func (s *Session) End(out *proto.Out, end proto.Ending) {
	for c := range s.oldestFirst {
		if c.transfer != nil {
			s.endTransfer(out, c)
			s.checkConfirmed(out, c, end)
		}
		c.free(s.flow.Memory)
	}
	if s.followsRFC983() {
		s.checkClose(out, end)
	}
	if s.rare != nil {
		s.flow.Memory.Connections.Return(len(s.rare.later) * connectionCost)
		s.stopExpecting()
		s.checkCloseOnBadChecksum(out, end)
	}
	s.disownReferences()
	s.Payload.End(out, end)
}

// endTransfer reports what waited for a later TPDU that never came.
func (s *Session) endTransfer(out *proto.Out, c *connection) {
	for side := record.Client; side <= record.Server; side++ {
		sender := c.end(side)
		sender.window.reportOverrun(out, side)
		if !sender.expedited.everAcknowledged {
			sender.expedited.reportOverlap(out, side)
		}
		if len(sender.early) > 0 {
			s.Payload.Lost(side)
		}
		checkTimers(out, c, side)
	}
}
