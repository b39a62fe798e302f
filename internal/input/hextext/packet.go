package hextext

import "encoding/binary"

// linkHeader is one that a pasted packet may have.
type linkHeader struct{ size, etherTypeAt int }

var linkHeaders = []linkHeader{
	{size: 0},                   // none, as from tcpdump -x
	{size: 14, etherTypeAt: 12}, // Ethernet
	{size: 18, etherTypeAt: 16}, // Ethernet with a VLAN tag
	{size: 16, etherTypeAt: 14}, // Linux cooked
	{size: 20, etherTypeAt: 0},  // Linux cooked, version 2
}

const (
	etherTypeIPv4  = 0x0800
	ipv4LengthAt   = 2
	ipv4ProtocolAt = 9
	ipv4Header     = 20

	etherTypeIPv6    = 0x86dd
	ipv6LengthAt     = 4
	ipv6NextHeaderAt = 6
	ipv6Header       = 40

	protocolTCP     = 6
	tcpDataOffsetAt = 12
	tcpHeader       = 20

	// maxTrailer allows for the padding of a short Ethernet frame, and its check sequence.
	maxTrailer = 6 + 4
)

// tcpPayload returns the payload if the octets are exactly one TCP/IP packet.
// That is what tcpdump -x and Wireshark's packet bytes show.
func tcpPayload(octets []byte) ([]byte, bool) {
	for _, link := range linkHeaders {
		if len(octets) < link.size+ipv4Header+tcpHeader {
			continue
		}
		segment, etherType := tcpSegment(octets[link.size:])
		linkAgrees := link.size == 0 || binary.BigEndian.Uint16(octets[link.etherTypeAt:]) == etherType
		if !linkAgrees || len(segment) < tcpHeader {
			continue
		}
		headerSize := int(segment[tcpDataOffsetAt]>>4) * 4
		if tcpHeader <= headerSize && headerSize <= len(segment) {
			return segment[headerSize:], true
		}
	}
	return nil, false
}

// tcpSegment returns the content of an IP packet that carries TCP and has the length it claims.
func tcpSegment(packet []byte) (segment []byte, etherType uint16) {
	var start, end int
	version := packet[0] >> 4
	switch {
	case version == 4 && packet[ipv4ProtocolAt] == protocolTCP:
		etherType = etherTypeIPv4
		start = int(packet[0]&0x0f) * 4
		end = int(binary.BigEndian.Uint16(packet[ipv4LengthAt:]))
	case version == 6 && packet[ipv6NextHeaderAt] == protocolTCP:
		etherType = etherTypeIPv6
		start = ipv6Header
		end = start + int(binary.BigEndian.Uint16(packet[ipv6LengthAt:]))
	}
	trailer := len(packet) - end
	if start < ipv4Header || start > end || trailer < 0 || trailer > maxTrailer {
		return nil, 0
	}
	return packet[start:end], etherType
}
