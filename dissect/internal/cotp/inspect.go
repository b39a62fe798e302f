package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// Inspect grades the first octets of what may be TPDUs of that total length.
func Inspect(octets []byte, length int, carrier Carrier) proto.Evidence {
	var t tpdu
	rest := t.parse(octets, carrier == RFC983)
	t.takeNegotiation()
	switch {
	case len(octets) < length && (t.fault == tooShort || t.fault == pastEnd && int(octets[0]) < length):
		return proto.Opaque // too little to tell
	case t.fault != sound || !t.usual():
		return proto.Unsound
	case len(rest) > 0:
		return min(Inspect(rest, length-len(t.octets), carrier), proto.Sound)
	case t.kind == cr:
		return proto.Request
	case t.kind == cc:
		return proto.Answer
	}
	return proto.Sound
}

// usual reports whether the bits that a receiver ignores are as senders set them.
func (t *tpdu) usual() bool {
	low := t.octets[1] & 0x0f
	switch t.kind {
	case cr, cc:
		return t.class() <= highestClass
	case ak, rj:
		return t.layout == normal || low == 0
	case dt:
		return low <= 1 // the request for acknowledgement of later editions
	default:
		return low == 0
	}
}

// takeNegotiation removes and returns the variable part of a CR or CC if RDP
// has put its own negotiation there.
func (t *tpdu) takeNegotiation() []byte {
	if t.kind != cr && t.kind != cc || len(t.variable) == 0 || t.class() != 0 || !payload.IsNegotiation(t.variable) {
		return nil
	}
	negotiation := t.variable
	t.variable = nil
	if t.fault == parameterPastEnd {
		t.fault = sound
	}
	return negotiation
}

// Resembles reports whether octets start as a CR, CC or class 0 DT does, even if they do not parse.
func Resembles(octets []byte) bool {
	if len(octets) < 2 {
		return false
	}
	code := kind(octets[1] >> 4)
	return octets[1] == byte(dt)<<4 && octets[0] == 2 || (code == cr || code == cc) && int(octets[0]) == len(octets)-1 && len(octets) >= 7
}

// Route is what tells, without TCP, which transport connection a TPDU belongs to.
type Route struct {
	Length         int // of this TPDU; others may follow it
	DstRef, SrcRef uint16
	// Request and Confirm mark a CR and a CC; Release a DR or DC. These have a SrcRef.
	Request, Confirm, Release bool
	// Sound is set if the TPDU parses, which it must to start a flow.
	Sound bool
}

// RouteOf returns the route of the first TPDU in octets.
func RouteOf(octets []byte) Route {
	var t tpdu
	t.parse(octets, false)
	return Route{
		Length: len(t.octets), DstRef: t.dstRef, SrcRef: t.srcRef,
		Request: t.fixed && t.kind == cr, Confirm: t.fixed && t.kind == cc, Release: t.fixed && (t.kind == dr || t.kind == dc),
		Sound: t.fault == sound && t.usual(),
	}
}
