package mask

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"net/netip"
	"slices"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/reassembly"
)

// A masked frame is built anew from what was decoded, so no tunnel, tag or trailer can give an address away.

const (
	ethernet = reassembly.LinkType(layers.LinkTypeEthernet)
	// experimental is the EtherType of a frame that stands for an IP fragment (IEEE 802).
	experimental  = 0x88b5
	isoTransport  = layers.IPProtocol(29)
	osiSAP        = 0xfe
	llcUnnumbered = 3
)

const (
	wordSize   = 4
	llcSize    = 3
	longestLLC = 1500
	ipv4Size   = 20
	ipv6Size   = 40
	icmpSize   = 8
	tcpMinSize = 20
	// quotedSize is how much of a segment an ICMP error quotes.
	quotedSize = 8
)

// builder makes masked frames.
type builder struct {
	addresses
	buffer gopacket.SerializeBuffer
}

type stack = []gopacket.SerializableLayer

// rebuild replaces the octets of a frame. They are valid until the next call.
func (b *builder) rebuild(frame *reassembly.Frame, p *reassembly.Packet) error {
	if isLine(p) {
		b.maskLine(frame, p)
		return nil
	}
	etherType, upper := b.aboveLink(frame, p)
	if upper == nil {
		return b.blank(frame)
	}
	return b.serialize(frame, p, append(b.linkHeaders(p, etherType), upper...))
}

// aboveLink returns the layers that follow Ethernet, or nil for a carrier that it does not know.
func (b *builder) aboveLink(frame *reassembly.Frame, p *reassembly.Packet) (layers.EthernetType, stack) {
	const inactiveSubset = 0 // the whole header of that network protocol
	switch p.Carrier {
	case reassembly.TCP:
		return b.segment(frame, p)
	case reassembly.IPTransport:
		ip := b.ipHeader(p.Src.IP(), p.Dst.IP(), isoTransport, p, len(p.Payload)+p.Missing)
		return ip.etherType, stack{ip.header, gopacket.Payload(p.Payload)}
	case reassembly.ICMP:
		return b.icmp(p)
	case reassembly.ARP:
		return layers.EthernetTypeARP, stack{b.arp(p)}
	case reassembly.CLNP:
		return osi(p.Payload)
	case reassembly.Inactive:
		return osi(append([]byte{inactiveSubset}, p.Payload...))
	default:
		return 0, nil
	}
}

// blank replaces a frame that may not be passed on, and keeps its place in the numbering.
func (b *builder) blank(frame *reassembly.Frame) error {
	var none reassembly.Packet
	return b.serialize(frame, &none, b.linkHeaders(&none, experimental))
}

func (b *builder) serialize(frame *reassembly.Frame, p *reassembly.Packet, all stack) error {
	if b.buffer == nil {
		b.buffer = gopacket.NewSerializeBuffer()
	}
	// Lengths are set by hand, since they count octets that a short snapshot left out.
	err := gopacket.SerializeLayers(b.buffer, gopacket.SerializeOptions{ComputeChecksums: true}, all...)
	frame.Link = ethernet
	frame.Data = b.buffer.Bytes()
	if p.Missing > 0 {
		frame.Data = frame.Data[:len(frame.Data)-padding(frame.Data, p.Payload)]
	}
	frame.Length = len(frame.Data) + p.Missing
	return err
}

// padding counts the zeros that bring a short frame up to Ethernet's least size.
func padding(frame, payload []byte) int {
	const leastFrame = 60
	if len(frame) > leastFrame || len(payload) == 0 {
		return 0
	}
	return len(frame) - bytes.LastIndex(frame, payload) - len(payload)
}

func (b *builder) linkHeaders(p *reassembly.Packet, etherType layers.EthernetType) stack {
	const vlanCount = 4094
	header := &layers.Ethernet{SrcMAC: b.mac(p.SrcMAC), DstMAC: b.mac(p.DstMAC), EthernetType: etherType}
	vlan := p.VLAN
	if vlan == 0 && p.Network != 0 {
		vlan = uint16(p.Network%vlanCount) + 1 // keeps overlay networks apart
	}
	if vlan != 0 {
		header.EthernetType = layers.EthernetTypeDot1Q
		typeOrLength := cmp.Or(etherType, layers.EthernetType(llcLength(etherType, p))) // LLC has no EtherType
		return stack{header, &layers.Dot1Q{VLANIdentifier: vlan, Type: typeOrLength}}
	}
	header.Length = llcLength(etherType, p)
	return stack{header}
}

// llcLength is the length field of an IEEE 802.3 frame, or 0 for one that has an EtherType.
func llcLength(etherType layers.EthernetType, p *reassembly.Packet) uint16 {
	if etherType != layers.EthernetTypeLLC {
		return 0
	}
	size := llcSize + len(p.Payload) + p.Missing
	if p.Carrier == reassembly.Inactive {
		size++
	}
	return uint16(min(size, longestLLC))
}

func osi(pdu []byte) (layers.EthernetType, stack) {
	return layers.EthernetTypeLLC, stack{gopacket.Payload(slices.Concat([]byte{osiSAP, osiSAP, llcUnnumbered}, pdu))}
}

type ipLayer interface {
	gopacket.NetworkLayer
	gopacket.SerializableLayer
}

type ipHeader struct {
	etherType layers.EthernetType
	header    ipLayer
}

