// Package tpkt decodes the header that frames TPDUs on TCP: version 3 (RFC
// 1006, RFC 2126) and version 1 (RFC 983). H.323 uses it without COTP.
package tpkt

import (
	"encoding/binary"
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Port is the well-known port of ISO transport.
const Port = 102

const (
	version1 = 1
	version3 = 3
)

var (
	layer           = proto.Layer("tpkt", "The header that frames TPDUs on TCP", proto.Brief("TPKT"))
	versionField    = layer.Number("version", "3, or 1 for RFC 983")
	lengthField     = layer.Number("length", "Octets, header included")
	dataLengthField = layer.Number("data_length", "Octets inside, if they are not COTP", proto.Brief("% octets"))
	dataField       = layer.Octets("data", "What is inside, if it is not COTP", proto.Bulk)

	rules     proto.Rules
	badLength = rules.Define(record.Error, "tpkt.bad_length", "RFC 1006 §6",
		"A TPKT's length is too small for any TPDU.",
		"The length counts the four octets of the header too, and its high octet comes first.")
)

// Catalogue returns the package's fields and findings.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules}
}

// Protocol is TPKT.
type Protocol struct{ Transport *cotp.Shared }

func lengthOf(header []byte) int { return int(binary.BigEndian.Uint16(header[2:])) }

func carrierOf(header []byte) cotp.Carrier {
	if header[0] == version1 {
		return cotp.RFC983
	}
	return cotp.RFC1006
}

// Measure implements proto.Framed. RFC 2126 §6.10 has the reserved octet of version 3 ignored.
func (Protocol) Measure(header []byte) int {
	if length := lengthOf(header); length >= proto.HeaderSize && (header[0] == version3 || header[0] == version1 && header[1] == 0) {
		return length
	}
	return 0
}

// BadHeader implements proto.Framed.
func (Protocol) BadHeader(out *proto.Out, header []byte) bool {
	if header[0] != version3 && header[0] != version1 || header[1] != 0 {
		return false
	}
	out.Report(badLength, "TPKT of length %d, which is less than its own header", lengthOf(header))
	return true
}

// Inspect implements proto.Protocol.
func (Protocol) Inspect(pdu []byte, length int) proto.Evidence {
	body := pdu[proto.HeaderSize:]
	evidence := cotp.Inspect(body, length-proto.HeaderSize, carrierOf(pdu))
	switch {
	case pdu[1] != 0:
		return proto.Unsound
	case evidence != proto.Unsound || pdu[0] == version1:
		return evidence
	case payload.IsPlain(body):
		return proto.Sound
	}
	return proto.Opaque // H.245 has no header to check
}

// Expects implements proto.Expecting, for the second connection of RFC 983.
func (p Protocol) Expects(client netip.Addr, server netip.AddrPort) bool {
	return p.Transport.Expects(client, server)
}

// Open implements proto.Protocol.
func (p Protocol) Open(flow *proto.Flow) proto.Session {
	s := &session{shared: p.Transport, flow: flow}
	if flow.Ends != nil {
		client, server := &flow.Ends.Side[record.Client], &flow.Ends.Side[record.Server]
		if p.Expects(client.IP, netip.AddrPortFrom(server.IP, server.Port)) {
			s.openTransport(cotp.RFC983)
			s.transport.Adopt()
		}
	}
	return s
}
