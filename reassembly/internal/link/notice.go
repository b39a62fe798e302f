package link

import "net"

// ICMPError is an ICMP or ICMPv6 error. The addresses, ports, sequence number
// and IP id beside it in Found are those of the datagram that it quotes.
type ICMPError struct {
	Sender     []byte
	Type, Code uint8
	MTU        uint32
	// About is TCP or IPTransport.
	About Carrier
	// Length is that of the quoted datagram, with its IP header.
	Length int
	// LacksSeq is set if the quote ends before the sequence number does.
	LacksSeq bool
}

// The errors of ICMP (RFC 792) and ICMPv6 (RFC 4443 §3).
const (
	icmpUnreachable         = 3
	icmpTimeExceeded        = 11
	icmpParameterProblem    = 12
	icmpFragmentationNeeded = 4 // a code of icmpUnreachable

	icmpv6Unreachable      = 1
	icmpv6TooBig           = 2
	icmpv6ParameterProblem = 4
)

func (w *Walker) icmp(protocol uint8) Result {
	const (
		headerSize = 8
		// An error need quote no more of a TCP header than its ports and sequence number.
		// A snapshot length of 68, long tcpdump's default, keeps only the ports.
		portsSize     = 4
		quotedTCPSize = 8
	)
	header := w.take(headerSize)
	if header == nil {
		return w.unreadProtocol(protocol)
	}
	w.Error = ICMPError{Sender: w.Src, Type: header[0], Code: header[1]}
	var quoted uint8
	if protocol == protocolICMP {
		quoted = w.quotedIPv4(header)
	} else {
		quoted = w.quotedIPv6(header)
	}
	switch {
	case quoted == ProtocolTCP && len(w.Payload) >= portsSize:
		w.Error.About = TCP
		w.SrcPort = be16(w.Payload[TCPSrcPortAt:])
		w.DstPort = be16(w.Payload[TCPDstPortAt:])
		w.Error.LacksSeq = len(w.Payload) < quotedTCPSize
		if !w.Error.LacksSeq {
			w.Seq = be32(w.Payload[TCPSeqAt:])
		}
	case quoted == protocolTransport:
		w.Error.About = IPTransport
	default:
		return w.unreadProtocol(protocol)
	}
	w.Carrier = ICMP
	return Notice
}

// quotedIPv4 takes the IP header that an error quotes, and returns its protocol, or 0 if there is none.
func (w *Walker) quotedIPv4(icmp []byte) (protocol uint8) {
	const mtuAt, offsetMask = 6, 0x1fff
	kind := w.Error.Type
	isError := kind == icmpUnreachable || kind == icmpTimeExceeded || kind == icmpParameterProblem
	if !isError || !startsWithIPv4(w.Payload) {
		return 0
	}
	header := w.take(ipv4HeaderSize(w.Payload))
	if len(header) < IPv4Size || be16(header[IPv4FragmentAt:])&offsetMask != 0 {
		return 0
	}
	if kind == icmpUnreachable && w.Error.Code == icmpFragmentationNeeded {
		w.Error.MTU = uint32(be16(icmp[mtuAt:]))
	}
	w.Error.Length = int(be16(header[IPv4LengthAt:]))
	w.IPID = be16(header[IPv4IDAt:])
	w.setAddresses(IPAddress, header[IPv4SrcAt:][:net.IPv4len], header[IPv4DstAt:][:net.IPv4len])
	return header[IPv4ProtocolAt]
}

// quotedIPv6 is quotedIPv4 for ICMPv6.
func (w *Walker) quotedIPv6(icmp []byte) (protocol uint8) {
	const mtuAt = 4
	kind := w.Error.Type
	isError := kind >= icmpv6Unreachable && kind <= icmpv6ParameterProblem
	if !isError || !startsWithIPv6(w.Payload) {
		return 0
	}
	header := w.take(ipv6Size)
	if kind == icmpv6TooBig {
		w.Error.MTU = be32(icmp[mtuAt:])
	}
	w.Error.Length = int(be16(header[ipv6LengthAt:])) + ipv6Size
	w.setAddresses(IPAddress, header[ipv6SrcAt:ipv6DstAt], header[ipv6DstAt:])
	protocol = header[ipv6NextAt]
	for isExtension(protocol) && protocol != protocolFragment {
		extension := w.takeExtension(protocol)
		if extension == nil {
			return 0
		}
		protocol = extension[0]
	}
	return protocol
}

// The layout of an ARP message for IPv4 and MAC addresses (RFC 826).
const (
	arpProtocolAt  = 2
	arpSizesAt     = 4
	ARPOperationAt = 6
	ARPSenderMACAt = 8
	arpSenderAt    = 14
	arpTargetAt    = 24
	ARPSize        = 28

	arpOnEthernet = 1
	arpSizes      = macSize<<8 | net.IPv4len
	arpRequest    = 1
	ARPReply      = 2
)

func (w *Walker) arp() Result {
	if len(w.Payload) < ARPSize {
		return w.unread(LayerEther, etherARP)
	}
	w.limit(ARPSize)
	message := w.Payload
	forIPv4 := be16(message[arpProtocolAt:]) == EtherIPv4 && be16(message[arpSizesAt:]) == arpSizes
	operation := be16(message[ARPOperationAt:])
	knownOperation := operation == arpRequest || operation == ARPReply
	if !forIPv4 || !knownOperation {
		return w.unread(LayerEther, etherARP)
	}
	w.setAddresses(IPAddress, message[arpSenderAt:][:net.IPv4len], message[arpTargetAt:])
	w.Carrier = ARP
	return Notice
}
