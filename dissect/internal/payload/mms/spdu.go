// Package mms decodes MMS (ISO 9506), as IEC 61850 and ICCP use it, and the OSI
// upper layers beneath it: session, presentation and ACSE. Of other
// applications on those layers it shows how the association goes.
package mms

import "encoding/binary"

// The kinds of SPDU (X.225 §8.3).
const (
	giveTokens   = 1 // also data transfer, which must follow it
	pleaseTokens = 2
	finish       = 9
	disconnect   = 10
	refuse       = 12
	connect      = 13
	accept       = 14
	abort        = 25

	dataTransfer = giveTokens
)

// DataID is the first octet of every TSDU that carries session data.
const DataID = giveTokens

// The session parameters.
const (
	connectionID        = 1
	connectItem         = 5
	transportDisconnect = 17
	requirements        = 20
	enclosure           = 25
	reasonCode          = 50
	callingSelector     = 51
	calledSelector      = 52
	userData            = 193
	extendedUserData    = 194
)

// The bits of the enclosure item (X.225 §8.3.11.3).
const (
	begins = 1 << iota
	ends
)

// spdu is the last SPDU of a TSDU, the one that follows any tokens.
type spdu struct {
	kind     byte
	header   []byte // from its identifier to the end of its parameters
	params   []byte
	userData []byte
	// category2 is set if it follows a token SPDU, which gives some identifiers another meaning.
	category2 bool
	// cut is set if the TSDU ends inside its parameters.
	cut bool
}

// unit reads an SPDU or a parameter: a code, a length and a value (X.225 §8.2).
// If it is not whole, value is what there is of it.
func unit(octets []byte) (code byte, value, rest []byte, whole bool) {
	const longForm = 0xff
	if len(octets) < 2 || octets[1] == longForm && len(octets) < 4 {
		return 0, nil, nil, false
	}
	length, value := int(octets[1]), octets[2:]
	if length == longForm {
		length, value = int(binary.BigEndian.Uint16(value)), value[2:]
	}
	if length > len(value) {
		return octets[0], value, nil, false
	}
	return octets[0], value[:length], value[length:], true
}

func (s *spdu) parse(tsdu []byte) bool {
	rest := s.read(tsdu)
	if (s.kind == giveTokens || s.kind == pleaseTokens) && len(rest) > 0 {
		s.category2 = true
		rest = s.read(rest)
	}
	if s.name() == "" || len(rest) > 0 && !s.category2 {
		return false
	}
	s.userData = rest
	for params := s.params; len(params) > 0; {
		code, value, rest, whole := unit(params)
		switch {
		case !whole && !s.cut:
			return false
		case code == userData || code == extendedUserData:
			s.userData = value
		case code == reasonCode && s.kind == refuse && len(value) > 0:
			s.userData = value[1:]
		}
		params = rest
	}
	return true
}

func (s *spdu) read(octets []byte) (rest []byte) {
	var whole bool
	s.kind, s.params, rest, whole = unit(octets)
	s.header, s.cut = octets[:len(octets)-len(rest)], !whole
	return rest
}

// name returns "" if the identifier is not that of an SPDU.
func (s *spdu) name() string {
	switch {
	case s.isData():
		return "data"
	case s.kind == abort && s.category2:
		return "activity interrupt"
	default:
		return nameIn(spduNames, int(s.kind))
	}
}

func (s *spdu) isData() bool { return s.kind == dataTransfer && s.category2 }

// param returns the first octet of a parameter's value, or nothing.
func (s *spdu) param(wanted byte) []byte {
	for params := s.params; len(params) > 0; {
		code, value, rest, _ := unit(params)
		if code == wanted && len(value) > 0 {
			return value[:1]
		}
		params = rest
	}
	return nil
}

// position says whether the SPDU begins and ends its user data.
func (s *spdu) position() byte {
	if item := s.param(enclosure); item != nil {
		return item[0]
	}
	return begins | ends
}

// managesConnection reports whether the SPDU opens or ends a session connection.
func (s *spdu) managesConnection() bool {
	switch s.kind {
	case connect, accept, refuse, finish, disconnect, abort:
		return !s.category2
	}
	return false
}

// telling reports whether the SPDU has enough structure to prove that it is one.
func (s *spdu) telling() bool {
	if !s.managesConnection() || len(s.params) == 0 {
		return false
	}
	switch s.params[0] {
	case connectionID, connectItem, transportDisconnect, requirements, reasonCode, callingSelector, calledSelector, userData:
		return true
	}
	return false
}
