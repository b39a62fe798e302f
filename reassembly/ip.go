package reassembly

import (
	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/internal/container/fragment"
)

const (
	ipv4Size           = 20
	ipv6Size           = 40
	fragmentHeaderSize = 8
	tcpSize            = 20

	allFlags = FIN | SYN | RST | PSH | ACK | URG
)

// IP protocol numbers.
const (
	protocolHopByHop    = 0
	protocolIPv4        = 4
	protocolTCP         = 6
	protocolUDP         = 17
	protocolTransport   = 29
	protocolIPv6        = 41
	protocolRouting     = 43
	protocolFragment    = 44
	protocolGRE         = 47
	protocolAH          = 51
	protocolDestination = 60
	protocolOSI         = 80
	protocolEtherIP     = 97
	protocolMPLS        = 137
	protocolEthernet    = 143
)

// datagramKey is what the fragments of one datagram have in common.
type datagramKey struct {
	src, dst    Address
	network, id uint32
	protocol    uint8
}

// ip goes by the version field, since links often give only one type for both versions.
func (d *Decoder) ip() Result {
	switch rest := d.rest(); {
	case len(rest) >= ipv4Size && rest[0]>>4 == 4:
		return d.ipv4()
	case len(rest) >= ipv6Size && rest[0]>>4 == 6:
		return d.ipv6()
	default:
		return Damaged
	}
}

func (d *Decoder) ipv4() Result {
	// Segmentation offload leaves the length zero. gopacket's stand-in for it
	// wraps at 64 KiB, so it sees only the header.
	if length := be16(d.rest()[2:]); length != 0 {
		d.limit(int(length))
	}
	ip, header := &d.headers.ipv4, d.take(int(d.rest()[0]&0x0f)*4)
	if len(header) < ipv4Size {
		return Damaged
	}
	// The only error left is a bad option, which comes after the fields used here.
	_ = ip.DecodeFromBytes(header, gopacket.NilDecodeFeedback)
	d.found.Src.set(ipAddress, ip.SrcIP)
	d.found.Dst.set(ipAddress, ip.DstIP)
	d.found.TTL, d.found.IPID = ip.TTL, ip.Id
	protocol, last := uint8(ip.Protocol), ip.Flags&layers.IPv4MoreFragments == 0
	if ip.FragOffset != 0 || !last {
		if protocol != protocolAH && stepFor(protocol) == nil {
			return Other
		}
		if !d.join(protocol, uint32(ip.Id), int(ip.FragOffset)*8, last) {
			return Fragment
		}
	}
	return d.ipPayload(protocol)
}

func (d *Decoder) ipv6() Result {
	// gopacket fails on a zero length and keeps the link's trailer after a
	// hop-by-hop header. Given only the fixed header, it fills the fields first.
	ip := &d.headers.ipv6
	_ = ip.DecodeFromBytes(d.take(ipv6Size), gopacket.NilDecodeFeedback)
	if ip.Length != 0 {
		d.limit(int(ip.Length))
	}
	d.found.Src.set(ipAddress, ip.SrcIP)
	d.found.Dst.set(ipAddress, ip.DstIP)
	d.found.TTL, d.found.IPID = ip.HopLimit, 0
	return d.ipPayload(uint8(ip.NextHeader))
}

// ipPayload steps over extension headers (RFC 8200 §4, RFC 4302 §2) to the protocol after them.
func (d *Decoder) ipPayload(protocol uint8) Result {
	for joined := false; isExtension(protocol); {
		header := d.rest()
		if len(header) < fragmentHeaderSize { // no extension header is shorter
			return Damaged
		}
		size := (int(header[1]) + 1) * 8
		switch protocol {
		case protocolAH:
			size = (int(header[1]) + 2) * 4
		case protocolRouting:
			d.finalDestination(header[:min(size, len(header))])
		case protocolFragment:
			if joined {
				return Damaged
			}
			if joined, size = true, fragmentHeaderSize; !d.joinIPv6() {
				return Fragment
			}
		}
		if header = d.take(size); header == nil {
			return Damaged
		}
		protocol = header[0]
	}
	if protocol == 1 || protocol == 58 {
		return d.icmp()
	}
	step := stepFor(protocol)
	if step == nil {
		return Other
	}
	if protocol == protocolTCP || protocol == protocolTransport || protocol == protocolUDP {
		return step(d)
	}
	return d.tunnel(step)
}

