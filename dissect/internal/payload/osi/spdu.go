package osi

import (
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
)

// The kinds of SPDU (X.225 §8.3).
const (
	giveTokens   = 1
	dataTransfer = 1 // after a token SPDU
	pleaseTokens = 2
	finish       = 9
	disconnect   = 10
	refuse       = 12
	connect      = 13
	accept       = 14
	abort        = 25
)

var spduNames = []string{
	giveTokens:   "give tokens",
	pleaseTokens: "please tokens",
	5:            "expedited",
	7:            "prepare",
	8:            "not finished",
	finish:       "finish",
	disconnect:   "disconnect",
	refuse:       "refuse",
	connect:      "connect",
	accept:       "accept",
	15:           "connect data overflow",
	16:           "overflow accept",
	21:           "give tokens confirm",
	22:           "give tokens ack",
	abort:        "abort",
	26:           "abort accept",
	29:           "activity resume",
	33:           "typed data",
	34:           "resynchronize ack",
	41:           "major sync point",
	42:           "major sync ack",
	45:           "activity start",
	48:           "exception data",
	49:           "minor sync point",
	50:           "minor sync ack",
	53:           "resynchronize",
	57:           "activity discard",
	58:           "activity discard ack",
	61:           "capability data",
	62:           "capability data ack",
}

// exceptionReport is taken for an SPDU only after a token SPDU, since zeros are too common.
const exceptionReport = 0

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
	beginsData = 1 << iota
	endsData
	wholeData = beginsData | endsData
)

// unit is an SPDU or a parameter: a code, a length and a value (X.225 §8.2).
type unit struct {
	code  byte
	value []byte
	// cut is set if the octets end too soon. value is then what there is of it.
	cut bool
}

func readUnit(octets []byte) (u unit, rest []byte) {
	const shortHeaderSize, longHeaderSize = 2, 4
	const longForm = 0xff
	if len(octets) < shortHeaderSize {
		return unit{cut: true}, nil
	}
	length := int(octets[1])
	body := octets[shortHeaderSize:]
	if length == longForm {
		if len(octets) < longHeaderSize {
			return unit{cut: true}, nil
		}
		length = int(binary.BigEndian.Uint16(body))
		body = octets[longHeaderSize:]
	}
	if length > len(body) {
		return unit{code: octets[0], value: body, cut: true}, nil
	}
	return unit{code: octets[0], value: body[:length]}, body[length:]
}

// spdu is the last SPDU of a TSDU, the one that follows any tokens.
type spdu struct {
	kind     byte
	header   []byte // from its identifier to the end of its parameters
	params   []byte
	userData []byte
	// afterTokens is set if it follows a token SPDU, which gives some identifiers another meaning.
	afterTokens bool
	// cut is set if the TSDU ends inside its parameters.
	cut bool
}

func (s *spdu) parse(tsdu []byte) bool {
	rest := s.read(tsdu)
	isTokens := s.kind == giveTokens || s.kind == pleaseTokens
	if isTokens && len(rest) > 0 {
		s.afterTokens = true
		rest = s.read(rest)
	}
	strayOctets := len(rest) > 0 && !s.afterTokens
	if s.name() == "" || strayOctets {
		return false
	}

	s.userData = rest
	for params := s.params; len(params) > 0; {
		var param unit
		param, params = readUnit(params)
		switch {
		case param.cut && !s.cut:
			return false
		case param.code == userData || param.code == extendedUserData:
			s.userData = param.value
		case param.code == reasonCode && s.kind == refuse && len(param.value) > 0:
			s.userData = param.value[1:]
		}
	}
	return true
}

func (s *spdu) read(octets []byte) (rest []byte) {
	whole, rest := readUnit(octets)
	s.kind = whole.code
	s.params = whole.value
	s.cut = whole.cut
	s.header = octets[:len(octets)-len(rest)]
	return rest
}

// name returns "" if the identifier is not that of an SPDU.
func (s *spdu) name() string {
	switch {
	case s.isData():
		return "data"
	case s.afterTokens && s.kind == abort:
		return "activity interrupt"
	case s.afterTokens && s.kind == exceptionReport && !s.cut:
		return "exception report"
	}
	return ber.NameOf(spduNames, int(s.kind))
}

func (s *spdu) isData() bool { return s.kind == dataTransfer && s.afterTokens }

// param returns the value of a parameter, or nil.
func (s *spdu) param(code byte) []byte {
	for params := s.params; len(params) > 0; {
		var param unit
		param, params = readUnit(params)
		if param.code == code && len(param.value) > 0 {
			return param.value
		}
	}
	return nil
}

// firstOctetOf returns the first octet of a parameter's value, or nothing.
func (s *spdu) firstOctetOf(code byte) []byte {
	value := s.param(code)
	return value[:min(len(value), 1)]
}

// position says whether the SPDU begins and ends its user data.
func (s *spdu) position() byte {
	item := s.param(enclosure)
	if item == nil {
		return wholeData
	}
	return item[0] & wholeData
}

// managesConnection reports whether the SPDU opens or ends a session connection.
func (s *spdu) managesConnection() bool {
	switch s.kind {
	case connect, accept, refuse, finish, disconnect, abort:
		return !s.afterTokens
	}
	return false
}

// isDistinctive reports whether the SPDU has enough structure to prove that it is one.
func (s *spdu) isDistinctive() bool {
	if !s.managesConnection() || len(s.params) == 0 {
		return false
	}
	switch s.params[0] {
	case connectionID, connectItem, transportDisconnect, requirements, reasonCode, callingSelector, calledSelector, userData:
		return true
	}
	return false
}
