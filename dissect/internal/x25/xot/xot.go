// Package xot decodes X.25 over TCP (RFC 1613): its header, its PVC set-up and
// its rules, around the packets of package x25.
package xot

import (
	"bytes"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
)

// registeredPort is where XOT servers listen (RFC 1613 §5).
const registeredPort = 1998

// lengthAt is the offset of the header's second field, after the version.
const lengthAt = 2

type protocol struct {
	openTransport circuit.OpenTransport
	pvcs          pvcTable
}

// New returns the protocol.
func New(openTransport circuit.OpenTransport) proto.Framed {
	return &protocol{openTransport: openTransport}
}

func (p *protocol) Open(flow *proto.Flow) proto.Session {
	return &session{flow: flow, pvcs: &p.pvcs, circuit: circuit.New(p.openTransport)}
}

func parseHeader(header []byte) (version, length int) {
	version = int(binary.BigEndian.Uint16(header))
	length = int(binary.BigEndian.Uint16(header[lengthAt:]))
	return version, length
}

func legalLength(length int) bool { return x25.MinPacket <= length && length <= x25.MaxPacket }

func (*protocol) Measure(header []byte) int {
	version, length := parseHeader(header)
	if version != 0 || !legalLength(length) {
		return 0
	}
	return proto.HeaderSize + length
}

// BadHeader takes a header for XOT's if only one of its two fields is wrong (RFC 1613 §4.1).
func (*protocol) BadHeader(out *proto.Out, header []byte) bool {
	version, length := parseHeader(header)
	switch {
	case version == 0:
		out.Report(badLength, "XOT length %d, but an X.25 packet has %d to %d octets", length, x25.MinPacket, x25.MaxPacket)
	case legalLength(length) && !startsOtherProtocol(header):
		out.Report(badVersion, "XOT version %d, but it must be 0", version)
	default:
		return false
	}
	return true
}

var (
	tpktStart = []byte{3, 0}
	tlsStart  = []byte{0x16, 3}
)

// startsOtherProtocol knows the headers that also seem to end in a legal length.
func startsOtherProtocol(header []byte) bool {
	return bytes.HasPrefix(header, tpktStart) || bytes.HasPrefix(header, tlsStart)
}

func (*protocol) Inspect(pdu []byte, length int) proto.Evidence {
	return inspect(pdu[proto.HeaderSize:], length-proto.HeaderSize)
}

// Alike implements proto.Uniform: all packets of one side are on one channel.
func (*protocol) Alike(a, b []byte) bool {
	const withSignature = proto.HeaderSize + x25.SignatureSize
	if len(a) < withSignature || len(b) < withSignature {
		return true
	}
	return x25.Signature(a[proto.HeaderSize:]) == x25.Signature(b[proto.HeaderSize:])
}

// InspectBare is Inspect for a whole X.25 packet that comes with no XOT header.
func InspectBare(packet []byte) proto.Evidence {
	if !x25.Plausible(packet) {
		return proto.Unsound
	}
	return inspect(packet, len(packet))
}

// inspect judges the start of a packet of that length. It is wary: an XOT header looks
// like any 32-bit length, and a quarter of all octet strings start like a DATA packet.
func inspect(octets []byte, length int) proto.Evidence {
	if len(octets) < x25.MinPacket {
		return proto.Opaque
	}
	var packet x25.Packet
	packet.Parse(octets, length)
	switch {
	case packet.Fault != "":
		return proto.Unsound
	case packet.Type == x25.PVCSetup:
		return inspectSetup(octets, length)
	case packet.Cut, packet.Type == x25.Data, packet.Type.Local(), !packet.DecimalAddresses():
		return proto.Opaque
	case packet.Type == x25.Call:
		return proto.Request
	case packet.Type == x25.CallConfirm:
		return proto.Answer
	}
	return proto.Sound
}

func inspectSetup(octets []byte, length int) proto.Evidence {
	setup := parseSetup(octets, length)
	switch {
	case setup.fault != "":
		return proto.Unsound
	case !setup.legible, setup.version != setupVersion:
		return proto.Opaque
	case setup.status == StatusWaiting:
		return proto.Request
	case setup.status == StatusConnected:
		return proto.Answer
	}
	return proto.Sound
}
