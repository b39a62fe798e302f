package cotp

import (
	"math"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

func (s *Session) request(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if c.requests < math.MaxUint8 && !c.isCaptureCopy(out.From) {
		c.requests++
	}
	if c.requests > 1 || c.isCaptureCopy(out.From) {
		if c.state == refused { // it may be a new attempt, on other terms
			c.proposal = termsOf(t)
			c.keepTSAPs(t)
		}
		return
	}

	c.asked = out.Now()
	c.proposal = termsOf(t)
	if !c.confirmed {
		c.class = c.proposal.class
	}
	c.keepTSAPs(t)
	if s.carrier == RFC983 {
		return
	}
	s.checkTerms(out, &c.proposal, t)
	s.announce(out, c, t)
	if c.proposal.seen && t.Class == 4 && !hasChecksum(t) {
		out.Report(missingChecksum, "CR for class 4 with no checksum, which it needs even to propose doing without")
	}
}

func (s *Session) confirm(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if c.state == refused && c.requests > 1 { // the CR got through at last
		c.state = requested
		c.ending = nil
		s.rare.refused--
	}
	switch {
	case c.ended():
		return // it crossed a DR
	case c.choice.seen:
		s.confirmAgain(out, c, t)
		return
	case c.requests == 0:
		s.checkUnaskedConfirm(out, t)
	}

	c.state = open
	c.confirmed = true
	c.answered = out.Now()
	c.choice = termsOf(t)
	c.class = c.choice.class
	if c.requests == 0 {
		c.keepTSAPs(t)
	}
	if s.carrier == RFC983 {
		return
	}
	s.checkTerms(out, &c.choice, t)
	s.announce(out, c, t)
	if c.privateParameterAgreed() {
		s.more().hasPrivateParameter = true
	}
	if c.negotiated() && !out.Ahead && !s.isPasted() {
		s.checkChoice(out, c, t)
	}
}

// confirmAgain follows a CC for a connection that has had one.
func (s *Session) confirmAgain(out *proto.Out, c *connection, t *tpdu.TPDU) {
	// Class 2 never sends a TPDU twice, unless it was asked twice.
	if c.class == 2 && c.requests == 1 && s.sawAll(out, c) && c.reported.first(onceSecondConfirm) {
		out.Report(unexpectedTPDU, "CC for a class 2 connection that already has its CC")
	}
	// The caller may turn the new reference down (RFC 905 §6.9.4.2 e), or go on
	// with it if the peer has recovered from a crash (RFC 1008 §9.2).
	if t.SrcRef != c.refs[out.From] {
		s.setupMissed = true
		c.incomplete = true
	}
}

// checkUnaskedConfirm looks at a CC whose CR was not seen.
func (s *Session) checkUnaskedConfirm(out *proto.Out, t *tpdu.TPDU) {
	peerWasSilent := s.onTCP() && s.sawStart(out) && s.flow.Octets[out.From.Peer()] == 0
	switch {
	case !peerWasSilent || s.flow.Violation != nil:
	case s.carrier == RFC983:
		out.Report(misplacedTPDU, "CC on a new TCP connection, with no CR before it")
	case t.Class != 4: // whose CR may have gone over another TCP connection
		out.Report(irregular, "CC on a new TCP connection, with no CR before it")
	}
}

// announce notes what a CR or CC says about its sender.
func (s *Session) announce(out *proto.Out, c *connection, t *tpdu.TPDU) {
	s.assignRef(out, c, t)
	if t.Class == 0 {
		return
	}

	timers := &c.end(out.From).timers
	timers.announcedAckTime = time.Duration(t.Value(tpdu.AckTimeCode)) * time.Millisecond
	timers.announcedInactivity = time.Duration(t.Value(tpdu.InactivityCode)) * time.Millisecond

	receiver := out.From.Peer()
	peer := c.end(receiver)
	if c.dts[receiver] == 0 && !peer.window.known {
		peer.window.open(uint32(t.Credit))
		peer.counting = true
	}
	if t.Type == tpdu.CC && c.flowControlled() {
		for side := range c.transfer.ends {
			c.transfer.ends[side].window.startIfClosed(out.Now())
		}
	}
}

// checkTerms checks a CR or CC by itself. Class 0 peers fill in what they like,
// and their receivers do not look.
func (s *Session) checkTerms(out *proto.Out, own *terms, t *tpdu.TPDU) {
	keepsToISOSizes := !s.onTCP() || s.shared.Profile
	switch {
	case t.Fault != tpdu.NoFault || t.Class == 0:
	case t.Class > tpdu.HighestClass:
		out.Report(badParameter, "%v for class %d, but the classes end at 4", t.Type, t.Class)
	case t.Options&tpdu.ReservedOptionBits != 0:
		out.Report(badParameter, "%v with the options 0x%x, whose two high bits must be 0", t.Type, t.Options)
	case t.Has(tpdu.VersionCode) && t.Value(tpdu.VersionCode) != 1:
		out.Report(badParameter, "%v for version %d, but there is only version 1", t.Type, t.Value(tpdu.VersionCode))
	case t.Size() > largestISOSize && keepsToISOSizes:
		out.Report(badParameter, "%v for a TPDU size of %d, but the sizes end at %d", t.Type, t.Size(), largestISOSize)
	case s.shared.Profile: // which has narrower rules for the rest
	case t.Type == tpdu.CR && own.alternatives&^own.validAlternatives() != 0:
		out.Report(badParameter, "CR for class %d with an alternative class that cannot answer it", t.Class)
	case t.Class == 2 && own.lacksNeededFlowControl() && !s.onTCP(): // RFC 2126 allows it on TCP
		out.Report(badParameter, "%v for class 2 without flow control, which extended formats and expedited data need", t.Type)
	case t.Class == 1 && t.Credit != 0:
		out.Report(irregular, "%v for class 1, which has no credit, with a credit of %d", t.Type, t.Credit)
	}
}

// checkChoice holds a CC against its CR (RFC 905 §6.5.4).
func (s *Session) checkChoice(out *proto.Out, c *connection, t *tpdu.TPDU) {
	proposal := &c.proposal
	choice := &c.choice
	if !proposal.allows(choice.class) {
		c.disputed = true
		out.Report(classMismatch, "the CC chooses class %d, which a CR for class %d did not offer", choice.class, proposal.class)
		return
	}

	// The responder may lower the TPDU size but never raise it.
	switch {
	case proposal.size > 0 && choice.size > proposal.size:
		out.Report(sizeIncreased, "the CC names a TPDU size of %d, but the CR proposed only %d", choice.size, proposal.size)
	case proposal.size == 0 && choice.size > defaultSize && !s.onTCP():
		out.Report(sizeIncreased, "the CC names a TPDU size of %d, but a CR that names none proposes only %d", choice.size, defaultSize)
	}

	option := s.unproposedOption(proposal, choice)
	switch {
	case option != "":
		c.disputed = true
		out.Report(optionNotProposed, "the CC turns on %s, which the CR did not propose", option)
	case choice.class == 4 && proposal.checksummed && !c.checksumWaived() && !hasChecksum(t):
		out.Report(missingChecksum, "CC for class 4 with no checksum, although neither end asks to do without")
	default:
		s.checkParametersOfClass(out, c, t)
	}
}

// unproposedOption names an option that only the CC has (RFC 905 table 4), or returns "".
func (s *Session) unproposedOption(proposal, choice *terms) string {
	added := choice.additional &^ proposal.additional
	addsExpedited := added&tpdu.ExpeditedBit != 0 && proposal.hasAdditional
	dropsFlowControl := choice.withoutFlowControl() && !proposal.withoutFlowControl()
	switch {
	case choice.class == 0:
		return ""
	case choice.class >= 2 && choice.extended() && !proposal.extended():
		return "extended formats"
	case choice.class == 2 && dropsFlowControl && !s.shared.Profile: // which has its own finding
		return "running without flow control"
	case choice.class == 4 && added&tpdu.NoChecksumBit != 0:
		return "running without checksums"
	case choice.class == 1 && added&tpdu.ReceiptBit != 0:
		return "receipt confirmation"
	case choice.class == 1 && added&tpdu.NetworkExpeditedBit != 0:
		return "the network's expedited data"
	case addsExpedited:
		return "expedited data"
	}
	return ""
}
