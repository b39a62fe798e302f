package hextext

import "encoding/binary"

// linkHeaders lists the link headers that a pasted packet may have: their
// length, and where their EtherType is.
var linkHeaders = []struct{ length, etherType int }{
	{0, -1},  // none, as from tcpdump -x
	{14, 12}, // Ethernet
	{18, 16}, // Ethernet with a VLAN tag
	{16, 14}, // Linux cooked
	{20, 0},  // Linux cooked, version 2
}

const (
	etherTypeIPv4, etherTypeIPv6 = 0x0800, 0x86dd
	ipv4Header, ipv6Header       = 20, 40
	protocolTCP, tcpHeader       = 6, 20
	// maxTrailer allows for the padding of a short Ethernet frame, and its check sequence.
	maxTrailer = 6 + 4
)

// tcpPayload returns the payload if the octets are exactly one TCP/IP packet.
// That is what tcpdump -x and Wireshark's packet bytes show.
func tcpPayload(octets []byte) ([]byte, bool) {
	for _, link := range linkHeaders {
		if len(octets) < link.length+ipv4Header+tcpHeader {
			continue
		}
		segment, etherType := tcpSegment(octets[link.length:])
		if len(segment) < tcpHeader || link.etherType >= 0 && binary.BigEndian.Uint16(octets[link.etherType:]) != etherType {
			continue
		}
		if header := int(segment[12]>>4) * 4; header >= tcpHeader && header <= len(segment) {
			return segment[header:], true
		}
	}
	return nil, false
}

// tcpSegment returns the content of an IP packet that carries TCP and has the length it claims.
func tcpSegment(packet []byte) (segment []byte, etherType uint16) {
	var start, end int
	switch version := packet[0] >> 4; {
	case version == 4 && packet[9] == protocolTCP:
		start, end, etherType = int(packet[0]&0x0f)*4, int(binary.BigEndian.Uint16(packet[2:])), etherTypeIPv4
	case version == 6 && packet[6] == protocolTCP:
		start, end, etherType = ipv6Header, ipv6Header+int(binary.BigEndian.Uint16(packet[4:])), etherTypeIPv6
	}
	if start < ipv4Header || start > end || end > len(packet) || len(packet)-end > maxTrailer {
		return nil, 0
	}
	return packet[start:end], etherType
}