// ipHeader masks a header that has size octets after it. The TTL and the id are those of p.
func (b *builder) ipHeader(src, dst netip.Addr, protocol layers.IPProtocol, p *reassembly.Packet, size int) ipHeader {
	from := b.ip(src).AsSlice()
	to := b.ip(dst).AsSlice()
	if src.Is4() {
		size += ipv4Size
	}
	if size > math.MaxUint16 {
		size = 0 // as segmentation offload writes it
	}
	if src.Is4() {
		return ipHeader{layers.EthernetTypeIPv4,
			&layers.IPv4{Version: 4, IHL: ipv4Size / wordSize, Length: uint16(size), Id: p.IPID, TTL: p.TTL, Protocol: protocol, SrcIP: from, DstIP: to}}
	}
	return ipHeader{layers.EthernetTypeIPv6,
		&layers.IPv6{Version: 6, Length: uint16(size), HopLimit: p.TTL, NextHeader: protocol, SrcIP: from, DstIP: to}}
}

func portsAndSequence(p *reassembly.Packet) []byte {
	octets := binary.BigEndian.AppendUint16(nil, p.SrcPort)
	octets = binary.BigEndian.AppendUint16(octets, p.DstPort)
	return binary.BigEndian.AppendUint32(octets, p.Seq)
}

func (b *builder) segment(frame *reassembly.Frame, p *reassembly.Packet) (layers.EthernetType, stack) {
	tcp := &layers.TCP{
		SrcPort: layers.TCPPort(p.SrcPort),
		DstPort: layers.TCPPort(p.DstPort),
		Seq:     p.Seq,
		Ack:     p.Ack,
		Window:  p.Window,
		FIN:     p.Flags&reassembly.FIN != 0,
		SYN:     p.Flags&reassembly.SYN != 0,
		RST:     p.Flags&reassembly.RST != 0,
		PSH:     p.Flags&reassembly.PSH != 0,
		ACK:     p.Flags&reassembly.ACK != 0,
		URG:     p.Flags&reassembly.URG != 0,
	}
	tcp.Options, tcp.Urgent = harmlessOptions(frame.Data, p)
	size := tcpMinSize
	for _, option := range tcp.Options {
		size += int(option.OptionLength)
	}
	tcp.Padding = make([]byte, (wordSize-size%wordSize)%wordSize)
	size += len(tcp.Padding)
	tcp.DataOffset = uint8(size / wordSize)

	ip := b.ipHeader(p.Src.IP(), p.Dst.IP(), layers.IPProtocolTCP, p, size+len(p.Payload)+p.Missing)
	_ = tcp.SetNetworkLayerForChecksum(ip.header) // it takes both kinds
	return ip.etherType, stack{ip.header, tcp, gopacket.Payload(p.Payload)}
}

// harmlessOptions finds the segment's header in its frame, and returns its urgent pointer and those of its options that hold no address.
func harmlessOptions(frame []byte, p *reassembly.Packet) ([]layers.TCPOption, uint16) {
	at := bytes.Index(frame, binary.BigEndian.AppendUint32(portsAndSequence(p), p.Ack))
	var original layers.TCP
	if at < 0 || original.DecodeFromBytes(frame[at:], gopacket.NilDecodeFeedback) != nil {
		return nil, 0
	}
	harmless := []layers.TCPOptionKind{
		layers.TCPOptionKindNop, layers.TCPOptionKindMSS, layers.TCPOptionKindWindowScale,
		layers.TCPOptionKindSACKPermitted, layers.TCPOptionKindSACK, layers.TCPOptionKindTimestamps,
	}
	isOther := func(option layers.TCPOption) bool { return !slices.Contains(harmless, option.OptionType) }
	return slices.DeleteFunc(original.Options, isOther), original.Urgent
}

func (b *builder) icmp(p *reassembly.Packet) (layers.EthernetType, stack) {
	e := p.ICMP()
	protocol := layers.IPProtocolTCP
	if e.About != reassembly.TCP {
		protocol = isoTransport
	}
	rest := gopacket.Payload(portsAndSequence(p))
	if e.Sender.Is4() {
		quoted := b.ipHeader(p.Src.IP(), p.Dst.IP(), protocol, p, max(e.Length-ipv4Size, 0))
		ip := b.ipHeader(e.Sender, p.Src.IP(), layers.IPProtocolICMPv4, p, icmpSize+ipv4Size+quotedSize)
		message := &layers.ICMPv4{TypeCode: layers.CreateICMPv4TypeCode(e.Type, e.Code), Seq: uint16(e.MTU)}
		return ip.etherType, stack{ip.header, message, quoted.header, rest}
	}
	quoted := b.ipHeader(p.Src.IP(), p.Dst.IP(), protocol, p, max(e.Length-ipv6Size, 0))
	ip := b.ipHeader(e.Sender, p.Src.IP(), layers.IPProtocolICMPv6, p, icmpSize+ipv6Size+quotedSize)
	message := &layers.ICMPv6{TypeCode: layers.CreateICMPv6TypeCode(e.Type, e.Code)}
	_ = message.SetNetworkLayerForChecksum(ip.header) // it takes both kinds
	return ip.etherType, stack{ip.header, message, gopacket.Payload(binary.BigEndian.AppendUint32(nil, e.MTU)), quoted.header, rest}
}

func (b *builder) arp(p *reassembly.Packet) *layers.ARP {
	const ipSize = 4
	message := p.ARP()
	arp := &layers.ARP{
		AddrType:          layers.LinkTypeEthernet,
		Protocol:          layers.EthernetTypeIPv4,
		HwAddressSize:     macSize,
		ProtAddressSize:   ipSize,
		Operation:         layers.ARPRequest,
		SourceHwAddress:   b.mac(message.SenderMAC),
		SourceProtAddress: b.ip(message.Sender).AsSlice(),
		DstHwAddress:      make([]byte, macSize),
		DstProtAddress:    b.ip(message.Target).AsSlice(),
	}
	if message.Reply {
		arp.Operation = layers.ARPReply
	}
	return arp
}
