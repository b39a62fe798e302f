package cotp

import (
	"fmt"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	missingAddress = rules.Define(record.Error, "rfc983.missing_address", "RFC 983 §5, §6",
		"A TSAP on TPKT version 1 is absent, or lacks its Internet address attribute.",
		"Send both TSAPs in a CR and the called one in a CC, each with attribute 1: an IP address and a session port.")
	badAddress = rules.Define(record.Error, "rfc983.bad_address", "RFC 983 §6, appendix A",
		"A TSAP names port 0, or an attribute runs past its end.",
		"Give the TSAP a port from 1 up, and check the lengths of its attributes.")
	missingExpeditedAddress = rules.Define(record.Error, "rfc983.missing_expedited_address", "RFC 983 §6",
		"Expedited data is asked for, but the sender's TSAP names no address for it.",
		"Add attribute 2, or turn expedited data off with the option parameter.")
	expeditedPortMismatch = rules.Define(record.Error, "rfc983.expedited_port_mismatch", "RFC 983 §5, §7",
		"The second TCP connection came from another address or port than the CC names.",
		"Look for address translation between the two hosts.")
	invalidCode = rules.Define(record.Error, "rfc983.invalid_code", "RFC 983 §6",
		"A TPDU other than CR, CC, DR, DT and ED on TPKT version 1.",
		"Have the sender use TPKT version 3 if it needs ISO's other TPDUs.")
	shortHeader = rules.Define(record.Error, "rfc983.short_header", "RFC 983 §6",
		"A DT or ED on TPKT version 1 has the three-octet header of version 3. A receiver takes the first octet of its data for the fourth.",
		"Have the sender write a header of four octets, or use TPKT version 3.")
	versionMismatch = rules.Define(record.Error, "rfc983.version_mismatch", "RFC 983 §5, §6",
		"TPKT versions 1 and 3 are mixed on one connection, other than to refuse it.",
		"Set both ends to the same version; today that is 3 (RFC 1006).")
	misplacedTPDU = rules.Define(record.Error, "rfc983.unexpected_tpdu", "RFC 983 §5",
		"A TPDU that its sender may not send in this state. It is a warning if only the time since the peer's DR shows that.",
		"Mend the sender: one CR, one answer, then data, and nothing after a DR.")
	wrongChannel = rules.Define(record.Note, "rfc983.wrong_channel", "RFC 983 §5, §7",
		"An ED is on the main TCP connection, or another TPDU on the expedited one. Receivers are urged to accept it.",
		"Have the sender keep the second connection for EDs, and for them alone.")
	unusualUse = rules.Define(record.Note, "rfc983.irregular", "RFC 983 §5",
		"The server is not on port 102, or not at the address in the called TSAP; or TCP closes with no DR, or stays open after one.",
		"None is needed if the ends work together. Address translation does not reach into the TSAPs.")
	ignoredField = rules.Define(record.Note, "rfc983.ignored_field", "RFC 983 §6",
		"A field that receivers ignore does not have the value that senders must give it.",
		"None is needed. A sender writes class 4, and zero for credit, references, options and numbers.")
)

// wellKnownPort is where servers listen (RFC 983 §5).
const wellKnownPort = 102

func existsInRFC983(typ tpdu.Type) bool {
	return typ == tpdu.CR || typ == tpdu.CC || typ == tpdu.DR || typ == tpdu.DT || typ == tpdu.ED
}

func reportInvalidCode(out *proto.Out, t *tpdu.TPDU) {
	name := t.Type.String()
	if name == "" {
		name = fmt.Sprintf("the code 0x%02x", t.Octets[tpdu.CodeAt])
	}
	out.Report(invalidCode, "%s on TPKT version 1, which has only CR, CC, DR, DT and ED", name)
}

// OtherVersion is called before Decode for a TPKT whose version is not that of the flow's first.
func (s *Session) OtherVersion(out *proto.Out, version byte, nsdu []byte) {
	if s.isPasted() {
		return
	}
	s.more().otherVersion = true

	var t tpdu.TPDU
	t.Parse(nsdu, false)
	refuses := t.Type == tpdu.DR || t.Type == tpdu.ER // in the only version that its sender has
	if !refuses && s.reported.first(onceVersion) {
		out.Report(versionMismatch, "TPKT version %d on a connection that began with the other version", version)
	}
}

