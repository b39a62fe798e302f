package mask

import (
	"encoding/binary"
	"hash/fnv"
	"net"
	"net/netip"
)

// Addresses are numbered in the order in which they appear. Unlike a cipher with a fixed key, that cannot be undone.
const (
	// maxNumbered is how many addresses of each kind get a number of their own.
	maxNumbered = 1<<16 - 2
	// Later ones share this many, by a hash that is too short to give them away.
	sharedNumbers = 1<<16 - 2
)

// The ranges of the masked addresses: that for benchmarks (RFC 2544), and that for documentation (RFC 3849).
var (
	rangeIPv4 = netip.MustParsePrefix("198.18.0.0/15")
	rangeIPv6 = netip.MustParsePrefix("2001:db8::/32")
)

const (
	macSize = 6
	// The bits of a MAC address's first octet.
	groupBit = 1
	localBit = 2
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

func (a *addresses) ip(real netip.Addr) netip.Addr {
	if namesNoHost(real) {
		return real
	}
	masked := rangeIPv6.Addr().AsSlice()
	if real.Is4() {
		masked = rangeIPv4.Addr().AsSlice()
	}
	low := masked[len(masked)-4:]
	binary.BigEndian.PutUint32(low, binary.BigEndian.Uint32(low)+a.ips.of(real, real.AsSlice()))
	ip, _ := netip.AddrFromSlice(masked)
	return ip
}

// mac keeps the bit that marks a group, and sets the one that marks a local address.
func (a *addresses) mac(real [6]byte) net.HardwareAddr {
	if namesNoStation(real) {
		return real[:]
	}
	return binary.BigEndian.AppendUint32([]byte{localBit | real[0]&groupBit, 0}, a.macs.of(real, real[:]))
}
