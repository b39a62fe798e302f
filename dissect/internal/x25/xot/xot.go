// Package xot decodes X.25 over TCP (RFC 1613): its header, its PVC set-up and
// its rules, around the packets of package x25.
package xot

import (
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
)

// registeredPort is where XOT servers listen (RFC 1613 §5).
const registeredPort = 1998

type protocol struct {
	transport func(*proto.Flow) proto.Session
	pvcs      pvcTable
}

// New returns the protocol. transport opens a session for the ISO transport on a circuit.
func New(transport func(*proto.Flow) proto.Session) proto.Framed {
	return &protocol{transport: transport, pvcs: pvcTable{}}
}

func (p *protocol) Open(flow *proto.Flow) proto.Session {
	return &session{flow: flow, pvcs: p.pvcs, content: content{openTransport: p.transport}}
}

func parseHeader(header []byte) (version, length int) {
	return int(binary.BigEndian.Uint16(header)), int(binary.BigEndian.Uint16(header[2:]))
}

func legalLength(length int) bool { return x25.MinPacket <= length && length <= x25.MaxPacket }

func (*protocol) Measure(header []byte) int {
	if version, length := parseHeader(header); version == 0 && legalLength(length) {
		return proto.HeaderSize + length
	}
	return 0
}

// BadHeader takes a header for XOT's if only one of its two fields is wrong (RFC 1613 §4.1).
func (*protocol) BadHeader(out *proto.Out, header []byte) bool {
	switch version, length := parseHeader(header); {
	case version == 0:
		out.Report(badLength, "XOT length %d, but an X.25 packet has %d to %d octets", length, x25.MinPacket, x25.MaxPacket)
	case legalLength(length) && !startsOtherProtocol(header):
		out.Report(badVersion, "XOT version %d, but it must be 0", version)
	default:
		return false
	}
	return true
}

// startsOtherProtocol knows TPKT and TLS, whose headers also seem to end in a legal length.
func startsOtherProtocol(header []byte) bool {
	return header[0] == 3 && header[1] == 0 || header[0] == 0x16 && header[1] == 3
}

func (*protocol) Inspect(pdu []byte, length int) proto.Evidence { return inspect(pdu, length) }

// Alike implements proto.Uniform: all packets of one side are on one channel.
func (*protocol) Alike(a, b []byte) bool {
	a, b = a[proto.HeaderSize:], b[proto.HeaderSize:]
	return len(a) < 2 || len(b) < 2 || channelOf(a) == channelOf(b)
}

// channelOf returns the first two octets of a packet without the Q and D bits.
func channelOf(packet []byte) uint16 { return uint16(packet[0]&0x3f)<<8 | uint16(packet[1]) }

// inspect is wary: an XOT header looks like any 32-bit length, and a quarter of
// all octet strings start like a DATA packet.
func inspect(pdu []byte, length int) proto.Evidence {
	octets := pdu[proto.HeaderSize:]
	if len(octets) < x25.MinPacket {
		return proto.Opaque
	}
	var packet x25.Packet
	packet.Parse(octets, length-proto.HeaderSize)
	switch {
	case packet.Fault != "":
		return proto.Unsound
	case packet.Type == x25.PVCSetup:
		return inspectSetup(octets, length-proto.HeaderSize)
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
	switch setup := parseSetup(octets, length); {
	case setup.fault != "":
		return proto.Unsound
	case setup.fixed == nil, setup.version() != setupVersion:
		return proto.Opaque
	case setup.status() == statusWaiting:
		return proto.Request
	case setup.status() == statusConnected:
		return proto.Answer
	}
	return proto.Sound
}
