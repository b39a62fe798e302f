// Package s7plus decodes the outline of S7comm-plus, the protocol of Siemens
// S7-1200 and S7-1500 controllers. Siemens publishes no specification.
package s7plus

import "encoding/binary"

// ProtocolID is the first octet of every PDU.
const ProtocolID = 0x72

// The versions, and the two values that stand in for one.
const (
	firstVersion  = 1
	digestVersion = 3 // its data starts with a digest
	systemEvent   = 0xfe
	keepAlive     = 0xff
)

// The opcodes.
const (
	request       = 0x31
	response      = 0x32
	notification  = 0x33
	shortResponse = 0x02 // from old panels
)

// The functions that get more than a name.
const (
	createObject      = 0x04ca
	deleteObject      = 0x04d4
	setVariable       = 0x04f2
	setMultiVariables = 0x0542
	setSubStreamed    = 0x057c
	initTLS           = 0x05b3
)

const (
	headerSize = 4 // also of the trailer

	// Offsets in the data of a request or a response.
	functionOffset = 3
	sequenceOffset = 7
	sequenceEnd    = 9
	// In a response.
	resultOffset = 10
	// In a request.
	sessionOffset = 9
	flagsOffset   = 13
	objectOffset  = 14
	objectEnd     = 18

	noResponse = 0x40 // a flag of a request
)

// frame is one TSDU. A long PDU takes several, of which only the last has a trailer.
type frame struct {
	version byte
	data    []byte
	last    bool
	// exact is set if the header and any trailer fit the length of the TSDU.
	exact bool
	// short is set if the TSDU ends too early.
	short bool
}

func (f *frame) parse(tsdu []byte) bool {
	if len(tsdu) < headerSize || tsdu[0] != ProtocolID {
		return false
	}
	f.version, f.data = tsdu[1], tsdu[headerSize:]
	length := int(binary.BigEndian.Uint16(tsdu[2:]))
	switch {
	case f.version == keepAlive || f.version == systemEvent:
		f.data, f.exact = nil, true
		return true
	case f.version < firstVersion || f.version > digestVersion:
		return false
	}
	if f.short = len(f.data) < length; !f.short {
		trailer := f.data[length:]
		f.data = f.data[:length]
		f.last = len(trailer) == headerSize && [headerSize]byte(trailer) == [headerSize]byte{ProtocolID, f.version}
		f.exact = f.last || len(trailer) == 0
	}
	const digestSize = 32
	if f.version == digestVersion && len(f.data) > 0 && f.data[0] == digestSize {
		f.data = f.data[min(1+digestSize, len(f.data)):]
	}
	return true
}

// opens reports whether the data looks like the start of a PDU.
func (f *frame) opens() bool {
	if len(f.data) == 0 {
		return false
	}
	switch f.data[0] {
	case notification:
		return true
	case request, response, shortResponse:
		return len(f.data) >= sequenceEnd && f.number(1) == 0 && f.number(functionOffset+2) == 0
	}
	return false
}

func (f *frame) number(offset int) int { return int(binary.BigEndian.Uint16(f.data[offset:])) }

// Recognize reports whether a TSDU, or with partial its start, is surely S7comm-plus.
func Recognize(tsdu []byte, partial bool) bool {
	var f frame
	return f.parse(tsdu) && (f.last && len(f.data) > 0 || (f.exact || partial && f.short) && f.opens())
}

// IsTLS reports whether a TSDU consists of whole TLS records (RFC 8446 §5.1).
func IsTLS(tsdu []byte) bool {
	const recordHeaderSize, firstType, lastType, major, lastMinor = 5, 20, 23, 3, 4
	for len(tsdu) > recordHeaderSize && tsdu[0] >= firstType && tsdu[0] <= lastType && tsdu[1] == major && tsdu[2] <= lastMinor {
		size := recordHeaderSize + int(binary.BigEndian.Uint16(tsdu[3:]))
		if size >= len(tsdu) {
			return size == len(tsdu)
		}
		tsdu = tsdu[size:]
	}
	return false
}

// changesDevice reports whether a request changes more than its own session.
// Sessions and subscriptions are objects too, which clients create, set and delete all the time.
func (f *frame) changesDevice() bool {
	switch f.number(functionOffset) {
	case createObject, deleteObject, setVariable, setMultiVariables, setSubStreamed:
		if len(f.data) < objectEnd {
			return false
		}
	default:
		return false
	}
	const sessionContainer, firstOld, lastOld, oldSubscriptions, transient = 285, 0x380, 0x3ff, 0x10, 0x70
	object, session := binary.BigEndian.Uint32(f.data[objectOffset:]), binary.BigEndian.Uint32(f.data[sessionOffset:])
	ofSession := object == sessionContainer || object == session && session != 0 || object >= firstOld && object <= lastOld ||
		object>>24 == oldSubscriptions || object>>24 == transient
	return !ofSession
}

// failure returns the error code of a response, or 0, and its octets. The return value
// has seven bits to an octet, and a negative number in its low 16 bits is an error.
func (f *frame) failure() (code int, at []byte) {
	const longest = 9 // the last of nine octets has eight bits
	octets := f.data[min(resultOffset, len(f.data)):]
	var low uint16
	for i, octet := range octets {
		if i == longest-1 {
			low = low<<8 | uint16(octet)
		} else if low = low<<7 | uint16(octet&0x7f); octet >= 0x80 {
			continue
		}
		return max(-int(int16(low)), 0), octets[:i+1]
	}
	return 0, nil
}
