package mask

import (
	"encoding/binary"
	"hash/fnv"
	"net"
	"net/netip"

	"github.com/tpktdump/tpktdump/reassembly"
)

// Addresses are numbered in the order in which they appear. Unlike a cipher with a fixed key, that cannot be undone.
const (
	// maxNumbered is how many addresses of each kind get a number of their own.
	maxNumbered = 1<<16 - 2
	// Later ones share this many, by a hash that is too short to give them away.
	sharedNumbers = 1<<16 - 2
)

// The ranges of the masked addresses: those for benchmarks (RFC 2544, RFC 5180).
var (
	rangeIPv4 = netip.MustParsePrefix("198.18.0.0/15")
	rangeIPv6 = netip.MustParsePrefix("2001:2::/48")
)

const (
	macSize = 6
	// macPrefix starts every masked MAC address; it is a locally administered one.
	macPrefix = "\x02\x6d\x6b"
	groupBit  = 1 // of the first octet
)

func namesNoStation(mac [macSize]byte) bool {
	broadcast := [macSize]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}
	return mac == [macSize]byte{} || mac == broadcast
}

func namesNoHost(ip netip.Addr) bool {
	broadcast := netip.AddrFrom4([4]byte{255, 255, 255, 255})
	return !ip.IsValid() || ip.IsUnspecified() || ip.IsLoopback() || ip == broadcast
}

// numbering gives each value of one kind a number, from 1.
type numbering[T comparable] struct {
	numbers map[T]uint32
	// overflowed is set once some have had to share a number.
	overflowed bool
}

func (n *numbering[T]) knows(value T) bool { return n.numbers[value] != 0 }

func (n *numbering[T]) of(value T, octets []byte) uint32 {
	if number, ok := n.numbers[value]; ok {
		return number
	}
	if len(n.numbers) == maxNumbered {
		n.overflowed = true
		hash := fnv.New32a()
		hash.Write(octets)
		return maxNumbered + 1 + hash.Sum32()%sharedNumbers
	}
	if n.numbers == nil {
		n.numbers = map[T]uint32{}
	}
	number := uint32(len(n.numbers) + 1)
	n.numbers[value] = number
	return number
}

type addresses struct {
	ips  numbering[netip.Addr]
	macs numbering[[6]byte]
}

// learn numbers the addresses of a packet as it is read, so that the numbers do not depend on how long it waits.
func (a *addresses) learn(p *reassembly.Packet) {
	a.ip(p.Src.IP())
	a.ip(p.Dst.IP())
	a.mac(p.SrcMAC)
	a.mac(p.DstMAC)
	switch p.Carrier {
	case reassembly.ICMP:
		a.ip(p.ICMP().Sender)
	case reassembly.ARP:
		message := p.ARP()
		a.ip(message.Sender)
		a.ip(message.Target)
		a.mac(message.SenderMAC)
	default:
	}
}

func (a *addresses) ip(original netip.Addr) netip.Addr {
	if namesNoHost(original) {
		return original
	}
	masked := rangeIPv6.Addr().AsSlice()
	if original.Is4() {
		masked = rangeIPv4.Addr().AsSlice()
	}
	low := masked[len(masked)-4:]
	binary.BigEndian.PutUint32(low, binary.BigEndian.Uint32(low)+a.ips.of(original, original.AsSlice()))
	ip, _ := netip.AddrFromSlice(masked)
	return ip
}

// mac keeps the bit that marks a group.
func (a *addresses) mac(original [6]byte) net.HardwareAddr {
	if namesNoStation(original) {
		return original[:]
	}
	masked := binary.BigEndian.AppendUint32(make([]byte, 2, macSize), a.macs.of(original, original[:]))
	copy(masked, macPrefix) // a number has 17 bits
	masked[0] |= original[0] & groupBit
	return masked
}
