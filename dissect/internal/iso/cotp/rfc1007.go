package cotp

import (
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	profileClass = rules.Define(record.Error, "rfc1007.class", "RFC 1007 §4.4.1.1",
		"A class that the profile does not have was proposed or chosen, or was refused for the wrong reason.",
		"Use class 4, or class 2 on a connection-oriented network.")
	profileExtended = rules.Define(record.Error, "rfc1007.extended_formats", "RFC 1007 §4.4.1.2",
		"Extended formats were not proposed, or not accepted.", "Turn on extended formats.")
	profileFlowControl = rules.Define(record.Error, "rfc1007.flow_control", "RFC 1007 §4.4.1.7",
		"Class 2 was proposed or chosen without flow control.", "Turn on explicit flow control.")
	profileChecksum = rules.Define(record.Error, "rfc1007.checksum_in_class2", "RFC 1007 §4.4.2.1",
		"A TPDU of class 2 or 0 has a checksum.", "Send checksums in class 4 only.")
	profileAlternative = rules.Define(record.Error, "rfc1007.alternative_class", "RFC 1007 §4.4.1.1, §4.4.2",
		"Alternative classes where the profile allows none, or other than it allows.",
		"Offer only class 2 or 0, only in a CR, and only on a connection-oriented network.")
	profileOptions = rules.Define(record.Error, "rfc1007.additional_options", "RFC 1007 §4.4.2",
		"The additional options ask for more than expedited data or, in class 4, doing without checksums.", "Clear the other option bits.")
	profileDiscouraged = rules.Define(record.Warning, "rfc1007.discouraged_parameter", "RFC 1007 §4.4.2",
		"A CR or CC has a parameter that the profile says should not be used.", "Leave the parameter out.")
	profileRefReused = rules.Define(record.Error, "rfc1007.ref_reused", "RFC 1007 §5.2.1",
		"A reference was used again before the others had had their turn.", "Take references in turn from a large range.")
	profileER = rules.Define(record.Error, "rfc1007.er_in_class2", "RFC 1007 §4.5.1.5",
		"An ER was sent in class 2.", "End the connection with a DR on a protocol error.")
	profileAfterER = rules.Define(record.Error, "rfc1007.er_ignored", "RFC 1007 §4.5.1.6, §4.5.2.13",
		"An end went on acknowledging data after it was sent an ER.", "Release the connection when an ER arrives.")
	profileSubsequence = rules.Define(record.Error, "rfc1007.subsequence", "RFC 1007 §4.5.2.3",
		"A class 4 AK takes back credit with no higher subsequence number, so the peer will ignore it.", "Turn on subsequence numbers.")
	profileMixed = rules.Define(record.Warning, "rfc1007.mixed_classes", "RFC 1007 §4.5.1.1, §4.5.2.7",
		"Classes 2 and 4 share one network connection.", "Give each class its own network connection.")
)

// crossingTime is how long after an ER its receiver's TPDUs may have been sent before it arrived.
const crossingTime = time.Second

// checkProfile holds a TPDU, which has been applied to c, against RFC 1007.
func (s *Session) checkProfile(out *proto.Out, c *connection, t *tpdu) {
	if t.fault != sound {
		return
	}
	switch {
	case t.kind == cr && c.requests == 1 && c.proposal.seen:
		s.checkProfileTerms(out, c, t)
	case t.kind == cc && c.choice.seen && !c.choiceChecked:
		c.choiceChecked = true
		s.checkProfileTerms(out, c, t)
		s.checkMixing(out, c)
	case t.kind == dr && c.state == refused && c.proposal.seen && c.proposal.class%2 == 1 && t.detail != reasonNegotiation:
		out.Report(profileClass, "a CR for class %d must be refused with reason 130, not %d", c.proposal.class, t.detail)
	case t.kind == er && c.class == 2:
		out.Report(profileER, "ER in class 2, where a protocol error must end the connection without one")
	case t.kind == ak && c.endedWith == er && c.endedBy != out.From && !c.blamedAfterER && time.Duration(out.Time-c.endedAt) > crossingTime:
		c.blamedAfterER = true
		out.Report(profileAfterER, "AK long after the %v's ER, which should have ended the connection", c.endedBy)
	case t.layout != unnumbered && c.class == 2 && c.negotiated() && !c.blamedChecksum && t.parameter(checksumCode) != nil:
		c.blamedChecksum = true
		out.Report(profileChecksum, "%v with a checksum in class 2", t.kind)
	}
}

