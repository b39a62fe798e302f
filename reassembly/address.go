package reassembly

import (
	"encoding/binary"
	"encoding/hex"
	"net"
	"net/netip"
)

type addressKind uint8

const (
	ipAddress addressKind = iota + 1
	macAddress
	nsapAddress
)

// Address is an IP address, a MAC address or an NSAP. It can be a map key.
type Address struct {
	// The octets, their count and the kind are packed into words, little end
	// first, because words are much faster to copy, hash and compare.
	low, middle, high uint64
}

// Places in the packed form. The last two octets are left for a port.
const (
	maxAddress = 20 // the longest NSAP
	sizeAt     = maxAddress
	kindAt     = sizeAt + 1
	packedSize = 24
	portShift  = 48 // in Address.high
)

func (a *Address) set(kind addressKind, octets []byte) {
	var packed [packedSize]byte
	packed[sizeAt], packed[kindAt] = byte(copy(packed[:maxAddress], octets)), byte(kind)
	*a = Address{binary.LittleEndian.Uint64(packed[:]), binary.LittleEndian.Uint64(packed[8:]), binary.LittleEndian.Uint64(packed[16:])}
}

// setIPv4 is set for the common case.
func (a *Address) setIPv4(octets []byte) {
	a.low, a.middle, a.high = uint64(binary.LittleEndian.Uint32(octets)), 0, net.IPv4len<<(8*(sizeAt-16))|uint64(ipAddress)<<(8*(kindAt-16))
}

func (a Address) unpack(packed *[packedSize]byte) (addressKind, []byte) {
	binary.LittleEndian.PutUint64(packed[:], a.low)
	binary.LittleEndian.PutUint64(packed[8:], a.middle)
	binary.LittleEndian.PutUint64(packed[16:], a.high)
	return addressKind(packed[kindAt]), packed[:packed[sizeAt]]
}

// IP returns the address if it is an IP address, and else the zero Addr.
func (a Address) IP() netip.Addr {
	kind, octets := a.unpack(new([packedSize]byte))
	if kind != ipAddress {
		return netip.Addr{}
	}
	ip, _ := netip.AddrFromSlice(octets)
	return ip
}

// String writes IP and MAC addresses as usual, and an NSAP in hex.
func (a Address) String() string {
	switch kind, octets := a.unpack(new([packedSize]byte)); kind {
	case ipAddress:
		return a.IP().String()
	case macAddress:
		return net.HardwareAddr(octets).String()
	default:
		return hex.EncodeToString(octets)
	}
}

func (a Address) withPort(port uint16) Address {
	a.high |= uint64(port) << portShift
	return a
}

func (a Address) before(b Address) bool {
	return a.high < b.high || a.high == b.high && (a.middle < b.middle || a.middle == b.middle && a.low < b.low)
}

func (a Address) hash() uint64 {
	const odd1, odd2 = 0x9e3779b97f4a7c15, 0xc2b2ae3d27d4eb4f
	return mix(a.low + a.middle*odd1 + a.high*odd2)
}
