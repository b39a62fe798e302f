package cotp

import (
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	profileClass = rules.Define(record.Error, "rfc1007.class", "RFC 1007 §4.4.1.1",
		"A class that the profile does not have on this network was proposed or chosen, or a class was turned down wrongly.",
		"Use class 4, or class 2 on a connection-oriented network.")
	profileExtended = rules.Define(record.Error, "rfc1007.extended_formats", "RFC 1007 §4.4.1.2",
		"Extended formats were not proposed, or not accepted.",
		"Turn on extended formats.")
	profileFlowControl = rules.Define(record.Error, "rfc1007.flow_control", "RFC 1007 §4.4.1.7",
		"Class 2 was proposed or chosen without flow control.",
		"Turn on explicit flow control.")
	profileChecksum = rules.Define(record.Error, "rfc1007.checksum_in_class2", "RFC 1007 §4.4.2.1",
		"A TPDU of class 2 or 0 has a checksum.",
		"Send checksums in class 4 only.")
	profileAlternative = rules.Define(record.Error, "rfc1007.alternative_class", "RFC 1007 §4.4.1.1, §4.4.2",
		"Alternative classes where the profile allows none, or other than it allows.",
		"Offer only class 2 or 0, only in a CR, and only on a connection-oriented network.")
	profileOptions = rules.Define(record.Error, "rfc1007.additional_options", "RFC 1007 §4.4.2",
		"The additional options ask for more than expedited data or, in class 4, doing without checksums.",
		"Clear the other option bits.")
	profileDiscouraged = rules.Define(record.Warning, "rfc1007.discouraged_parameter", "RFC 1007 §4.4.2",
		"A CR or CC has a parameter that the profile says should not be used.",
		"Leave the parameter out.")
	profileRefReused = rules.Define(record.Error, "rfc1007.ref_reused", "RFC 1007 §5.2.1",
		"A reference was used again before the others had had their turn.",
		"Take references in turn from a large range.")
	profileClass2ER = rules.Define(record.Error, "rfc1007.er_in_class2", "RFC 1007 §4.5.1.5",
		"An ER was sent in class 2.",
		"End the connection with a DR on a protocol error.")
	profileClass4ER = rules.Define(record.Error, "rfc1007.er_in_class4", "RFC 1007 §4.5.2.12",
		"An ER was sent in class 4.",
		"Answer an unknown parameter with a DR, and discard any other faulty TPDU.")
	profileAfterER = rules.Define(record.Error, "rfc1007.er_ignored", "RFC 1007 §4.5.1.6, §4.5.2.13",
		"An end went on sending or acknowledging data after it was sent an ER.",
		"Release the connection when an ER arrives.")
	profileReaction = rules.Define(record.Error, "rfc1007.error_handling", "RFC 1007 §4.5.1.5, §4.5.2.10, §4.5.2.12",
		"In class 4, a faulty TPDU ended the connection, or a DT with an unknown parameter was accepted. Or class 2 went on after a protocol error.",
		"In class 4, answer an unknown parameter with a DR and discard any other faulty TPDU. In class 2, end the connection.")
	profileNoWait = rules.Define(record.Note, "rfc1007.early_release", "RFC 1007 §4.5.2.6",
		"The caller of a class 4 connection sent its DR without waiting for the answer to its CR.",
		"Have the caller wait for the CC, so that its DR can name the connection.")
	profileSubsequence = rules.Define(record.Error, "rfc1007.subsequence", "RFC 1007 §4.5.2.3",
		"A class 4 AK takes back credit with no higher subsequence number, so the peer will ignore it.",
		"Turn on subsequence numbers.")
	profileMixed = rules.Define(record.Warning, "rfc1007.mixed_classes", "RFC 1007 §4.5.1.1, §4.5.2.7",
		"Classes 2 and 4 share one network connection.",
		"Give each class its own network connection.")
)

// crossingTime is the longest that a TPDU takes to arrive and be acted on.
const crossingTime = time.Second

