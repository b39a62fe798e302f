package cotp

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	missingAddress = rules.Define(record.Error, "rfc983.missing_address", "RFC 983 §6",
		"A TSAP on TPKT version 1 lacks its Internet address attribute.",
		"Give each TSAP attribute 1: an IP address and a session port.")
	missingExpeditedAddress = rules.Define(record.Error, "rfc983.missing_expedited_address", "RFC 983 §6",
		"Expedited data is asked for, but the sender's TSAP names no address for it.",
		"Add attribute 2, or turn expedited data off with the option parameter.")
	expeditedPortMismatch = rules.Define(record.Error, "rfc983.expedited_port_mismatch", "RFC 983 §5, §7",
		"The second TCP connection came from another address or port than the CC names.",
		"Look for address translation between the two hosts.")
	invalidCode = rules.Define(record.Error, "rfc983.invalid_code", "RFC 983 §6",
		"A TPDU other than CR, CC, DR, DT and ED on TPKT version 1.",
		"Have the sender use TPKT version 3 if it needs ISO's other TPDUs.")
	unexpectedTPDU = rules.Define(record.Error, "rfc983.unexpected_tpdu", "RFC 983 §5",
		"A TPDU that its sender may not send in this state.",
		"Mend the sender: one CR, one answer, then data, and nothing after a DR.")
	wrongChannel = rules.Define(record.Note, "rfc983.wrong_channel", "RFC 983 §5, §7",
		"An ED is on the main TCP connection, or another TPDU on the expedited one. Receivers are urged to accept it.",
		"Have the sender keep the second connection for EDs, and for them alone.")
)

// TSAP attributes (RFC 983 §6).
const (
	addressAttribute   = 1
	expeditedAttribute = 2
	attributeSize      = 6
)

// serviceNames names the session ports of RFC 983 appendix A.
var serviceNames = [...]string{
	1: "echo", 2: "sink", 3: "FTAM (file transfer)", 4: "VTS (virtual terminal)", 5: "MHS (mail)", 6: "JTM (job transfer)", 7: "CASE (common services)",
}

func serviceName(port uint16) string {
	if int(port) < len(serviceNames) {
		return serviceNames[port]
	}
	return ""
}

// attribute returns the value of a TSAP attribute and its meaning, or nil.
func attribute(tsap []byte, wanted byte) ([]byte, netip.AddrPort) {
	for code, value := range parameters(tsap) {
		if code == wanted && len(value) == attributeSize {
			return value, netip.AddrPortFrom(netip.AddrFrom4([4]byte(value)), binary.BigEndian.Uint16(value[4:]))
		}
	}
	return nil, netip.AddrPort{}
}

type tsapFields struct {
	group, address, port, service, expeditedAddress, expeditedPort proto.Field
}

func defineTSAP(name, meaning, brief string) tsapFields {
	group := rfc983Layer.Object(name, meaning)
	return tsapFields{
		group:            group,
		address:          group.Text("address", "IP address", proto.Brief(brief)),
		port:             group.Number("port", "Session port", proto.Brief("port %")),
		service:          group.Text("service", "What listens on that session port", proto.Brief("%")),
		expeditedAddress: group.Text("expedited_address", "IP address for expedited data"),
		expeditedPort:    group.Number("expedited_port", "TCP port for expedited data", proto.Brief("expedited-port %")),
	}
}

var (
	rfc983Layer   = proto.Layer("rfc983", "What TPKT version 1 adds to a TPDU", proto.Brief("RFC983"))
	callingFields = defineTSAP("calling", "The caller's TSAP", "from %")
	calledFields  = defineTSAP("called", "The called TSAP", "to %")
	channelField  = rfc983Layer.Enum("channel", "Set on the second TCP connection", []string{"expedited"}, proto.Brief("% channel"))
)

func (s *Session) describeRFC983(out *proto.Out, t *tpdu) {
	var calling, called []byte
	if t.kind == cr || t.kind == cc {
		calling, called = t.parameter(callingTSAPCode), t.parameter(calledTSAPCode)
	}
	if calling == nil && called == nil && s.expedited.main == 0 {
		return
	}
	out.Open(rfc983Layer, t.variable)
	callingFields.describe(out, calling)
	calledFields.describe(out, called)
	if s.expedited.main != 0 {
		out.Number(channelField, 0, nil)
	}
	out.Close()
}

