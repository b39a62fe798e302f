// Package payload chooses, by content, the protocol that a transport connection
// carries. It is all that the transports know of those protocols.
package payload

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/osi"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/q931"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/rdp"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7plus"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// protocols lists the payloads, in the order in which they are tried.
// To add one, write its package and add its line.
var protocols = []*contract.Protocol{
	s7.Protocol(),
	s7plus.Protocol(),
	osi.Protocol(),
	rdp.Protocol(),
	q931.Protocol(),
}

// Catalogue returns the fields and findings of all payloads.
func Catalogue() proto.Catalogue {
	var all proto.Catalogue
	for _, protocol := range protocols {
		all = proto.Join(all, protocol.Catalogue)
	}
	return proto.Join(all, exchange.Catalogue())
}

// IsNegotiation reports whether the variable part of a class 0 CR or CC belongs
// to a payload, as RDP's cookie does, and so holds no COTP parameters.
func IsNegotiation(variablePart []byte) bool { return recognizeVariablePart(variablePart) != nil }

// IsPlain reports whether the body of a TPKT, or its start, surely belongs to a
// payload that needs no COTP, such as Q.931.
func IsPlain(body []byte) bool { return recognizeTPKT(body) != nil }

// NameBare names the payload of which octets are a whole PDU with no TPKT and
// COTP around it, such as "S7comm", or returns "".
func NameBare(octets []byte) string {
	if len(octets) == 0 {
		return ""
	}
	protocol := recognizeTSDU(&proto.Out{Flow: new(proto.Flow)}, octets)
	if protocol == nil {
		return ""
	}
	return protocol.BareName
}

// IsBare reports whether NameBare knows the octets.
func IsBare(octets []byte) bool { return NameBare(octets) != "" }

// PreambleLength returns how many octets to step over at the start of a client's
// stream to reach its first TPKT, if head starts what some payload sends there, or else 0.
func PreambleLength(head []byte) int {
	for _, protocol := range protocols {
		if protocol.MeasurePreamble == nil {
			continue
		}
		length := protocol.MeasurePreamble(head)
		if length > 0 {
			return length
		}
	}
	return 0
}

func recognizeTSDU(out *proto.Out, tsdu []byte) *contract.Protocol {
	for _, protocol := range protocols {
		if protocol.RecognizeTSDU != nil && protocol.RecognizeTSDU(out, tsdu) {
			return protocol
		}
	}
	return nil
}

func recognizeVariablePart(variablePart []byte) *contract.Protocol {
	for _, protocol := range protocols {
		if protocol.RecognizeVariablePart != nil && protocol.RecognizeVariablePart(variablePart) {
			return protocol
		}
	}
	return nil
}

func recognizeTPKT(body []byte) *contract.Protocol {
	for _, protocol := range protocols {
		if protocol.RecognizeTPKT != nil && protocol.RecognizeTPKT(body) {
			return protocol
		}
	}
	return nil
}

func interleavedOn(flow *proto.Flow) *contract.Protocol {
	for _, protocol := range protocols {
		if protocol.InterleavedPort != 0 && contract.OnPort(flow, protocol.InterleavedPort) {
			return protocol
		}
	}
	return nil
}
