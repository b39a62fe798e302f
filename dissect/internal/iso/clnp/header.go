package clnp

import (
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/fletcher"
)

// Offsets in the fixed part of the header (RFC 994 §7.2).
const (
	headerLengthAt  = 1
	lifetimeAt      = 3
	typeAt          = 4
	segmentLengthAt = 5
	checksumAt      = 7
	fixedSize       = 9
)

// Offsets in the segmentation part, which follows the addresses (RFC 994 §7.4).
const (
	unitIDAt         = 0
	segmentOffsetAt  = 2
	segmentationSize = 6
)

// The octet at typeAt.
const (
	segmentingBit = 0x80
	moreBit       = 0x40
	typeMask      = 0x1f
	dataType      = 0x1c
)

// header is a whole header, of at least fixedSize octets.
type header []byte

// dataPDU is a parsed data PDU.
type dataPDU struct {
	header  header
	data    []byte
	missing int // octets of data that the capture left out

	unitID uint16
	offset int
	last   bool
}

// isWholeUnit reports whether the PDU is the only segment of its unit.
func (p *dataPDU) isWholeUnit() bool { return p.offset == 0 && p.last }

// parse reports false for any other type of PDU, and for a header that does not parse.
func parse(octets []byte) (pdu dataPDU, ok bool) {
	if len(octets) < fixedSize || octets[typeAt]&typeMask != dataType {
		return pdu, false
	}
	headerLength := int(octets[headerLengthAt])
	length := int(binary.BigEndian.Uint16(octets[segmentLengthAt:]))
	if headerLength < fixedSize || headerLength > len(octets) || length < headerLength {
		return pdu, false
	}

	captured := min(length, len(octets))
	pdu = dataPDU{header: octets[:headerLength], data: octets[headerLength:captured], missing: length - captured, last: true}
	if octets[typeAt]&segmentingBit == 0 {
		return pdu, true
	}

	segmentation := pdu.header.afterAddresses()
	if len(segmentation) < segmentationSize {
		return pdu, false
	}
	pdu.unitID = binary.BigEndian.Uint16(segmentation[unitIDAt:])
	pdu.offset = int(binary.BigEndian.Uint16(segmentation[segmentOffsetAt:]))
	pdu.last = octets[typeAt]&moreBit == 0
	return pdu, true
}

// afterAddresses returns what follows the two addresses, each with its length octet, or nil.
func (h header) afterAddresses() []byte {
	rest := h[fixedSize:]
	for range 2 {
		if len(rest) == 0 || int(rest[0]) >= len(rest) {
			return nil
		}
		rest = rest[1+int(rest[0]):]
	}
	return rest
}

// hasChecksum reports whether the header has one: zero means none (RFC 994 §7.2.9).
func (h header) hasChecksum() bool { return binary.BigEndian.Uint16(h[checksumAt:]) != 0 }

func (h header) isDamaged() bool { return h.hasChecksum() && !fletcher.Valid(h) }