func isOutsideProfile(class int8) bool { return class == 1 || class == 3 }

// checkProfile holds a TPDU, which has been applied to c, against RFC 1007.
func (s *Session) checkProfile(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if t.Fault != tpdu.NoFault || c.isCaptureCopy(out.From) {
		return
	}
	switch t.Type {
	case tpdu.CR:
		if c.requests == 1 && c.proposal.seen {
			s.checkProfileTerms(out, c, t)
		}
	case tpdu.CC:
		if c.choice.seen && c.reported.first(onceProfileChoice) {
			s.checkProfileTerms(out, c, t)
			s.checkMixing(out, c)
		}
	case tpdu.DR:
		s.checkProfileDR(out, c, t)
	case tpdu.ER:
		checkProfileER(out, c)
	default:
		s.checkProfileTransfer(out, c, t)
	}
	if s.rare != nil && s.rare.faulty.by != out.From {
		s.rare.faulty = faultyTPDU{} // the receiver has gone on
	}
}

func (s *Session) checkProfileDR(out *proto.Out, c *connection, t *tpdu.TPDU) {
	wrongRefusal := c.state == refused && isOutsideProfile(c.proposal.class) && t.Reason != tpdu.ReasonNegotiation
	rejectsFallback := s.fellBackAsOffered(c) && out.From == c.caller && t.Reason == tpdu.ReasonNegotiation
	// A caller that has repeated its CR may just have run out of retransmissions.
	didNotWait := c.state == abandoned && c.class == 4 && c.requests == 1
	switch {
	case wrongRefusal && c.reported.first(onceProfileRefusal):
		out.Report(profileClass, "a CR for class %d must be refused with reason 130, not %d", c.proposal.class, t.Reason)
	case rejectsFallback && c.reported.first(onceProfileRefusal):
		out.Report(profileClass, "the %v turns down class 2, which it had offered as an alternative", out.From)
	case c.class == 4 && namesFaultyTPDU(t.Reason) && s.reactsToFaulty(out.From, out.Now()):
		out.Report(profileReaction, "DR in answer to the faulty TPDU of frame %d, which was only to be discarded", s.rare.faulty.at.Frame)
	case didNotWait && c.reported.first(onceProfileRefusal):
		out.Report(profileNoWait, "DR before the answer to the CR")
	}
}

// fellBackAsOffered reports whether the CC chose the class 2 that a CR for class 4 had as its alternative.
func (s *Session) fellBackAsOffered(c *connection) bool {
	offered := c.proposal.class == 4 && c.proposal.alternatives.has(2) && s.carrier != Datagram
	return offered && c.class == 2 && c.choice.extended() && c.flowControlled()
}

func namesFaultyTPDU(reason byte) bool {
	return reason == tpdu.ReasonProtocolError || reason == tpdu.ReasonBadLength
}

func checkProfileER(out *proto.Out, c *connection) {
	switch {
	case !c.reported.first(onceProfileER):
	case c.class == 2:
		out.Report(profileClass2ER, "ER in class 2, where a protocol error must end the connection without one")
	case c.class == 4:
		out.Report(profileClass4ER, "ER in class 4, where a faulty TPDU gets a DR or is discarded")
	case c.state == refused && isOutsideProfile(c.class):
		out.Report(profileClass, "a CR for class %d must be refused with a DR, not an ER", c.class)
	}
}

func (s *Session) checkProfileTransfer(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if t.Format == tpdu.Unnumbered {
		return
	}
	wasSentER := c.ended() && c.ending.Type == tpdu.ER && c.ending.By != out.From
	switch {
	case wasSentER && elapsed(c.ending.At, out.Now()) > crossingTime && c.reported.first(onceProfileAfterER):
		out.Report(profileAfterER, "%v long after the %v's ER, which should have ended the connection", t.Type, c.ending.By)
	case c.class == 2 && c.negotiated() && t.Has(tpdu.ChecksumCode) && c.reported.first(onceProfileChecksum):
		out.Report(profileChecksum, "%v with a checksum in class 2", t.Type)
	case c.class == 2 && s.ignoresViolation(out, c) && c.reported.first(onceProfileViolation):
		out.Report(profileReaction, "%v long after the protocol error of frame %d, which had to end a class 2 connection", t.Type, s.flow.Violation.At.Frame)
	}
}