func isExtension(protocol uint8) bool {
	return protocol == protocolHopByHop || protocol == protocolRouting || protocol == protocolFragment ||
		protocol == protocolAH || protocol == protocolDestination
}

// stepFor returns nil for a protocol that cannot lead to TCP or OSI.
func stepFor(protocol uint8) func(*Decoder) Result {
	switch protocol {
	case protocolTCP:
		return (*Decoder).tcp
	case protocolUDP:
		return (*Decoder).udp
	case protocolTransport:
		return (*Decoder).ipTransport
	case protocolIPv4, protocolIPv6:
		return (*Decoder).ip
	case protocolGRE:
		return (*Decoder).gre
	case protocolOSI:
		return (*Decoder).eon
	case protocolEtherIP:
		return (*Decoder).etherIP
	case protocolMPLS:
		return (*Decoder).mpls
	case protocolEthernet:
		return (*Decoder).ethernet
	default:
		return nil
	}
}

// finalDestination takes the peer's address from a routing header with hops
// left, where the IP header names only the next hop.
func (w *walk) finalDestination(header []byte) {
	const first, size, segmentRouting = 8, 16, 4
	kind, hopsLeft := header[2], header[3]
	switch {
	case hopsLeft == 0 || len(header) < first+size:
	case kind == segmentRouting: // which lists the hops backwards (RFC 8754 §2)
		w.found.Dst.set(ipAddress, header[first:first+size])
	case kind == 0 || kind == 2:
		w.found.Dst.set(ipAddress, header[len(header)-size:])
	}
}

// joinIPv6 is join for a payload that starts with a fragment header. Only the
// first fragment's next header counts (RFC 8200 §4.5), so that header stays at
// the front of the datagram.
func (d *Decoder) joinIPv6() bool {
	header := d.rest()
	offset, last := int(be16(header[2:])&^7), header[3]&1 == 0
	if offset == 0 && last { // an atomic fragment stands alone (RFC 6946 §4)
		return true
	}
	if offset > 0 {
		d.skip(fragmentHeaderSize)
		offset += fragmentHeaderSize
	}
	return d.join(protocolFragment, be32(header[4:]), offset, last)
}

// join hands the payload over as a fragment, and reports whether the whole
// datagram has taken its place. gopacket's ip4defrag has no cap on memory and
// rejects a short last fragment.
func (d *Decoder) join(protocol uint8, id uint32, offset int, last bool) bool {
	p := &d.found
	whole, frames := d.joiner.Add(
		datagramKey{src: p.Src, dst: p.Dst, network: p.Network, id: id, protocol: protocol},
		fragment.Piece{Offset: offset, Data: p.Payload, Missing: p.Missing, Last: last, Time: p.Time, Frame: p.Frame})
	if whole == nil {
		return false
	}
	p.Payload, p.Missing = whole, d.joiner.Missing()
	for _, frame := range frames {
		if frame != p.Frame {
			d.earlier = append(d.earlier, frame)
		}
	}
	return true
}

func (d *Decoder) ipTransport() Result {
	d.found.Carrier = IPTransport
	return Carried
}

func (d *Decoder) tcp() Result {
	segment := d.rest()
	if len(segment) < tcpSize {
		return Damaged
	}
	size := int(segment[12]>>4) * 4
	if size < tcpSize || size > d.size() {
		return Damaged
	}
	// gopacket fails on options that are bad or cut, although the segment is
	// good. They are of no use here, so it gets a header without them.
	tcp, bare := &d.headers.tcp, d.headers.bareTCP[:]
	copy(bare, segment)
	bare[12] = tcpSize / 4 << 4
	if tcp.DecodeFromBytes(bare, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	p, length := &d.found, d.size()-size
	p.Carrier, p.Flags = TCP, Flags(segment[13])&allFlags
	p.SrcPort, p.DstPort, p.Seq, p.Ack = uint16(tcp.SrcPort), uint16(tcp.DstPort), tcp.Seq, tcp.Ack
	p.Window = tcp.Window
	if p.Flags&SYN != 0 {
		p.MSS = maximumSegmentSize(segment[tcpSize:min(size, len(segment))])
	}
	d.skip(size)
	d.limit(length)
	return Carried
}
