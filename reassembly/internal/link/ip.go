package link

import (
	"net"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// The layout of an IPv4 header.
const (
	IPv4LengthAt   = 2
	IPv4IDAt       = 4
	IPv4FragmentAt = 6
	IPv4TTLAt      = 8
	IPv4ProtocolAt = 9
	IPv4SrcAt      = 12
	IPv4DstAt      = 16
	IPv4Size       = 20

	// IPv4FragmentMask picks "more fragments" and the offset.
	IPv4FragmentMask = 0x3fff
)

// The layout of an IPv6 header.
const (
	ipv6LengthAt = 4
	ipv6NextAt   = 6
	ipv6SrcAt    = 8
	ipv6DstAt    = 24
	ipv6Size     = 40
)

// IP protocol numbers.
const (
	protocolHopByHop    = 0
	protocolICMP        = 1
	protocolIPv4        = 4
	ProtocolTCP         = 6
	protocolUDP         = 17
	protocolTransport   = 29
	protocolIPv6        = 41
	protocolRouting     = 43
	protocolFragment    = 44
	protocolGRE         = 47
	protocolESP         = 50
	protocolAH          = 51
	protocolICMPv6      = 58
	protocolDestination = 60
	protocolOSI         = 80
	protocolEtherIP     = 97
	protocolL2TP        = 115
	protocolMPLS        = 137
	protocolEthernet    = 143
)

func ipVersion(header []byte) byte { return header[0] >> 4 }

func ipv4HeaderSize(header []byte) int { return int(header[0]&0x0f) * wordSize }

func startsWithIPv4(octets []byte) bool { return len(octets) >= IPv4Size && ipVersion(octets) == 4 }

func startsWithIPv6(octets []byte) bool { return len(octets) >= ipv6Size && ipVersion(octets) == 6 }

// filledByIP tells an IP header from a MAC address that starts with 4 or 6.
func (w *Walker) filledByIP() bool {
	switch {
	case startsWithIPv4(w.Payload):
		return int(be16(w.Payload[IPv4LengthAt:])) == w.size()
	case startsWithIPv6(w.Payload):
		return int(be16(w.Payload[ipv6LengthAt:]))+ipv6Size == w.size()
	default:
		return false
	}
}

// ip goes by the version field, since links often give only one type for both versions.
func (w *Walker) ip() Result {
	switch {
	case startsWithIPv4(w.Payload):
		return w.ipv4()
	case startsWithIPv6(w.Payload):
		return w.ipv6()
	default:
		return Damaged
	}
}

func (w *Walker) ipv4() Result {
	// Segmentation offload leaves the length zero. gopacket's stand-in for it
	// wraps at 64 KiB, so it is given only the header.
	length := int(be16(w.Payload[IPv4LengthAt:]))
	size := ipv4HeaderSize(w.Payload)
	if length != 0 {
		w.limit(length)
	}
	header := w.take(size)
	if len(header) < IPv4Size {
		return Damaged
	}
	ip := &w.headers.ipv4
	// The only error left is a bad option, which comes after the fields used here.
	_ = ip.DecodeFromBytes(header, gopacket.NilDecodeFeedback)
	w.setAddresses(IPAddress, ip.SrcIP, ip.DstIP)
	w.TTL = ip.TTL
	w.IPID = ip.Id

	protocol := uint8(ip.Protocol)
	last := ip.Flags&layers.IPv4MoreFragments == 0
	if last && ip.FragOffset == 0 {
		return w.ipPayload(protocol)
	}
	if protocol != protocolAH && stepFor(protocol) == nil {
		return w.unreadProtocol(protocol)
	}
	if !w.join(protocol, uint32(ip.Id), int(ip.FragOffset)*fragmentUnit, last) {
		return Fragment
	}
	return w.ipPayload(protocol)
}

func (w *Walker) ipv6() Result {
	// gopacket fails on a zero length and keeps the link's trailer after a
	// hop-by-hop header. Given only the fixed header, it fills the fields first.
	ip := &w.headers.ipv6
	_ = ip.DecodeFromBytes(w.take(ipv6Size), gopacket.NilDecodeFeedback)
	if ip.Length != 0 {
		w.limit(int(ip.Length))
	}
	w.setAddresses(IPAddress, ip.SrcIP, ip.DstIP)
	w.TTL = ip.HopLimit
	w.IPID = 0
	return w.ipPayload(uint8(ip.NextHeader))
}

// ipPayload steps over extension headers to the protocol after them.
func (w *Walker) ipPayload(protocol uint8) Result {
	joined := false
	for isExtension(protocol) {
		if len(w.Payload) < extensionUnit {
			return Damaged
		}
		if protocol == protocolFragment {
			if joined {
				return Damaged
			}
			if !w.joinIPv6() {
				return Fragment
			}
			joined = true
		}
		header := w.takeExtension(protocol)
		if header == nil {
			return Damaged
		}
		if protocol == protocolRouting {
			w.useFinalDestination(header)
		}
		protocol = header[0]
	}
	next := stepFor(protocol)
	switch {
	case protocol == protocolICMP || protocol == protocolICMPv6:
		return w.icmp(protocol)
	case next == nil:
		return w.unreadProtocol(protocol)
	case protocol == ProtocolTCP || protocol == protocolTransport || protocol == protocolUDP:
		return next(w)
	default:
		return w.tunnel(next)
	}
}

func (w *Walker) unreadProtocol(protocol uint8) Result {
	if protocol == protocolESP {
		return w.encrypted(LayerIP, protocolESP)
	}
	return w.unread(LayerIP, uint16(protocol))
}

// stepFor returns nil for a protocol that cannot lead to TCP or OSI.
func stepFor(protocol uint8) step {
	switch protocol {
	case ProtocolTCP:
		return (*Walker).tcp
	case protocolUDP:
		return (*Walker).udp
	case protocolTransport:
		return (*Walker).ipTransport
	case protocolIPv4, protocolIPv6:
		return (*Walker).ip
	case protocolGRE:
		return (*Walker).gre
	case protocolOSI:
		return (*Walker).osiOnIP
	case protocolEtherIP:
		return (*Walker).etherIP
	case protocolL2TP:
		return (*Walker).l2tpSession
	case protocolMPLS:
		return (*Walker).mpls
	case protocolEthernet:
		return (*Walker).ethernet
	default:
		return nil
	}
}

// extensionUnit is the size of the shortest extension header, and the unit of most lengths in them.
const extensionUnit = 8

func isExtension(protocol uint8) bool {
	switch protocol {
	case protocolHopByHop, protocolRouting, protocolFragment, protocolAH, protocolDestination:
		return true
	default:
		return false
	}
}

// takeExtension returns an extension header (RFC 8200 §4, RFC 4302 §2), or nil if it is cut.
func (w *Walker) takeExtension(protocol uint8) []byte {
	const lengthAt = 1
	if len(w.Payload) < extensionUnit {
		return nil
	}
	length := int(w.Payload[lengthAt])
	switch protocol {
	case protocolFragment:
		return w.take(fragmentHeaderSize)
	case protocolAH:
		return w.take((length + 2) * wordSize)
	default:
		return w.take((length + 1) * extensionUnit)
	}
}

// useFinalDestination takes the peer's address from a routing header with hops
// left, where the IP header names only the next hop.
func (w *Walker) useFinalDestination(header []byte) {
	const (
		typeAt     = 2
		hopsLeftAt = 3
		hopsAt     = 8

		sourceRoute    = 0
		mobileIP       = 2
		segmentRouting = 4
	)
	hops := header[hopsAt:]
	if header[hopsLeftAt] == 0 || len(hops) < net.IPv6len {
		return
	}
	switch header[typeAt] {
	case segmentRouting: // which lists the hops backwards (RFC 8754 §2)
		w.Dst = hops[:net.IPv6len]
	case sourceRoute, mobileIP:
		w.Dst = hops[len(hops)-net.IPv6len:]
	}
}