// followsRFC983 reports whether both ends use TPKT version 1.
func (s *Session) followsRFC983() bool {
	mixed := s.rare != nil && s.rare.otherVersion
	return s.carrier == RFC983 && !mixed
}

// checkRFC983 applies the rules of version 1, and reports whether the TPDU counts for its connection.
func (s *Session) checkRFC983(out *proto.Out, t *tpdu.TPDU) bool {
	c := s.latest()
	if s.isPasted() {
		c = nil
	}
	if c != nil && !checkTurn(out, c, t) {
		return t.Type == tpdu.DT
	}
	if !s.followsRFC983() {
		return true
	}

	if t.Fault == tpdu.NoFault {
		s.checkHeader(out, t)
	}
	switch {
	case s.isExpeditedChannel() && t.Type != tpdu.ED:
		out.Report(wrongChannel, "%v on the expedited connection, which is for EDs", t.Type)
	case s.isExpeditedChannel():
		s.checkAfterMainRelease(out)
	case t.Type == tpdu.ED && c != nil && c.confirmed:
		checkExpeditedOnMain(out, c)
	case t.Type.IsConnect() && t.Fault == tpdu.NoFault && checkTSAPs(out, t):
		s.checkExpeditedAddress(out, c, t)
		s.checkDestination(out, t)
	}
	return true
}

// checkDestination holds a CR against the TCP connection that it is sent on (RFC 983 §5).
func (s *Session) checkDestination(out *proto.Out, t *tpdu.TPDU) {
	if t.Type != tpdu.CR || s.isPasted() {
		return
	}
	server := &s.flow.Ends.Side[record.Server]
	called := tpdu.FindAttribute(t.Parameter(tpdu.CalledTSAPCode), tpdu.AddressAttribute).AddrPort().Addr()
	switch {
	case out.From == record.Server:
		if s.sawStart(out) {
			out.Report(misplacedTPDU, "CR from the end that accepted the TCP connection")
		}
	case server.IP.Is4() && called != server.IP:
		out.Report(unusualUse, "the called TSAP names the host %v, but the CR goes to %v", called, server.IP)
	case server.Port != wellKnownPort:
		out.Report(unusualUse, "CR to TCP port %d in place of %d", server.Port, wellKnownPort)
	}
}

// checkClose applies RFC 983 §5 to the end of a flow: first comes a DR, and then at once the close.
func (s *Session) checkClose(out *proto.Out, end proto.Ending) {
	c := s.latest()
	if c == nil || s.isPasted() || s.isExpeditedChannel() {
		return
	}
	s.checkExpeditedOrigin(out)
	switch {
	case c.ended() && elapsed(c.ending.At, lastOpen(out, end)) > lateTime && !c.reported.has(onceAfterRelease):
		out.Report(unusualUse, "TCP stays open for more than %v after the DR in frame %d", lateTime, c.ending.At.Frame)
	case c.state == open && end.Closed && !end.Reset && !c.incomplete && c.negotiated():
		out.Report(unusualUse, "the %v closes TCP with no DR", end.By)
	}
}

// checkTurn reports whether a TPDU may come now (RFC 983 §5).
func checkTurn(out *proto.Out, c *connection, t *tpdu.TPDU) bool {
	answersOwnCR := c.requests > 0 && c.caller == out.From
	nothingToAnswer := c.confirmed || answersOwnCR
	switch {
	case c.ended() && c.ending.By == out.From:
		out.Report(misplacedTPDU, "%v after its sender's own DR", t.Type)
	case t.Type == tpdu.CR && c.requests > 0:
		out.Report(misplacedTPDU, "CR on a TCP connection that already has its CR")
	case t.Type == tpdu.CC && nothingToAnswer:
		out.Report(misplacedTPDU, "CC that answers no waiting CR")
	default:
		checkAfterPeersDR(out, c, t)
		return true
	}
	return false
}

func checkAfterPeersDR(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if !c.ended() || t.Type == tpdu.DR {
		return
	}
	since := elapsed(c.ending.At, out.Now())
	if since > lateTime && c.reported.first(onceAfterRelease) {
		out.ReportAs(record.Warning, misplacedTPDU, "%v %v after the peer's DR, on which its sender had to close", t.Type, since.Round(time.Second))
	}
}

