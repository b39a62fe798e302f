package reassembly

import (
	"encoding/binary"
	"encoding/hex"
	"net"
	"net/netip"

	"github.com/tpktdump/tpktdump/reassembly/internal/link"
)

// Address is an IP address, a MAC address, an NSAP or the name of one end of a
// serial line. It can be a map key.
type Address struct {
	// The octets, their count and the kind are packed into words, little end
	// first, because words are much faster to copy, hash and compare.
	low, middle, high uint64
}

// Places in the packed form.
const (
	middleAt   = 8
	highAt     = 16
	sizeAt     = link.MaxAddressSize
	kindAt     = sizeAt + 1
	packedSize = 24

	// The same places as bits of Address.high.
	sizeShift = 8 * (sizeAt - highAt)
	kindShift = 8 * (kindAt - highAt)
)

// IPAddress returns the Address of an IP address.
func IPAddress(ip netip.Addr) Address {
	var a Address
	a.set(link.IPAddress, ip.AsSlice())
	return a
}

func (a *Address) set(kind link.AddressKind, octets []byte) {
	var packed [packedSize]byte
	size := copy(packed[:link.MaxAddressSize], octets)
	packed[sizeAt] = byte(size)
	packed[kindAt] = byte(kind)
	a.low = binary.LittleEndian.Uint64(packed[:])
	a.middle = binary.LittleEndian.Uint64(packed[middleAt:])
	a.high = binary.LittleEndian.Uint64(packed[highAt:])
}

// setIPv4 is the fast path of set.
func (a *Address) setIPv4(octets []byte) {
	a.low = uint64(binary.LittleEndian.Uint32(octets))
	a.middle = 0
	a.high = net.IPv4len<<sizeShift | uint64(link.IPAddress)<<kindShift
}

// unpack returns the address's octets, which it writes into packed.
func (a Address) unpack(packed *[packedSize]byte) (link.AddressKind, []byte) {
	binary.LittleEndian.PutUint64(packed[:], a.low)
	binary.LittleEndian.PutUint64(packed[middleAt:], a.middle)
	binary.LittleEndian.PutUint64(packed[highAt:], a.high)
	return link.AddressKind(packed[kindAt]), packed[:packed[sizeAt]]
}

// IP returns the address if it is an IP address, and else the zero Addr.
func (a Address) IP() netip.Addr {
	kind, octets := a.unpack(new([packedSize]byte))
	if kind != link.IPAddress {
		return netip.Addr{}
	}
	ip, _ := netip.AddrFromSlice(octets)
	return ip
}

// String writes IP and MAC addresses as usual, and an NSAP in hex.
func (a Address) String() string {
	kind, octets := a.unpack(new([packedSize]byte))
	switch kind {
	case link.IPAddress:
		return a.IP().String()
	case link.MACAddress:
		return net.HardwareAddr(octets).String()
	case link.LineEnd:
		return string(octets)
	default:
		return hex.EncodeToString(octets)
	}
}

func (a *Address) hash() uint64 {
	const odd1, odd2 = 0x9e3779b97f4a7c15, 0xc2b2ae3d27d4eb4f
	return mix(a.low + a.middle*odd1 + a.high*odd2)
}

// equal is ==, which for three words the compiler would turn into a call.
func (a *Address) equal(b *Address) bool {
	return a.low == b.low && a.middle == b.middle && a.high == b.high
}