// checkProfileTerms checks a CR, or a CC with the proposal that it answers. A CC
// that only goes along with a faulty CR is not blamed again.
func (s *Session) checkProfileTerms(out *proto.Out, c *connection, t *tpdu) {
	own, proposal, confirming := &c.proposal, &c.proposal, t.kind == cc
	if confirming {
		own = &c.choice
	}
	switch {
	case confirming && proposal.seen && proposal.class%2 == 1:
		out.Report(profileClass, "a CR for class %d must be refused, but it gets a CC", proposal.class)
		return
	case own.class%2 == 1:
		out.Report(profileClass, "%v for class %d, which the profile does not have", t.kind, own.class)
		return
	case confirming && own.class == 0 && proposal.seen && proposal.class != 0:
		out.Report(profileClass, "the CC answers a CR for class %d with class 0", proposal.class)
		return
	case s.carrier == Datagram && own.class != 4 && confirming:
		out.Report(profileClass, "CC for class %d on a connectionless network", own.class)
		return
	}
	if own.class != 0 && own.format&extendedBit == 0 && (!confirming || proposal.format&extendedBit != 0) {
		out.Report(profileExtended, "%v for class %d without extended formats", t.kind, own.class)
	}
	class2 := own.class == 2 || own.alternatives&(1<<2) != 0
	if class2 && own.format&noFlowControlBit != 0 && (!confirming || proposal.format&noFlowControlBit == 0) {
		out.Report(profileFlowControl, "%v for class 2 without flow control", t.kind)
	}
	if own.class != 4 && own.checksummed && !c.blamedChecksum {
		c.blamedChecksum = true
		out.Report(profileChecksum, "%v for class %d with a checksum", t.kind, own.class)
	}
	s.checkProfileParameters(out, t, own, proposal)
}

func (s *Session) checkProfileParameters(out *proto.Out, t *tpdu, own, proposal *terms) {
	alternatives, options := uint8(1<<0), byte(expeditedBit)
	discouraged := [...]byte{protectionCode, throughputCode, transitDelayCode, errorRateCode}
	if own.class == 4 {
		// §4.4.2.2 names only the expedited bit, but §4.4.1.5 wants checksums to be negotiable.
		alternatives, options, discouraged[3] = 1<<0|1<<2, expeditedBit|noChecksumBit, ackTimeCode
	}
	switch {
	case t.parameter(alternativesCode) == nil:
	case t.kind == cc:
		out.Report(profileAlternative, "alternative classes in a CC")
	case s.carrier == Datagram:
		out.Report(profileAlternative, "alternative classes on a connectionless network")
	case own.alternatives&^alternatives != 0:
		out.Report(profileAlternative, "a CR for class %d offers an alternative that the profile does not allow", own.class)
	}
	if t.kind == cc {
		options |= proposal.options
	}
	if own.options&^options != 0 {
		out.Report(profileOptions, "%v for class %d with the additional options 0x%02x", t.kind, own.class, own.options)
	}
	for _, code := range discouraged {
		if t.parameter(code) != nil {
			out.Report(profileDiscouraged, "%v with the %s parameter", t.kind, parameterRules[code].name)
		}
	}
}

func (s *Session) checkMixing(out *proto.Out, c *connection) {
	clashes := func(other *connection) bool { return other.state == open && other.class*c.class == 2*4 }
	if !s.mixedClasses && slices.ContainsFunc(s.connections, clashes) {
		s.mixedClasses = true
		out.Report(profileMixed, "connections of classes 2 and 4 are open on one network connection")
	}
}

// checkSubsequence is called for an AK or RJ that reduces credit.
func (s *Session) checkSubsequence(out *proto.Out, c *connection, t *tpdu, unordered bool) {
	// On datagrams it may be an old AK that was overtaken.
	if s.shared.Profile && c.confirmed && c.class == 4 && t.kind == ak && unordered && s.carrier != Datagram {
		out.Report(profileSubsequence, "AK that reduces credit without a higher subsequence number")
	}
}
