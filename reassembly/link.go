package reassembly

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// link is the first step. gopacket's decoders for these headers are missing,
// allocate or, like the one for Linux cooked, panic on short input.
func (d *Decoder) link(link LinkType) Result {
	switch link {
	case linkEthernet:
		return d.ethernet()
	case linkCooked:
		return d.cooked(16, 2, 14)
	case linkCooked2:
		return d.cooked(20, 8, 0)
	case linkNull, linkLoop:
		return d.loopback()
	case linkRaw, linkRawBSD, linkRawOpenBSD, linkIPv4, linkIPv6:
		return d.ip()
	case linkPPP, linkPPPSerial:
		return d.serial()
	case linkPPPoE:
		return d.pppoe()
	case linkCiscoHDLC:
		return d.ciscoHDLC()
	case linkFrameRelay:
		return d.frameRelay()
	case linkTokenRing:
		return d.tokenRing()
	case linkFDDI:
		return d.fddi()
	case linkATM:
		return d.llc(nil)
	default:
		return d.wrapper(link)
	}
}

// wrapper reads the link types that put a capture tool's header before another link's frame.
func (d *Decoder) wrapper(link LinkType) Result {
	switch link {
	case linkPPPDirected:
		d.skip(1)
		return d.serial()
	case linkHDLCDirected:
		d.skip(1)
		return d.ciscoHDLC()
	case linkRelayDirected:
		d.skip(1)
		return d.frameRelay()
	case linkIPNet:
		d.skip(24)
		return d.ip()
	case linkNetAnalyzer:
		d.skip(4)
		return d.ethernet()
	case linkNetAnalyzerWhole:
		d.skip(4)
		return d.preamble()
	case linkMPacket:
		return d.preamble()
	case linkNFLOG:
		return d.nflog()
	case linkPPI:
		return d.tunnel((*Decoder).ppi)
	case linkPacketTap:
		return d.tunnel((*Decoder).packetTap)
	default:
		return UnknownLink
	}
}

// cooked reads a Linux cooked header, given its size and the places of its device type and protocol.
func (d *Decoder) cooked(size, deviceAt, protocolAt int) Result {
	const deviceNetlink = 824
	header := d.take(size)
	if header == nil {
		return Damaged
	}
	switch protocol := be16(header[protocolAt:]); {
	case be16(header[deviceAt:]) == deviceNetlink:
		return Other
	case protocol == greOSI:
		return d.osi(nil)
	case protocol < firstEtherType:
		return d.llc(nil)
	default:
		return d.etherType(protocol, nil)
	}
}

func (d *Decoder) loopback() Result {
	header := d.take(4)
	if header == nil {
		return Damaged
	}
	// The address family is in the byte order of the machine that captured.
	family := be32(header)
	switch min(family, bits.ReverseBytes32(family)) {
	case 2, 10, 23, 24, 28, 30: // AF_INET, then AF_INET6 of Linux, Windows, NetBSD, FreeBSD and macOS
		return d.ip()
	case 7: // AF_ISO
		return d.osi(nil)
	default:
		return Other
	}
}

// preamble steps over an Ethernet preamble. Preemptable frames (IEEE 802.3br)
// have other delimiters, and are not read.
func (d *Decoder) preamble() Result {
	d.found.Payload = bytes.TrimLeft(d.rest(), "\x55")
	delimiter := d.take(1)
	if delimiter == nil {
		return Damaged
	}
	if delimiter[0] != 0xd5 {
		return Other
	}
	return d.ethernet()
}

func (d *Decoder) nflog() Result {
	const attributePayload = 9
	header := d.take(4)
	if header == nil {
		return Damaged
	}
	if family := header[0]; family != 2 && family != 10 {
		return Other
	}
	for d.size() > 0 {
		attribute := d.take(4)
		if attribute == nil {
			return Damaged
		}
		// The byte order is that of the machine that captured; types are small.
		length, kind := be16(attribute), be16(attribute[2:])&^0x8080 // less the flag for nesting
		if kind > math.MaxUint8 {
			length, kind = bits.ReverseBytes16(length), bits.ReverseBytes16(kind)
		}
		if kind == attributePayload {
			return d.ip()
		}
		if length < 4 {
			return Damaged
		}
		d.skip((int(length) - 1) &^ 3) // the value, padded to four octets
	}
	return Other
}

func (d *Decoder) ppi() Result {
	header := d.rest()
	if len(header) < 8 {
		return Damaged
	}
	return d.namedLink(uint32(binary.LittleEndian.Uint16(header[2:])), binary.LittleEndian.Uint32(header[4:]))
}

func (d *Decoder) packetTap() Result {
	header := d.rest()
	if len(header) < 12 {
		return Damaged
	}
	return d.namedLink(binary.LittleEndian.Uint32(header), binary.LittleEndian.Uint32(header[8:]))
}

// namedLink goes on after a header that gives its own size and the link type of what follows.
func (d *Decoder) namedLink(size, link uint32) Result {
	if link > math.MaxUint16 || d.take(int(size)) == nil {
		return Damaged
	}
	return d.link(LinkType(link))
}
