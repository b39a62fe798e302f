// Package q931 decodes the call signalling of H.323: Q.931 messages, as H.225.0 profiles them.
package q931

import (
	"bytes"
	"encoding/binary"
)

const discriminator = 0x08

// The message types that start or end a call (Q.931 §4.4).
const (
	setup           = 0x05
	disconnect      = 0x45
	release         = 0x4d
	releaseComplete = 0x5a
)

// The information elements (Q.931 §4.5).
const (
	causeElement   = 0x08
	displayElement = 0x28
	callingElement = 0x6c
	calledElement  = 0x70
	userElement    = 0x7e
)

// message holds the octets of each part; those of a missing element are empty.
type message struct {
	reference, kind                 []byte
	calling, called, display, cause []byte
	// cut is set if an element runs past the end.
	cut bool
}

// referenceSize is the size of H.225.0's call reference. ISDN also has shorter ones.
const referenceSize = 2

// parse fails if body does not start with a whole header (Q.931 §4.2 to §4.4).
func (m *message) parse(body []byte) bool {
	if len(body) < 2 || body[0] != discriminator || body[1] > referenceSize || len(body) < 3+int(body[1]) {
		return false
	}
	end := 2 + int(body[1])
	m.reference, m.kind = body[2:end], body[end:end+1]
	m.parseElements(body[end+1:])
	return true
}

func (m *message) parseElements(rest []byte) {
	const single, shiftMask, shift, nonLocking, codesetMask = 0x80, 0xf0, 0x90, 0x08, 0x07
	var locked, codeset byte
	for len(rest) > 0 {
		id := rest[0]
		if id&shiftMask == shift { // §4.5.3, §4.5.4
			if codeset = id & codesetMask; id&nonLocking == 0 {
				locked = codeset
			}
			rest = rest[1:]
			continue
		}
		if id&single != 0 {
			rest = rest[1:]
		} else {
			var content []byte
			if content, rest = m.element(rest, codeset); codeset == 0 {
				m.keep(id, content)
			}
		}
		codeset = locked
	}
}

func (m *message) element(octets []byte, codeset byte) (content, rest []byte) {
	header, length := 2, 0
	switch {
	case octets[0] == userElement && codeset == 0 && len(m.reference) == referenceSize:
		// H.225.0 §7.2.2 gives this element two octets of length.
		if header = 3; len(octets) >= header {
			length = int(binary.BigEndian.Uint16(octets[1:]))
		}
	case len(octets) >= header:
		length = int(octets[1])
	}
	if m.cut = header+length > len(octets); m.cut {
		return nil, nil
	}
	return octets[header : header+length], octets[header+length:]
}

// keep notes an element, unless it repeats an earlier one.
func (m *message) keep(id byte, content []byte) {
	switch {
	case id == callingElement && m.calling == nil:
		m.calling = afterGroup(content)
	case id == calledElement && m.called == nil:
		m.called = afterGroup(content)
	case id == displayElement && m.display == nil:
		m.display = bytes.TrimRight(content, "\x00")
	case id == causeElement && m.cause == nil:
		value := afterGroup(content)
		m.cause = value[:min(1, len(value))]
	}
}

// afterGroup steps over the first group of octets, whose last has the top bit set (Q.931 §4.5.1).
func afterGroup(content []byte) []byte {
	for i, octet := range content {
		if octet >= 0x80 {
			return content[i+1:]
		}
	}
	return nil
}

// callRef returns the call reference, and whether the message goes to the side that chose it (Q.931 §4.3).
func (m *message) callRef() (value int, toOrigin bool) {
	if len(m.reference) == 0 {
		return 0, false
	}
	value = int(m.reference[0] & 0x7f)
	if len(m.reference) == referenceSize {
		value = value<<8 | int(m.reference[1])
	}
	return value, m.reference[0] >= 0x80
}

func (m *message) causeValue() int { return int(m.cause[0] & 0x7f) }

// Recognize reports whether the body of a TPKT, or its start, is surely H.225.0 call signalling.
func Recognize(body []byte) bool {
	var m message
	return m.parse(body) && len(m.reference) == referenceSize && m.known()
}

func (m *message) known() bool { return typeField.NameOf(uint64(m.kind[0])) != "" }
