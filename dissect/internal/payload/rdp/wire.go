// Package rdp decodes how an RDP connection starts (MS-RDPBCGR), and knows
// enough of what follows to step over it.
package rdp

import (
	"bytes"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// Port is RDP's well-known port.
const Port = 3389

// The kinds of negotiation structure (MS-RDPBCGR §2.2.1.1.1, §2.2.1.2).
const (
	request = 1 + iota
	response
	failure

	negotiationSize = 8
)

var (
	cookiePrefix = []byte("Cookie:")
	userPrefix   = []byte("Cookie: mstshash=")
	lineEnd      = []byte("\r\n")
)

// split returns the cookie or routing token, without its line end, and what follows it.
func split(variablePart []byte) (line, rest []byte) {
	if len(variablePart) == 0 || variablePart[0] <= failure {
		return nil, variablePart
	}
	line, rest, _ = bytes.Cut(variablePart, lineEnd)
	return line, rest
}

func isStructure(octets []byte) bool {
	return len(octets) >= negotiationSize && octets[0] >= request && octets[0] <= failure &&
		binary.LittleEndian.Uint16(octets[2:]) == negotiationSize
}

// IsNegotiation reports whether the variable part of a CR or CC is RDP's. No
// COTP parameter starts as these do: its code would be 0x80 or more.
func IsNegotiation(variablePart []byte) bool {
	if isStructure(variablePart) || bytes.HasPrefix(variablePart, cookiePrefix) {
		return true
	}
	token, rest := split(variablePart)
	printable := !bytes.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' })
	return len(token) > 0 && printable && isStructure(rest)
}

// The PDUs of MCS (T.125 §7) that RDP uses. The first two are in BER, the others in PER.
const (
	connectInitial  = 101
	connectResponse = 102
	sendRequest     = 25
	sendIndication  = 26

	berTag = 0x7f
)

// mcsKind returns the number of the MCS PDU in a TSDU, which must not be empty.
func mcsKind(tsdu []byte) int {
	if tsdu[0] == berTag && len(tsdu) > 1 {
		return int(tsdu[1])
	}
	return int(tsdu[0] >> 2)
}

// Recognize reports whether a TSDU is surely RDP, on a connection whose start did not say so.
func Recognize(tsdu []byte) bool {
	if len(tsdu) == 0 {
		return false
	}
	// T.120 conferences use MCS too, but not these keys (MS-RDPBCGR §4.1.3, §4.1.4).
	switch mcsKind(tsdu) {
	case connectInitial:
		return bytes.Contains(tsdu, []byte("Duca"))
	case connectResponse:
		return bytes.Contains(tsdu, []byte("McDn"))
	case sendRequest, sendIndication:
		return isSendData(tsdu)
	}
	return false
}

// isSendData checks a whole, unsegmented PDU on one of the channels that RDP servers assign.
func isSendData(tsdu []byte) bool {
	const lengthOffset, firstChannel, lastChannel, wholeMask = 6, 1001, 1100, 0x3f
	if len(tsdu) < lengthOffset+2 || tsdu[0]&3 != 0 || tsdu[5]&wholeMask != 0x30 {
		return false
	}
	channel := binary.BigEndian.Uint16(tsdu[3:])
	length, size := packedLength(tsdu[lengthOffset:])
	return channel >= firstChannel && channel <= lastChannel && lengthOffset+size+length == len(tsdu)
}

// packedLength reads a length of one octet, or of two if the top bit is set.
func packedLength(octets []byte) (length, size int) {
	if octets[0] < 0x80 {
		return int(octets[0]), 1
	}
	return int(binary.BigEndian.Uint16(octets) & 0x7fff), 2
}

// measure returns the length of the fast-path PDU that head starts (MS-RDPBCGR
// §2.2.8.1.2, §2.2.9.1.2), proto.Rest at a TLS record, and otherwise 0.
func measure(head []byte) int {
	const firstTLSType, lastTLSType, major, lastMinor, actionMask = 20, 23, 3, 4, 3
	if head[0] >= firstTLSType && head[0] <= lastTLSType && head[1] == major && head[2] <= lastMinor {
		return proto.Rest
	}
	if length, size := packedLength(head[1:]); head[0]&actionMask == 0 && length > size {
		return length
	}
	return 0
}
