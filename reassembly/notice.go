package reassembly

import (
	"encoding/binary"
	"net/netip"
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

// Places in the Payload of an ICMP packet.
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

// appendTo writes the error as Packet.ICMP reads it.
func (e *ICMPError) appendTo(payload []byte) []byte {
	payload = append(payload, e.Type, e.Code, byte(e.About))
	payload = binary.BigEndian.AppendUint32(payload, e.MTU)
	payload = binary.BigEndian.AppendUint32(payload, uint32(e.Length))
	payload, _ = e.Sender.AppendBinary(payload) // it cannot fail
	return payload
}

// ARPMessage is an ARP request or reply for IPv4 (RFC 826). In its Packet, Src
// is Sender and Dst is Target.
type ARPMessage struct {
	Reply          bool
	Sender, Target netip.Addr
	SenderMAC      [6]byte
}

// Places in an ARP message.
const (
	arpOperationAt = 6
	arpSenderMACAt = 8
	arpSenderAt    = 14
	arpTargetAt    = 24
	arpSize        = 28

	arpRequest = 1
	arpReply   = 2
)

// ARP returns the message in a packet whose Carrier is ARP, and else the zero value.
func (p *Packet) ARP() ARPMessage {
	if p.Carrier != ARP || len(p.Payload) < arpSize {
		return ARPMessage{}
	}
	return ARPMessage{
		Reply:     binary.BigEndian.Uint16(p.Payload[arpOperationAt:]) == arpReply,
		Sender:    p.Src.IP(),
		Target:    p.Dst.IP(),
		SenderMAC: [6]byte(p.Payload[arpSenderMACAt:]),
	}
}

func (d *Decoder) arp() Result {
	message := d.take(arpSize)
	if !d.Extended || message == nil || string(message[2:arpOperationAt]) != "\x08\x00\x06\x04" {
		return Other
	}
	if operation := be16(message[arpOperationAt:]); operation != arpRequest && operation != arpReply {
		return Other
	}
	d.found.Src.setIPv4(message[arpSenderAt:])
	d.found.Dst.setIPv4(message[arpTargetAt:])
	d.found.Carrier, d.found.Payload, d.found.Missing = ARP, message, 0
	return Notice
}

func (d *Decoder) icmp() Result {
	header, p := d.take(8), &d.found
	if !d.Extended || header == nil {
		return Other
	}
	e := ICMPError{Sender: p.Src.IP(), Type: header[0], Code: header[1]}
	var protocol uint8
	switch quoted := d.rest(); {
	case e.Sender.Is4() && (e.Type == 3 || e.Type == 11 || e.Type == 12) && len(quoted) >= ipv4Size && quoted[0]>>4 == 4:
		if e.Type == 3 && e.Code == 4 {
			e.MTU = uint32(be16(header[6:]))
		}
		protocol, e.Length, p.IPID = quoted[9], int(be16(quoted[2:])), be16(quoted[4:])
		p.Src.setIPv4(quoted[12:])
		p.Dst.setIPv4(quoted[16:])
		d.skip(int(quoted[0]&15) * 4)
	case e.Sender.Is6() && e.Type >= 1 && e.Type <= 4 && len(quoted) >= ipv6Size && quoted[0]>>4 == 6:
		if e.Type == 2 {
			e.MTU = be32(header[4:])
		}
		protocol, e.Length = quoted[6], int(be16(quoted[4:]))+ipv6Size
		p.Src.set(ipAddress, quoted[8:24])
		p.Dst.set(ipAddress, quoted[24:40])
		d.skip(ipv6Size)
	}
	switch rest := d.rest(); {
	case protocol == protocolTCP && len(rest) >= 8:
		e.About, p.SrcPort, p.DstPort, p.Seq = TCP, be16(rest), be16(rest[2:]), be32(rest[4:])
	case protocol == protocolTransport:
		e.About = IPTransport
	default:
		return Other
	}
	p.Carrier, p.Payload, p.Missing = ICMP, e.appendTo(d.icmpPayload[:0]), 0
	return Notice
}

func maximumSegmentSize(options []byte) uint16 {
	for len(options) >= 4 && options[0] != 0 {
		switch {
		case options[0] == 1:
			options = options[1:]
		case options[0] == 2 && options[1] == 4:
			return be16(options[2:])
		default:
			options = options[min(max(int(options[1]), 2), len(options)):]
		}
	}
	return 0
}