func (s *Session) checkHeader(out *proto.Out, t *tpdu.TPDU) {
	if t.Format == tpdu.Short {
		if s.reported.first(onceShortHeader) {
			out.Report(shortHeader, "%v with a header of three octets, but on TPKT version 1 it has four", t.Type)
		}
		return
	}
	field := unusualField(t)
	if field != "" && s.reported.first(onceIgnoredField) {
		out.Report(ignoredField, "%v with %s", t.Type, field)
	}
}

// unusualField describes a field that is not as RFC 983 §6 has senders write it, or returns "".
func unusualField(t *tpdu.TPDU) string {
	const numberSize = 2
	switch {
	case t.CodeBits() != 0:
		return "a credit other than 0"
	case t.DstRef != 0 || t.SrcRef != 0:
		return "a reference other than 0"
	case t.Format == tpdu.Version1 && tpdu.BigEndian(t.Octets[tpdu.ShortNumberAt:][:numberSize]) != 0:
		return "a number or EOT other than 0"
	case t.Type.IsConnect() && t.Class != 4:
		return "a class other than 4"
	case t.Options != 0 || t.Value(tpdu.OptionsCode)&^tpdu.ExpeditedBit != 0:
		return "options other than expedited data"
	}
	return ""
}

func checkExpeditedOnMain(out *proto.Out, c *connection) {
	declined := !c.proposal.wantsExpedited(true) || !c.choice.wantsExpedited(true)
	if declined {
		out.Report(expeditedNotNegotiated, "ED, but the CR and CC did not agree on expedited data")
		return
	}
	out.Report(wrongChannel, "ED on the main connection; it belongs on the second one")
}

// checkTSAPs reports whether the TSAPs of a CR or CC are valid.
func checkTSAPs(out *proto.Out, t *tpdu.TPDU) bool {
	for _, code := range [...]byte{tpdu.CallingTSAPCode, tpdu.CalledTSAPCode} {
		tsap := t.Parameter(code)
		if tsap == nil && t.Type == tpdu.CC && code == tpdu.CallingTSAPCode {
			continue
		}
		name := tpdu.ParameterName(code)
		address := tpdu.FindAttribute(tsap, tpdu.AddressAttribute)
		expedited := tpdu.FindAttribute(tsap, tpdu.ExpeditedAttribute)
		switch {
		case tsap == nil:
			out.Report(missingAddress, "this %v has no %s", t.Type, name)
		case address == nil:
			out.Report(missingAddress, "the %s of this %v has no Internet address", name, t.Type)
		case !tpdu.ParametersFit(tsap):
			out.Report(badAddress, "an attribute runs past the end of the %s of this %v", name, t.Type)
		case address.AddrPort().Port() == 0:
			out.Report(badAddress, "the %s of this %v names session port 0", name, t.Type)
		case expedited != nil && expedited.AddrPort().Port() == 0:
			out.Report(badAddress, "the %s of this %v names TCP port 0 for expedited data", name, t.Type)
		default:
			continue
		}
		return false
	}
	return true
}

// checkExpeditedAddress follows what a CR or CC says about the second connection. c may be nil.
func (s *Session) checkExpeditedAddress(out *proto.Out, c *connection, t *tpdu.TPDU) {
	own := termsOf(t)
	if !own.wantsExpedited(true) {
		return
	}
	ownTSAP := t.Parameter(tpdu.CallingTSAPCode)
	if t.Type == tpdu.CC {
		ownTSAP = t.Parameter(tpdu.CalledTSAPCode)
	}
	address := tpdu.FindAttribute(ownTSAP, tpdu.ExpeditedAttribute)
	channel := s.expeditedChannel()
	declinedByCR := t.Type == tpdu.CC && c != nil && !c.proposal.wantsExpedited(true)
	// With neither, a CC wants expedited data only by the default of a missing parameter.
	asksOutright := address != nil || own.hasAdditional
	needsAddress := t.Type == tpdu.CR || channel.offered.IsValid()

	switch {
	case declinedByCR && asksOutright:
		out.Report(optionNotProposed, "the CC turns on expedited data, which the CR did not propose; the server had to refuse instead")
	case address == nil && needsAddress:
		out.Report(missingExpeditedAddress, "this %v asks for expedited data, but its sender's TSAP has no address for it", t.Type)
	case address == nil:
	case t.Type == tpdu.CR:
		s.expect(address.AddrPort())
	default:
		s.more().expedited.named = address.AddrPort()
		s.rare.expedited.namedAt = out.Now()
		s.checkExpeditedOrigin(out)
	}
}
