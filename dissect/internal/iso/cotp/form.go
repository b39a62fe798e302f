package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/fletcher"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// The checks in this file need only the TPDU itself.

type checksumState uint8

const (
	unchecked checksumState = iota
	checksumBad
	checksumGood
)

func (s *Session) checkParameters(out *proto.Out, t *tpdu) checksumState {
	if t.fault != sound {
		return unchecked
	}
	state := unchecked
	if !out.Partial && t.parameter(checksumCode) != nil {
		if !fletcher.Valid(t.octets) {
			out.Report(badChecksum, "the checksum of this %v is wrong, so the receiver will discard it", t.kind)
			return checksumBad
		}
		state = checksumGood
	}
	mayBeUnknown := t.kind == cr || s.carrier == RFC983
	for code, value := range parameters(t.variable) {
		switch rule := &parameterRules[code]; {
		case rule.legal != nil && !rule.legal(value):
			out.Report(badParameter, "the %s parameter of this %v has an impossible value: [% x]", rule.name, t.kind, value)
		case rule.legal == nil && !mayBeUnknown:
			mayBeUnknown = true // padding reads as several
			out.Report(unknownParameter, "%v with the undefined parameter 0x%02x", t.kind, code)
		}
	}
	return state
}

func reportMalformed(out *proto.Out, t *tpdu) {
	switch t.fault {
	case tooShort:
		out.Report(malformed, "%d octets are too few for a TPDU", len(t.octets))
	case unknownKind:
		out.Report(malformed, "0x%02x is no TPDU code", t.octets[1])
	case pastEnd:
		out.Report(malformed, "the length indicator of this %v is %d, but only %d octets follow it", t.kind, t.octets[0], len(t.octets)-1)
	case badIndicator:
		out.Report(malformed, "no %v has a length indicator of %d", t.kind, t.octets[0])
	default:
		out.Report(malformed, "a parameter of this %v runs past the end of the header, whose length indicator is %d", t.kind, t.octets[0])
	}
}

func checkUserData(out *proto.Out, t *tpdu) {
	limit := len(t.data)
	switch {
	case (t.kind == cr || t.kind == cc) && t.class() != 0: // RFC 1006 lifts the limit in class 0
		limit = 32
	case t.kind == dr:
		limit = 64
	case t.kind == ed:
		limit = 16
	}
	if len(t.data) > limit {
		out.Report(userDataTooLong, "%v with %d octets of user data; at most %d are allowed", t.kind, len(t.data), limit)
	}
}