// ignoresViolation reports whether the current TPDU's sender goes on after its peer
// has broken ISO 8073. With several connections, the fault may be another's.
func (s *Session) ignoresViolation(out *proto.Out, c *connection) bool {
	violation := s.flow.Violation
	if violation == nil || violation.By == out.From || c.state != open || s.opened() > 1 {
		return false
	}
	inTransfer := violation.At.Frame > c.answered.Frame
	ofISO := strings.HasPrefix(violation.Rule.ID, "cotp.")
	return inTransfer && ofISO && elapsed(violation.At, out.Now()) > crossingTime
}

// checkProfileTerms checks a CR, or a CC with the proposal that it answers. What
// a CC only takes over from a faulty CR is not reported again.
func (s *Session) checkProfileTerms(out *proto.Out, c *connection, t *tpdu.TPDU) {
	proposal := &c.proposal
	own := proposal
	isCR := t.Type == tpdu.CR
	if !isCR {
		own = &c.choice
	}
	if !s.checkProfileClass(out, t, own, proposal) {
		return
	}

	couldBeExtended := isCR || proposal.extended()
	couldHaveFlowControl := isCR || !proposal.withoutFlowControl()
	if own.class != 0 && !own.extended() && couldBeExtended {
		out.Report(profileExtended, "%v for class %d without extended formats", t.Type, own.class)
	}
	if own.class != 0 && own.withoutFlowControl() && couldHaveFlowControl {
		out.Report(profileFlowControl, "%v for class %d with the option of no flow control", t.Type, own.class)
	}
	if own.class != 4 && own.checksummed && c.reported.first(onceProfileChecksum) {
		out.Report(profileChecksum, "%v for class %d with a checksum", t.Type, own.class)
	}
	s.checkProfileAlternatives(out, t, own)
	checkProfileParameters(out, t, own, proposal)
}

// checkProfileClass reports whether the class in a CR or CC is allowed.
func (s *Session) checkProfileClass(out *proto.Out, t *tpdu.TPDU, own, proposal *terms) bool {
	answersCR := t.Type == tpdu.CC && proposal.seen
	switch {
	case answersCR && isOutsideProfile(proposal.class):
		out.Report(profileClass, "a CR for class %d must be refused, but it gets a CC", proposal.class)
	case isOutsideProfile(own.class):
		out.Report(profileClass, "%v for class %d, which the profile does not have", t.Type, own.class)
	case answersCR && own.class == 0 && proposal.class != 0:
		out.Report(profileClass, "the CC answers a CR for class %d with class 0", proposal.class)
	case s.carrier == Datagram && own.class != 4:
		out.Report(profileClass, "%v for class %d on a connectionless network", t.Type, own.class)
	default:
		return true
	}
	return false
}

func (s *Session) checkProfileAlternatives(out *proto.Out, t *tpdu.TPDU, own *terms) {
	allowed := classes(0)
	if own.class == 4 {
		allowed = classes(0, 2)
	}
	switch {
	case !t.Has(tpdu.AlternativesCode):
	case t.Type == tpdu.CC:
		out.Report(profileAlternative, "alternative classes in a CC")
	case s.carrier == Datagram:
		out.Report(profileAlternative, "alternative classes on a connectionless network")
	case own.alternatives&^allowed != 0:
		out.Report(profileAlternative, "a CR for class %d offers an alternative that the profile does not allow", own.class)
	}
}

