// Package q931 decodes the call signalling of H.323: Q.931 messages, as H.225.0 profiles them.
package q931

import (
	"bytes"
	"encoding/binary"
)

// The header (Q.931 §4.2 to §4.4).
const (
	discriminator       = 0x08
	referenceSizeOffset = 1
	referenceOffset     = 2
	// referenceSize is the size of H.225.0's call reference. ISDN also has shorter ones.
	referenceSize = 2
	toOriginFlag  = 0x80
)

// The message types that mark a call's progress (Q.931 §4.4).
const (
	alerting        = 0x01
	setup           = 0x05
	connect         = 0x07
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

	singleOctetFlag = 0x80
	// lastOfGroup is set in the last octet of a group within an element.
	lastOfGroup = 0x80
)

// The element that shifts to another codeset (Q.931 §4.5.3, §4.5.4).
const (
	shiftMask      = 0xf0
	shiftElement   = 0x90
	nonLockingFlag = 0x08
	codesetMask    = 0x07
)

// message holds the octets of each part; those of a missing element are empty.
type message struct {
	reference, kind                 []byte
	calling, called, display, cause []byte
	// userUser is the message of H.225.0 itself.
	userUser []byte
	// cut is set if an element runs past the end.
	cut bool
}

// parse fails if body does not start with a whole header.
func (m *message) parse(body []byte) bool {
	if len(body) < referenceOffset || body[0] != discriminator || body[referenceSizeOffset] > referenceSize {
		return false
	}
	kindOffset := referenceOffset + int(body[referenceSizeOffset])
	if len(body) <= kindOffset {
		return false
	}
	m.reference = body[referenceOffset:kindOffset]
	m.kind = body[kindOffset : kindOffset+1]
	m.parseElements(body[kindOffset+1:])
	return true
}

func (m *message) parseElements(rest []byte) {
	var lockedCodeset, codeset byte
	for len(rest) > 0 {
		id := rest[0]
		switch {
		case id&shiftMask == shiftElement:
			codeset = id & codesetMask
			if id&nonLockingFlag == 0 {
				lockedCodeset = codeset
			}
			rest = rest[1:]
			continue
		case id&singleOctetFlag != 0:
			rest = rest[1:]
		default:
			var content []byte
			content, rest = m.nextElement(rest, codeset)
			if codeset == 0 {
				m.keep(id, content)
			}
		}
		codeset = lockedCodeset
	}
}

// nextElement cuts an element with a length from octets.
func (m *message) nextElement(octets []byte, codeset byte) (content, rest []byte) {
	// H.225.0 §7.2.2 gives the user-user element two octets of length.
	longLength := octets[0] == userElement && codeset == 0 && len(m.reference) == referenceSize
	start := 2
	if longLength {
		start = 3
	}
	if len(octets) < start {
		m.cut = true
		return nil, nil
	}
	end := start + int(octets[1])
	if longLength {
		end = start + int(binary.BigEndian.Uint16(octets[1:]))
	}
	if len(octets) < end {
		m.cut = true
		return nil, nil
	}
	return octets[start:end], octets[end:]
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
	case id == userElement && m.userUser == nil:
		m.userUser = content
	}
}

// afterGroup steps over the first group of octets in an element (Q.931 §4.5.1).
func afterGroup(content []byte) []byte {
	for i, octet := range content {
		if octet&lastOfGroup != 0 {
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
	value = int(m.reference[0] &^ toOriginFlag)
	if len(m.reference) == referenceSize {
		value = value<<8 | int(m.reference[1])
	}
	return value, m.reference[0]&toOriginFlag != 0
}

// causeValue returns the cause, or NoCause.
func (m *message) causeValue() Cause {
	if len(m.cause) == 0 {
		return NoCause
	}
	return Cause(m.cause[0] &^ lastOfGroup)
}

func (m *message) clearsCall() bool {
	return m.kind[0] == disconnect || m.kind[0] == release || m.kind[0] == releaseComplete
}

// recognize reports whether the body of a TPKT, or its start, is surely H.225.0 call signalling.
func recognize(body []byte) bool {
	var m message
	return m.parse(body) && len(m.reference) == referenceSize && typeField.NameOf(uint64(m.kind[0])) != ""
}
