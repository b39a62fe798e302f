// Package s7plus decodes the outline of S7comm-plus, the protocol of Siemens
// S7-1200 and S7-1500 controllers, and the variables that it reads and writes.
// Siemens publishes no specification.
package s7plus

import (
	"bytes"
	"encoding/binary"
)

// protocolID is the first octet of every PDU.
const protocolID = 0x72

// The header. The trailer repeats it, with a length of 0.
const (
	versionOffset = 1
	lengthOffset  = 2
	headerSize    = 4
)

// The versions, and the two values that stand in for one.
const (
	firstVersion  = 1
	digestVersion = 3 // its data starts with a digest
	systemEvent   = 0xfe
	keepAlive     = 0xff

	digestSize = 32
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
	getMultiVariables = 0x054c
	setSubStreamed    = 0x057c
	initTLS           = 0x05b3
)

// The data of a request or a response, after its opcode.
const (
	firstReservedOffset  = 1
	functionOffset       = 3
	secondReservedOffset = 5
	sequenceOffset       = 7
	sequenceEnd          = 9
	// In a response.
	resultOffset = 10
	// In a request.
	sessionOffset = 9
	flagsOffset   = 13
	objectOffset  = 14
	objectEnd     = 18

	noResponseFlag = 0x40
)

// The ids of objects that belong to a session, as captures show them.
const (
	sessionContainer = 285
	firstOldSession  = 0x380
	lastOldSession   = 0x3ff
	// These two are told by their top octet.
	oldSubscriptionClass = 0x10
	transientClass       = 0x70
)

// frame is one TSDU. A long PDU takes several, of which only the last has a trailer.
type frame struct {
	version byte
	data    data
	last    bool
	// exact is set if the header and any trailer fit the length of the TSDU.
	exact bool
	// short is set if the TSDU ends too early.
	short bool
}

func (f *frame) parse(tsdu []byte) bool {
	if len(tsdu) < headerSize || tsdu[0] != protocolID {
		return false
	}
	f.version = tsdu[versionOffset]
	if f.version == keepAlive || f.version == systemEvent {
		f.exact = true
		return true
	}
	if f.version < firstVersion || f.version > digestVersion {
		return false
	}

	f.data = tsdu[headerSize:]
	length := int(binary.BigEndian.Uint16(tsdu[lengthOffset:]))
	f.short = len(f.data) < length
	if !f.short {
		trailer := f.data[length:]
		f.data = f.data[:length]
		f.last = bytes.Equal(trailer, []byte{protocolID, f.version, 0, 0})
		f.exact = f.last || len(trailer) == 0
	}
	if f.version == digestVersion && len(f.data) > 0 && f.data[0] == digestSize {
		f.data = f.data[min(1+digestSize, len(f.data)):]
	}
	return true
}

// recognize reports whether a TSDU, or with partial its start, is surely S7comm-plus.
func recognize(tsdu []byte, partial bool) bool {
	var f frame
	if !f.parse(tsdu) {
		return false
	}
	hasTrailer := f.last && len(f.data) > 0
	lengthFits := f.exact || partial && f.short
	return hasTrailer || lengthFits && f.data.startsPDU()
}

// data is what a frame carries. Its other methods need startsPDU to hold.
type data []byte

// startsPDU reports whether the data looks like the start of a PDU.
func (d data) startsPDU() bool {
	if len(d) == 0 {
		return false
	}
	switch d.opcode() {
	case notification:
		return true
	case request, response, shortResponse:
		return len(d) >= sequenceEnd && d.word(firstReservedOffset) == 0 && d.word(secondReservedOffset) == 0
	default:
		return false
	}
}

func (d data) word(offset int) int { return int(binary.BigEndian.Uint16(d[offset:])) }

func (d data) opcode() byte  { return d[0] }
func (d data) function() int { return d.word(functionOffset) }
func (d data) sequence() int { return d.word(sequenceOffset) }

func (d data) wantsResponse() bool { return len(d) > flagsOffset && d[flagsOffset]&noResponseFlag == 0 }

// object returns the id of what a request is about; 0 stands for the program's variables.
func (d data) object() (id uint32, ok bool) {
	if len(d) < objectEnd {
		return 0, false
	}
	return binary.BigEndian.Uint32(d[objectOffset:]), true
}

// opensSession reports whether a request creates the session.
func (d data) opensSession() bool {
	object, ok := d.object()
	return ok && d.function() == createObject && object == sessionContainer
}

// isAboutSession reports whether a request's object is its own session.
func (d data) isAboutSession() bool {
	object, ok := d.object()
	return ok && object != 0 && object == binary.BigEndian.Uint32(d[sessionOffset:])
}

// changesDevice reports whether a request changes more than its own session.
// Sessions and subscriptions are objects too, which clients create, set and delete all the time.
func (d data) changesDevice() bool {
	switch d.function() {
	case createObject, deleteObject, setVariable, setMultiVariables, setSubStreamed:
	default:
		return false
	}
	object, ok := d.object()
	class := object >> 24
	isSession := object == sessionContainer || d.isAboutSession() || object >= firstOldSession && object <= lastOldSession
	isSubscription := class == oldSubscriptionClass || class == transientClass
	return ok && !isSession && !isSubscription
}

// result returns the return value of a response, its octets, and a cursor on what follows it.
func (d data) result() (value returnValue, at []byte, rest cursor) {
	start := d[min(resultOffset, len(d)):]
	rest = cursor{rest: start}
	value = returnValue(rest.unsigned())
	if rest.failed {
		return 0, nil, rest
	}
	return value, start[:len(start)-len(rest.rest)], rest
}

// The attributes of a session through which a client proves that it knows the password.
const (
	challengeResponse = 304
	legitimation      = 1846
)

// proofOfPassword returns that proof, if the request is one that gives it.
func (d data) proofOfPassword() (proof []byte, ok bool) {
	if len(d) < objectEnd || d.function() != setVariable {
		return nil, false
	}
	c := cursor{rest: d[objectEnd:]}
	c.unsigned() // the number of attributes
	attribute := c.unsigned()
	return c.rest, attribute == challengeResponse || attribute == legitimation
}