var (
	discouragedInClass2 = []byte{tpdu.ProtectionCode, tpdu.ThroughputCode, tpdu.TransitDelayCode, tpdu.ErrorRateCode}
	discouragedInClass4 = []byte{tpdu.ProtectionCode, tpdu.ThroughputCode, tpdu.TransitDelayCode, tpdu.AckTimeCode}
)

func checkProfileParameters(out *proto.Out, t *tpdu.TPDU, own, proposal *terms) {
	allowed := byte(tpdu.ExpeditedBit)
	discouraged := discouragedInClass2
	if own.class == 4 {
		// §4.4.2.2 names only the expedited bit, but §4.4.1.5 wants checksums to be negotiable.
		allowed |= tpdu.NoChecksumBit
		discouraged = discouragedInClass4
	}
	if t.Type == tpdu.CC {
		allowed |= proposal.additional
	}

	if own.additional&^allowed != 0 {
		out.Report(profileOptions, "%v for class %d with the additional options 0x%02x", t.Type, own.class, own.additional)
	}
	for _, code := range discouraged {
		if t.Has(code) {
			out.Report(profileDiscouraged, "%v with the %s parameter", t.Type, tpdu.ParameterName(code))
		}
	}
}

func (s *Session) checkMixing(out *proto.Out, c *connection) {
	for other := range s.oldestFirst {
		mixed := c.class == 2 && other.class == 4 || c.class == 4 && other.class == 2
		if mixed && other.state == open && s.reported.first(onceMixedClasses) {
			out.Report(profileMixed, "connections of classes 2 and 4 are open on one network connection")
		}
	}
}

// checkSubsequence is called for an AK that reduces credit with no higher number or
// subsequence number. Where TPDUs can overtake each other, it may be an old one.
func (s *Session) checkSubsequence(out *proto.Out, c *connection) {
	if s.shared.Profile && c.confirmed && c.class == 4 && s.inOrder(c) {
		out.Report(profileSubsequence, "AK that reduces credit without a higher subsequence number")
	}
}

// awaitRejection is called for a TPDU with an undefined parameter, which must get a DR (§4.5.2.12).
func (s *Session) awaitRejection(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if s.shared.Profile && t.Type == tpdu.DT && c.class == 4 && c.negotiated() {
		c.end(out.From).undefinedParameter = &sentTPDU{number: t.Number, frame: out.Frame}
	}
}

func checkUndefinedAccepted(out *proto.Out, peer *sender, ak *tpdu.TPDU) {
	dt := peer.undefinedParameter
	if dt != nil && ak.Numbering().Distance(ak.Number, dt.number) > 0 {
		peer.undefinedParameter = nil
		out.Report(profileReaction, "AK for the DT of frame %d, whose unknown parameter called for a DR", dt.frame)
	}
}

// faultyTPDU is a TPDU that class 4 must discard.
type faultyTPDU struct {
	at          proto.Event
	by          record.Side
	badChecksum bool // or else it does not parse
}

func (s *Session) noteFaulty(out *proto.Out, badChecksum bool) {
	if s.checksProfile() && !out.Partial {
		s.more().faulty = faultyTPDU{at: out.Now(), by: out.From, badChecksum: badChecksum}
	}
}

// reactsToFaulty reports whether what a side does now is its answer to a faulty TPDU.
func (s *Session) reactsToFaulty(side record.Side, now proto.Event) bool {
	if s.rare == nil || !s.rare.faulty.at.Happened() || s.rare.faulty.by == side {
		return false
	}
	since := elapsed(s.rare.faulty.at, now)
	return since >= 0 && since < crossingTime
}

// checkCloseOnBadChecksum applies §4.5.2.10: a wrong checksum must not end the network connection.
func (s *Session) checkCloseOnBadChecksum(out *proto.Out, end proto.Ending) {
	c := s.latest()
	inUse := c != nil && c.class == 4 && c.state == open
	if inUse && end.Closed && s.rare.faulty.badChecksum && s.reactsToFaulty(end.By, end.At) {
		out.Report(profileReaction, "the %v ends the network connection on a wrong checksum", end.By)
	}
}
