package tpdu

import (
	"encoding/binary"
	"net/netip"
)

// S7TSAP is a TSAP as Siemens controllers use it.
type S7TSAP struct {
	Role       string
	Rack, Slot int
}

var s7Roles = [...]string{1: "PG", 2: "OP", 3: "S7 basic"}

// ParseS7TSAP reads a TSAP of two octets: the role, and rack × 32 + slot.
func ParseS7TSAP(tsap []byte) (S7TSAP, bool) {
	const slotsPerRack = 32
	if len(tsap) != 2 || tsap[0] == 0 || int(tsap[0]) >= len(s7Roles) {
		return S7TSAP{}, false
	}
	place := int(tsap[1])
	return S7TSAP{Role: s7Roles[tsap[0]], Rack: place / slotsPerRack, Slot: place % slotsPerRack}, true
}

// IsTextTSAP reports whether a TSAP is two or more printable characters.
func IsTextTSAP(tsap []byte) bool {
	for _, c := range tsap {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return len(tsap) >= 2
}

// The attributes of a TSAP on TPKT version 1 (RFC 983 §6).
const (
	AddressAttribute   = 1
	ExpeditedAttribute = 2
)

// Attribute is the value of either attribute: an IP address and a port.
type Attribute []byte

const (
	attributeIPSize = 4
	attributeSize   = 6
)

// FindAttribute returns an attribute of an RFC 983 TSAP, or nil.
func FindAttribute(tsap []byte, wanted byte) Attribute {
	for code, value := range Parameters(tsap) {
		if code == wanted && len(value) == attributeSize {
			return value
		}
	}
	return nil
}

// IPOctets returns the octets of the address.
func (a Attribute) IPOctets() []byte { return a[:attributeIPSize] }

// PortOctets returns the octets of the port.
func (a Attribute) PortOctets() []byte { return a[attributeIPSize:] }

// AddrPort returns the address and port.
func (a Attribute) AddrPort() netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([attributeIPSize]byte(a)), binary.BigEndian.Uint16(a.PortOctets()))
}

var serviceNames = [...]string{
	1: "echo",
	2: "sink",
	3: "FTAM (file transfer)",
	4: "VTS (virtual terminal)",
	5: "MHS (mail)",
	6: "JTM (job transfer)",
	7: "CASE (common services)",
}

// ServiceName names a session port of RFC 983 appendix A, or returns "".
func ServiceName(port uint16) string {
	if int(port) >= len(serviceNames) {
		return ""
	}
	return serviceNames[port]
}
