package traffic

import (
	"encoding/binary"
	"net"
	"net/netip"
	"slices"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// Numbered is a DT, ED or EA in the normal format; code is the TPDU's second octet.
func Numbered(code byte, dstRef, number int, eot bool, params ...[]byte) []byte {
	return TPDU([]byte{code}, be16(dstRef), []byte{byte(number) | eotBit(eot)}, slices.Concat(params...))
}

// Extended is a DT, ED or EA in the extended format.
func Extended(code byte, dstRef, number int, eot bool, params ...[]byte) []byte {
	return TPDU([]byte{code}, be16(dstRef), binary.BigEndian.AppendUint32(nil, uint32(number)|uint32(eotBit(eot))<<24), slices.Concat(params...))
}

func eotBit(eot bool) byte {
	if eot {
		return 0x80
	}
	return 0
}

// AK is an acknowledgement in the normal format.
func AK(dstRef, next int, credit byte, params ...[]byte) []byte {
	return Numbered(0x60|credit, dstRef, next, false, params...)
}

// ExtendedAK is an acknowledgement in the extended format.
func ExtendedAK(dstRef, next, credit int, params ...[]byte) []byte {
	return Extended(0x60, dstRef, next, false, be16(credit), slices.Concat(params...))
}

// DC is a disconnect confirm.
func DC(dstRef, srcRef int) []byte { return TPDU([]byte{0xc0}, be16(dstRef), be16(srcRef)) }

// Checksummed joins a header and its user data, with a right checksum as the last parameter.
func Checksummed(header []byte, data ...byte) []byte {
	tpdu := slices.Concat([]byte{header[0] + 4}, header[1:], Param(0xc3, 0, 0), data)
	fillChecksum(tpdu, len(header)+2)
	return tpdu
}

// fillChecksum sets the two octets at a place the slow way of RFC 905 annex B,
// so that it is a second opinion on the dissector's fast one.
func fillChecksum(octets []byte, at int) {
	c0, c1 := 0, 0
	for _, octet := range octets {
		c0 = (c0 + int(octet)) % 255
		c1 = (c1 + c0) % 255
	}
	after := len(octets) - at - 1
	nonZero := func(n int) byte { return byte((n%255+254)%255 + 1) }
	octets[at] = nonZero(after*c0 - c1 + 255)
	octets[at+1] = nonZero(c1 + (after+1)*(255-c0))
}

// TSAP983 is the value of an RFC 983 TSAP: its address and, if given, the one for expedited data.
func TSAP983(addresses ...string) (tsap []byte) {
	for i, text := range addresses {
		address := netip.MustParseAddrPort(text)
		tsap = append(tsap, Param(byte(i+1), slices.Concat(address.Addr().AsSlice(), be16(int(address.Port())))...)...)
	}
	return tsap
}

// Station is a host that runs ISO transport without TCP. Its addresses all end in its number.
type Station byte

func (s Station) nsap() []byte { return []byte{0x49, 0, 1, 2, 0, 0, 0, 0, byte(s), 1} }

// Segment is a part of a CLNP data unit.
type Segment struct {
	Unit, Offset int
	More         bool
}

// CLNP is a data PDU to another station, with a header checksum.
func (s Station) CLNP(to Station, segment Segment, data []byte) []byte {
	flags := byte(0x9c)
	if segment.More {
		flags |= 0x40
	}
	addresses := slices.Concat([]byte{10}, to.nsap(), []byte{10}, s.nsap())
	size := 9 + len(addresses) + 6
	header := slices.Concat([]byte{0x81, byte(size), 1, 60, flags}, be16(size+len(data)), []byte{0, 0},
		addresses, be16(segment.Unit), be16(segment.Offset), be16(size+segment.Offset+len(data)))
	fillChecksum(header, 7)
	return append(header, data...)
}

// LAN is the 802.3 frame that takes a network PDU to another station.
func (s Station) LAN(to Station, pdu []byte) []byte {
	ethernet := &layers.Ethernet{
		SrcMAC: net.HardwareAddr{2, 0, 0, 0, 0, byte(s)}, DstMAC: net.HardwareAddr{2, 0, 0, 0, 0, byte(to)}, EthernetType: layers.EthernetTypeLLC,
	}
	return serialize(ethernet, gopacket.Payload(append([]byte{0xfe, 0xfe, 0x03}, pdu...)))
}

// OverCLNP adds a frame with TPDUs in one CLNP PDU.
func (c *Capture) OverCLNP(from, to Station, tpdus ...[]byte) {
	c.Add(from.LAN(to, from.CLNP(to, Segment{Unit: len(c.Frames)}, slices.Concat(tpdus...))))
}

// OverLAN adds a frame with TPDUs on the inactive network subset.
func (c *Capture) OverLAN(from, to Station, tpdus ...[]byte) {
	c.Add(from.LAN(to, append([]byte{0}, slices.Concat(tpdus...)...)))
}

// OverIP adds a frame with TPDUs on IP protocol 29.
func (c *Capture) OverIP(from, to Station, tpdus ...[]byte) {
	const isoTransport = 29
	address := func(s Station) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, byte(s)}) }
	ethernet, ip := ipHeaders(address(from), address(to), isoTransport)
	c.Add(serialize(ethernet, ip, gopacket.Payload(slices.Concat(tpdus...))))
}
