package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// Inspect grades the first octets of what may be TPDUs of that total length.
func Inspect(octets []byte, length int, carrier Carrier) proto.Evidence {
	evidence, rest := inspectFirst(octets, length, carrier)
	for len(rest) > 0 {
		var next proto.Evidence
		next, rest = inspectFirst(rest, length-len(octets)+len(rest), carrier)
		evidence = min(evidence, next)
	}
	return evidence
}

func inspectFirst(octets []byte, length int, carrier Carrier) (evidence proto.Evidence, rest []byte) {
	var t tpdu
	rest = t.parse(octets, carrier == RFC983)
	t.takeNegotiation()
	switch {
	case len(octets) < length && (t.fault == tooShort || t.fault == pastEnd && int(octets[0]) < length):
		return t.inspectCut(length), nil
	case t.fault != sound || !t.usual():
		return proto.Unsound, nil
	case t.kind == cr:
		return proto.Request, nil
	case t.kind == cc:
		return proto.Answer, nil
	}
	return proto.Sound, rest
}

// inspectCut grades a header that is not all there. That is too little to tell,
// except for a CR or CC whose length indicator fills its carrier exactly.
func (t *tpdu) inspectCut(length int) proto.Evidence {
	switch {
	case t.kind != cr && t.kind != cc || !Resembles(t.octets, length) || !t.usual():
		return proto.Opaque
	case t.kind == cr && t.fixed && t.dstRef == 0:
		return proto.Request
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

// Resembles reports whether the first octets of a TPDU of that length start as a
// CR, CC or class 0 DT does, even if they do not parse.
func Resembles(octets []byte, length int) bool {
	if len(octets) < 2 {
		return false
	}
	code := kind(octets[1] >> 4)
	return octets[1] == byte(dt)<<4 && octets[0] == 2 || (code == cr || code == cc) && int(octets[0]) == length-1 && length >= 7
}

// Role is what a TPDU means for the life of its flow.
type Role uint8

// The roles.
const (
	Unaddressed    Role = iota // it has no reference that can be read
	Connectionless             // UD
	Request                    // CR
	Confirm                    // CC
	Refusal                    // a DR from an end that has no reference
	Addressed                  // any other
)

// Route is what tells, without TCP, which transport connection a TPDU belongs to.
type Route struct {
	Length         int // of this TPDU; others may follow it
	Number         uint32
	DstRef, SrcRef uint16 // 0 if there is none
	Role           Role
	// Plausible is set if the octets are surely a TPDU, which they must be to start a flow.
	Plausible bool
}

// RouteOf returns the route of the first TPDU in octets; cut means that the capture kept only those.
func RouteOf(octets []byte, cut bool) Route {
	var t tpdu
	t.parse(octets, false)
	route := Route{Length: len(t.octets), Number: t.number, DstRef: t.dstRef, SrcRef: t.srcRef, Role: Addressed}
	route.Plausible = t.fixed && t.usual() && (t.fault == sound || cut && t.fault == pastEnd || t.kind == cr && t.dstRef == 0)
	switch {
	case !t.fixed || t.layout == short:
		route.Role = Unaddressed
	case t.kind == ud:
		route.Role = Connectionless
	case t.kind == cr:
		route.Role = Request
	case t.kind == cc:
		route.Role = Confirm
	case t.refuses():
		route.Role = Refusal
	}
	return route
}
