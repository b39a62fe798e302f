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
	octets [20]byte // the longest NSAP
	size   uint8
	kind   addressKind
}

func (a *Address) set(kind addressKind, octets []byte) {
	*a = Address{kind: kind}
	a.size = uint8(copy(a.octets[:], octets))
}

// IP returns the address if it is an IP address, and else the zero Addr.
func (a Address) IP() netip.Addr {
	if a.kind != ipAddress {
		return netip.Addr{}
	}
	ip, _ := netip.AddrFromSlice(a.octets[:a.size])
	return ip
}

// String writes IP and MAC addresses as usual, and an NSAP in hex.
func (a Address) String() string {
	switch a.kind {
	case ipAddress:
		return a.IP().String()
	case macAddress:
		return net.HardwareAddr(a.octets[:a.size]).String()
	default:
		return hex.EncodeToString(a.octets[:a.size])
	}
}

func (a *Address) hash() uint64 {
	sum := binary.LittleEndian.Uint64(a.octets[:])
	if a.size > 8 {
		sum = mix(sum) + binary.LittleEndian.Uint64(a.octets[8:])
		sum = mix(sum) + uint64(binary.LittleEndian.Uint32(a.octets[16:]))
	}
	return mix(sum)
}
