package reassembly

import (
	"encoding/binary"
	"net/netip"

	"github.com/tpktdump/tpktdump/reassembly/internal/link"
)

// ICMPError is an ICMP or ICMPv6 error about a TCP segment or a datagram of IP protocol 29.
//
// In its Packet, Src, Dst, the ports, Seq and IPID are those of the quoted
// datagram, so it has the PairHash of the hosts concerned. TTL and the MAC
// addresses are the error's own.
type ICMPError struct {
	// Sender is the host or router that sent the error. If it is an IPv6 address,
	// Type and Code are those of ICMPv6.
	Sender     netip.Addr
	Type, Code uint8
	// MTU is what "fragmentation needed" or "packet too big" names, or zero.
	MTU uint32
	// About is TCP or IPTransport.
	About Carrier
	// Length is the size that the quoted datagram had, with its IP header.
	Length int
}

// Places in the Payload of an ICMP packet. Errors are rare, so they get no members in Packet.
const (
	icmpTypeAt   = 0
	icmpCodeAt   = 1
	icmpAboutAt  = 2
	icmpMTUAt    = 3
	icmpLengthAt = 7
	icmpSenderAt = 11
)

// ICMP returns the error in a packet whose Carrier is ICMP, and else the zero value.
func (p *Packet) ICMP() ICMPError {
	if p.Carrier != ICMP || len(p.Payload) < icmpSenderAt {
		return ICMPError{}
	}
	sender, _ := netip.AddrFromSlice(p.Payload[icmpSenderAt:])
	return ICMPError{
		Sender: sender,
		Type:   p.Payload[icmpTypeAt],
		Code:   p.Payload[icmpCodeAt],
		MTU:    binary.BigEndian.Uint32(p.Payload[icmpMTUAt:]),
		About:  Carrier(p.Payload[icmpAboutAt]),
		Length: int(binary.BigEndian.Uint32(p.Payload[icmpLengthAt:])),
	}
}

// appendICMP writes an error as Packet.ICMP reads it.
func appendICMP(payload []byte, e *link.ICMPError) []byte {
	payload = append(payload, e.Type, e.Code, byte(e.About))
	payload = binary.BigEndian.AppendUint32(payload, e.MTU)
	payload = binary.BigEndian.AppendUint32(payload, uint32(e.Length))
	return append(payload, e.Sender...)
}

// ARPMessage is an ARP request or reply for IPv4 (RFC 826). In its Packet, Src
// is Sender and Dst is Target.
type ARPMessage struct {
	Reply          bool
	Sender, Target netip.Addr
	SenderMAC      [6]byte
}

// ARP returns the message in a packet whose Carrier is ARP, and else the zero value.
func (p *Packet) ARP() ARPMessage {
	if p.Carrier != ARP || len(p.Payload) < link.ARPSize {
		return ARPMessage{}
	}
	return ARPMessage{
		Reply:     binary.BigEndian.Uint16(p.Payload[link.ARPOperationAt:]) == link.ARPReply,
		Sender:    p.Src.IP(),
		Target:    p.Dst.IP(),
		SenderMAC: [6]byte(p.Payload[link.ARPSenderMACAt:]),
	}
}
