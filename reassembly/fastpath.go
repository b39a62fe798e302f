package reassembly

import (
	"encoding/binary"

	"github.com/tpktdump/tpktdump/reassembly/internal/link"
)

// decodeFast is the fast path of Decode, for nearly all frames: Ethernet with at
// most one VLAN tag, IPv4 with no options or fragments, and TCP, captured whole.
// It reports false for any other frame.
func decodeFast(frame *Frame, packet *Packet) bool {
	const (
		headersSize        = link.IPv4Size + link.TCPSize
		ipv4WithoutOptions = 0x45
	)
	ethernet := frame.Data
	if frame.Link != LinkType(link.Ethernet) || len(ethernet) < link.EthernetSize+headersSize {
		return false
	}
	// Group addresses, which carry no TCP, include those of Cisco's ISL.
	if ethernet[link.DstMACAt]&1 != 0 {
		return false
	}
	etherType := be16(ethernet[link.EtherTypeAt:])
	ip := ethernet[link.EthernetSize:]
	vlan := uint16(0)
	if etherType == link.EtherVLAN {
		vlan = be16(ip) & link.VLANMask
		etherType = be16(ip[2:])
		ip = ip[link.VLANTagSize:]
	}
	if etherType != link.EtherIPv4 || len(ip) < headersSize || ip[0] != ipv4WithoutOptions {
		return false
	}
	isFragment := be16(ip[link.IPv4FragmentAt:])&link.IPv4FragmentMask != 0
	if isFragment || ip[link.IPv4ProtocolAt] != link.ProtocolTCP {
		return false
	}
	tcp := ip[link.IPv4Size:]
	dataStart := link.TCPHeaderSize(tcp)
	dataEnd := int(be16(ip[link.IPv4LengthAt:])) - link.IPv4Size
	if dataStart < link.TCPSize || dataStart > dataEnd || dataEnd > len(tcp) {
		return false
	}

	packet.Frame = frame.Number
	packet.Time = frame.Time
	packet.ClockStep = frame.ClockStep
	packet.ClockJump = nil
	packet.tap = frame.Tap
	packet.Carrier = TCP
	packet.Payload = tcp[dataStart:dataEnd]
	packet.Missing = 0

	packet.DstMAC = [6]byte(ethernet[link.DstMACAt:])
	packet.SrcMAC = [6]byte(ethernet[link.SrcMACAt:])
	packet.VLAN = vlan
	packet.Network = uint32(vlan)

	packet.Src.setIPv4(ip[link.IPv4SrcAt:])
	packet.Dst.setIPv4(ip[link.IPv4DstAt:])
	packet.TTL = ip[link.IPv4TTLAt]
	packet.IPID = be16(ip[link.IPv4IDAt:])

	packet.SrcPort = be16(tcp[link.TCPSrcPortAt:])
	packet.DstPort = be16(tcp[link.TCPDstPortAt:])
	packet.Seq = be32(tcp[link.TCPSeqAt:])
	packet.Ack = be32(tcp[link.TCPAckAt:])
	packet.lacksSeq = false
	packet.Flags = Flags(tcp[link.TCPFlagsAt]) & allFlags
	packet.Window = be16(tcp[link.TCPWindowAt:])
	packet.setOptions(readOptionsFast(tcp[link.TCPSize:dataStart]))
	return true
}

// readOptionsFast knows the two usual forms: no options, and a timestamp as in RFC 7323 appendix A.
func readOptionsFast(options []byte) link.TCPOptions {
	const timestampSize, timestampStart, valueAt = 12, 0x0101080a, 4
	switch {
	case len(options) == 0:
		return link.TCPOptions{}
	case len(options) == timestampSize && be32(options) == timestampStart:
		return link.TCPOptions{Timestamp: be32(options[valueAt:])}
	default:
		return link.ReadTCPOptions(options)
	}
}

func be16(octets []byte) uint16 { return binary.BigEndian.Uint16(octets) }
func be32(octets []byte) uint32 { return binary.BigEndian.Uint32(octets) }
