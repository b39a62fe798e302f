package link

import (
	"bytes"
	"math"
)

// This file reads the headers that capture tools and devices put before another link's frame.

func (w *Walker) ppi() Result {
	const lengthAt, linkAt, fixedSize = 2, 4, 8
	header := w.Payload
	if len(header) < fixedSize {
		return Damaged
	}
	return w.wrappedLink(uint32(le16(header[lengthAt:])), le32(header[linkAt:]))
}

func (w *Walker) packetTap() Result {
	const lengthAt, linkAt, fixedSize = 0, 8, 12
	header := w.Payload
	if len(header) < fixedSize {
		return Damaged
	}
	return w.wrappedLink(le32(header[lengthAt:]), le32(header[linkAt:]))
}

// wrappedLink goes on after a header that gives its own size and the link type of what follows.
func (w *Walker) wrappedLink(headerSize, kind uint32) Result {
	if kind > math.MaxUint16 || w.take(int(headerSize)) == nil {
		return Damaged
	}
	return w.tunnel(func(w *Walker) Result { return w.link(Type(kind)) })
}

// juniper returns the step for a Junos capture of an interface of that kind.
func juniper(frame step) step {
	const (
		magic         = "MGC"
		flagsAt       = 3
		headerSize    = 4
		noLinkHeader  = 0x02
		hasExtensions = 0x80
		lengthSize    = 2
	)
	return func(w *Walker) Result {
		header := w.take(headerSize)
		if header == nil || string(header[:flagsAt]) != magic {
			return Damaged
		}
		if header[flagsAt]&hasExtensions != 0 {
			length := w.take(lengthSize)
			if length == nil {
				return Damaged
			}
			w.skip(int(be16(length)))
		}
		if header[flagsAt]&noLinkHeader != 0 {
			return w.juniperProtocol()
		}
		return frame(w)
	}
}

// juniperProtocol reads the number that Junos puts in place of a link header that it has removed.
func (w *Walker) juniperProtocol() Result {
	const ipv4, mpls, ipv6, osi = 2, 5, 6, 32
	field := w.take(wordSize)
	if field == nil {
		return Damaged
	}
	switch min(be32(field), le32(field)) {
	case ipv4, ipv6:
		return w.ip()
	case mpls:
		return w.mpls()
	case osi:
		return w.osi(offLAN)
	default:
		return Other
	}
}

// erf reads a record of Endace's cards.
func (w *Walker) erf() Result {
	const (
		headerSize      = 16
		typeAt          = 8
		extensionSize   = 8
		hasExtension    = 0x80 // in the type, and in the first octet of each extension
		ethernetPadding = 2

		typeHDLC, typeColorHDLC, typeDSMHDLC, typeHashHDLC                 = 1, 10, 15, 17
		typeEthernet, typeColorEthernet, typeDSMEthernet, typeHashEthernet = 2, 11, 16, 20
		typeIPv4, typeIPv6                                                 = 22, 23
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	for last := header[typeAt]; last&hasExtension != 0; {
		extension := w.take(extensionSize)
		if extension == nil {
			return Damaged
		}
		last = extension[0]
	}
	switch header[typeAt] &^ hasExtension {
	case typeEthernet, typeColorEthernet, typeDSMEthernet, typeHashEthernet:
		w.skip(ethernetPadding)
		return w.ethernet()
	case typeHDLC, typeColorHDLC, typeDSMHDLC, typeHashHDLC:
		return w.serial()
	case typeIPv4, typeIPv6:
		return w.ip()
	default:
		return UnknownLink
	}
}

// exportedPDU reads what Wireshark exports at the level of Ethernet or IP, such as decrypted IPsec.
func (w *Walker) exportedPDU() Result {
	const tagSize, lengthAt, tagEnd, tagDissector = 4, 2, 0, 12
	var dissector []byte
	for ended := false; !ended; {
		tag := w.take(tagSize)
		if tag == nil {
			return Damaged
		}
		value := w.take(int(be16(tag[lengthAt:])))
		if be16(tag) == tagDissector {
			dissector = bytes.TrimRight(value, "\x00")
		}
		ended = be16(tag) == tagEnd
	}
	switch string(dissector) {
	case "ip", "ipv6":
		return w.ip()
	case "eth", "eth_withfcs", "eth_withoutfcs", "eth_maybefcs":
		return w.ethernet()
	default:
		return UnknownLink
	}
}

func (w *Walker) symantec() Result {
	const typeAt, headerSize = 6, 44
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	return w.protocolType(be16(header[typeAt:]))
}

// docsis reads the data frames of a cable modem.
func (w *Walker) docsis() Result {
	const (
		headerSize      = 6
		extensionSizeAt = 1
		hasExtension    = 0x01
		packetPDU       = 0x00
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	if header[0]&^hasExtension != packetPDU {
		return Other
	}
	if header[0]&hasExtension != 0 {
		w.skip(int(header[extensionSizeAt]))
	}
	return w.ethernet()
}
