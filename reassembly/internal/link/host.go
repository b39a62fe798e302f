package link

import (
	"math"
	"math/bits"
)

// This file reads the headers that operating systems put in place of a link's own.

// Address families.
const (
	familyIPv4        = 2
	familyISO         = 7
	familyIPv6Linux   = 10
	familyIPv6Windows = 23
	familyIPv6NetBSD  = 24
	familyIPv6FreeBSD = 28
	familyIPv6MacOS   = 30
)

// cookedHeader is what both versions of Linux's cooked header tell.
type cookedHeader struct {
	protocol   uint16
	device     uint16
	packetType uint8
	sourceSize uint8
	source     []byte
}

func (w *Walker) cooked1() Result {
	const packetTypeAt, deviceAt, sourceSizeAt, sourceAt, protocolAt, size = 1, 2, 5, 6, 14, 16
	header := w.take(size)
	if header == nil {
		return Damaged
	}
	return w.cooked(cookedHeader{
		protocol:   be16(header[protocolAt:]),
		device:     be16(header[deviceAt:]),
		packetType: header[packetTypeAt],
		sourceSize: header[sourceSizeAt],
		source:     header[sourceAt:],
	})
}

func (w *Walker) cooked2() Result {
	const protocolAt, deviceAt, packetTypeAt, sourceSizeAt, sourceAt, size = 0, 8, 10, 11, 12, 20
	header := w.take(size)
	if header == nil {
		return Damaged
	}
	return w.cooked(cookedHeader{
		protocol:   be16(header[protocolAt:]),
		device:     be16(header[deviceAt:]),
		packetType: header[packetTypeAt],
		sourceSize: header[sourceSizeAt],
		source:     header[sourceAt:],
	})
}

func (w *Walker) cooked(header cookedHeader) Result {
	const (
		deviceRadiotap = 803
		deviceNetlink  = 824
		packetOutgoing = 4
	)
	if header.sourceSize == macSize {
		w.SrcMAC = [macSize]byte(header.source)
	}
	switch {
	case header.device == deviceNetlink:
		return Other
	case header.device == deviceRadiotap:
		return w.radiotap()
	case header.protocol == etherX25:
		return w.x25Device(header.packetType == packetOutgoing)
	case header.protocol == greOSI:
		return w.osi(offLAN)
	case header.protocol < firstEtherType:
		return w.llc(offLAN)
	default:
		return w.etherType(header.protocol, offLAN)
	}
}

func (w *Walker) loopback() Result {
	header := w.take(wordSize)
	if header == nil {
		return Damaged
	}
	// The address family is in the byte order of the machine that captured.
	switch min(be32(header), le32(header)) {
	case familyIPv4, familyIPv6Linux, familyIPv6Windows, familyIPv6NetBSD, familyIPv6FreeBSD, familyIPv6MacOS:
		return w.ip()
	case familyISO:
		return w.osi(offLAN)
	default:
		return Other
	}
}

// pflog reads the log of a pf firewall, whose header starts with its length before padding.
func (w *Walker) pflog() Result {
	if len(w.Payload) == 0 {
		return Damaged
	}
	w.skip(roundUp(int(w.Payload[0]), wordSize))
	// FreeBSD pads to eight octets on some machines.
	if len(w.Payload) > 0 && w.Payload[0] == 0 {
		w.skip(wordSize)
	}
	return w.ip()
}

func (w *Walker) nflog() Result {
	const (
		headerSize       = 4
		attributeSize    = 4
		kindAt           = 2
		nestedFlag       = 0x8080 // in either byte order
		attributePayload = 9
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	if header[0] != familyIPv4 && header[0] != familyIPv6Linux {
		return Other
	}
	for w.size() > 0 {
		attribute := w.take(attributeSize)
		if attribute == nil {
			return Damaged
		}
		length := be16(attribute)
		kind := be16(attribute[kindAt:]) &^ nestedFlag
		// The byte order is that of the machine that captured, and all kinds are small.
		if kind > math.MaxUint8 {
			length = bits.ReverseBytes16(length)
			kind = bits.ReverseBytes16(kind)
		}
		if kind == attributePayload {
			return w.ip()
		}
		if length < attributeSize {
			return Damaged
		}
		w.skip(roundUp(int(length), wordSize) - attributeSize)
	}
	return Other
}

func (w *Walker) infiniBand() Result {
	const headerSize = 4 // the type, and two spare octets
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	return w.protocolType(be16(header))
}
