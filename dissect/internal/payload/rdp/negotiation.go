// Package rdp decodes how an RDP connection starts (MS-RDPBCGR), and knows
// enough of what follows to step over it.
package rdp

import (
	"bytes"
	"encoding/binary"
)

// Port is RDP's well-known port.
const Port = 3389

// The kinds of negotiation structure (MS-RDPBCGR §2.2.1.1.1, §2.2.1.2).
const (
	request = 1 + iota
	response
	failure
)

const (
	structureSizeOffset  = 2
	structureValueOffset = 4
	structureSize        = 8
)

var (
	cookiePrefix = []byte("Cookie:")
	userPrefix   = []byte("Cookie: mstshash=")
	tokenPrefix  = []byte("Cookie: msts=")
	lineEnd      = []byte("\r\n")
)

// splitCookie returns the cookie or routing token, without its line end, and what follows it.
func splitCookie(variablePart []byte) (line, rest []byte) {
	if len(variablePart) == 0 || variablePart[0] <= failure {
		return nil, variablePart
	}
	line, rest, _ = bytes.Cut(variablePart, lineEnd)
	return line, rest
}

// secretOf returns the part of a cookie line that names a user or a host.
func secretOf(line []byte) []byte {
	for _, prefix := range [][]byte{userPrefix, tokenPrefix, cookiePrefix} {
		if secret, ok := bytes.CutPrefix(line, prefix); ok {
			return secret
		}
	}
	return line
}

func isStructure(octets []byte) bool {
	if len(octets) < structureSize {
		return false
	}
	knownKind := octets[0] >= request && octets[0] <= failure
	return knownKind && binary.LittleEndian.Uint16(octets[structureSizeOffset:]) == structureSize
}

// IsNegotiation reports whether the variable part of a CR or CC is RDP's. No
// COTP parameter starts as these do: its code would be 0x80 or more.
func IsNegotiation(variablePart []byte) bool {
	if isStructure(variablePart) || bytes.HasPrefix(variablePart, cookiePrefix) {
		return true
	}
	token, rest := splitCookie(variablePart)
	printable := !bytes.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' })
	return len(token) > 0 && printable && isStructure(rest)
}

// The preconnection PDU (MS-RDPEPS §2.2.1). Version 2 adds a counted string in UTF-16.
const (
	preconnectionFlagsOffset   = 4
	preconnectionVersionOffset = 8
	preconnectionV1Size        = 16
	preconnectionV2HeaderSize  = 18
)

// measurePreconnection returns the length of the preconnection PDU that head starts, or 0.
func measurePreconnection(head []byte) int {
	if len(head) < preconnectionV1Size || binary.LittleEndian.Uint32(head[preconnectionFlagsOffset:]) != 0 {
		return 0
	}
	size := binary.LittleEndian.Uint32(head)
	version := binary.LittleEndian.Uint32(head[preconnectionVersionOffset:])
	if version == 1 && size == preconnectionV1Size {
		return preconnectionV1Size
	}
	if version != 2 || len(head) < preconnectionV2HeaderSize {
		return 0
	}
	length := preconnectionV2HeaderSize + 2*int(binary.LittleEndian.Uint16(head[preconnectionV1Size:]))
	if size != uint32(length) {
		return 0
	}
	return length
}
