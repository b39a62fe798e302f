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

// Offsets in the header.
const (
	versionAt  = 0
	reservedAt = 1
	lengthAt   = 2
)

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

func lengthOf(header []byte) int { return int(binary.BigEndian.Uint16(header[lengthAt:])) }

func bodyLength(header []byte) int { return lengthOf(header) - proto.HeaderSize }

func hasVersion(header []byte) bool {
	return header[versionAt] == version3 || header[versionAt] == version1
}

func carrierOf(header []byte) cotp.Carrier {
	if header[versionAt] == version1 {
		return cotp.RFC983
	}
	return cotp.RFC1006
}

// Measure implements proto.Framed. The reserved octet is ignored (RFC 2126 §6.10, RFC 983 §6).
func (Protocol) Measure(header []byte) int {
	if !hasVersion(header) || bodyLength(header) < 0 {
		return 0
	}
	return lengthOf(header)
}

// BadHeader implements proto.Framed.
func (Protocol) BadHeader(out *proto.Out, header []byte) bool {
	if !hasVersion(header) || header[reservedAt] != 0 {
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
	case pdu[reservedAt] != 0 && evidence < proto.Answer: // only a CR or CC outweighs an unusual header
		return proto.Unsound
	case evidence != proto.Unsound || pdu[versionAt] == version1:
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
	s := new(session)
	s.transport.Init(p.Transport, flow, cotp.RFC1006)
	s.holdsCOTP = s.transport.JoinMainFlow()
	s.onISOPort = flow.Ends != nil && flow.Ends.Side[record.Server].Port == Port
	return s
}