func (f *tsapFields) describe(out *proto.Out, tsap []byte) {
	if tsap == nil {
		return
	}
	var text [len("255.255.255.255")]byte
	out.Open(f.group, tsap)
	if at, address := attribute(tsap, addressAttribute); at != nil {
		out.Text(f.address, address.Addr().AppendTo(text[:0]), at[:4])
		out.Number(f.port, int(address.Port()), at[4:])
		if name := serviceName(address.Port()); name != "" {
			out.String(f.service, name, at[4:])
		}
	}
	if at, address := attribute(tsap, expeditedAttribute); at != nil {
		out.Text(f.expeditedAddress, address.Addr().AppendTo(text[:0]), at[:4])
		out.Number(f.expeditedPort, int(address.Port()), at[4:])
	}
	out.Close()
}

func (k kind) inRFC983() bool { return k == cr || k == cc || k == dr || k == dt || k == ed }

func reportInvalidCode(out *proto.Out, t *tpdu) {
	name := t.kind.String()
	if name == "" {
		name = fmt.Sprintf("the code 0x%02x", t.octets[1])
	}
	out.Report(invalidCode, "%s on TPKT version 1, which has only CR, CC, DR, DT and ED", name)
}

// checkRFC983 applies the rules of version 1, and reports whether the TPDU counts for its connection.
func (s *Session) checkRFC983(out *proto.Out, t *tpdu) bool {
	c := s.latest()
	if s.flow.Ends == nil {
		c = nil // pasted hex does not say who sent what
	}
	if why := misplaced(out, c, t); why != "" {
		out.Report(unexpectedTPDU, "%v %s", t.kind, why)
		return t.kind == dt
	}
	switch {
	case s.expedited.main != 0 && t.kind != ed:
		out.Report(wrongChannel, "%v on the expedited connection, which is for EDs", t.kind)
	case t.kind == ed && c != nil && c.requests > 0:
		out.Report(wrongChannel, "ED on the main connection; it belongs on the second one")
	case t.fault == sound && (t.kind == cr || t.kind == cc):
		s.checkAddresses(out, t)
	}
	return true
}

// misplaced says why a TPDU may not come now (RFC 983 §5), or returns "".
func misplaced(out *proto.Out, c *connection, t *tpdu) string {
	switch {
	case c == nil:
	case c.ended() && c.endedBy == out.From:
		return "after its sender's own DR"
	case t.kind == cr && c.requests > 0:
		return "on a TCP connection that already has its CR"
	case t.kind == cc && (c.confirmed || c.requests > 0 && c.caller == out.From):
		return "that answers no waiting CR"
	}
	return ""
}

func (s *Session) checkAddresses(out *proto.Out, t *tpdu) {
	calling, called := t.parameter(callingTSAPCode), t.parameter(calledTSAPCode)
	lacks := func(tsap []byte) bool {
		at, _ := attribute(tsap, addressAttribute)
		return at == nil && (tsap != nil || t.kind == cr)
	}
	if lacks(calling) || lacks(called) {
		out.Report(missingAddress, "a TSAP of this %v has no Internet address", t.kind)
		return
	}
	if options := t.parameter(optionsCode); options != nil && options[0]&expeditedBit == 0 {
		return
	}
	own := calling
	if t.kind == cc {
		own = called
	}
	at, address := attribute(own, expeditedAttribute)
	switch {
	case at == nil && (t.kind == cr || s.expedited.offered.IsValid()):
		out.Report(missingExpeditedAddress, "this %v asks for expedited data, but its sender's TSAP has no address for it", t.kind)
	case at != nil && t.kind == cr:
		s.expect(address)
	case at != nil && s.expedited.flow != 0 && s.expedited.origin != address:
		out.Report(expeditedPortMismatch, "the CC names %v for expedited data, but the connection came from %v", address, s.expedited.origin)
	}
}
