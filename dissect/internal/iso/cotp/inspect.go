package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// Inspect grades the first octets of what may be TPDUs of that total length.
func Inspect(octets []byte, length int, carrier Carrier) proto.Evidence {
	uncaptured := length - len(octets)
	evidence, rest := inspectFirst(octets, length, carrier)
	for len(rest) > 0 {
		var next proto.Evidence
		next, rest = inspectFirst(rest, len(rest)+uncaptured, carrier)
		evidence = min(evidence, next)
	}
	return evidence
}

func inspectFirst(octets []byte, length int, carrier Carrier) (evidence proto.Evidence, rest []byte) {
	var t tpdu.TPDU
	rest = t.Parse(octets, carrier == RFC983)
	takeNegotiation(&t)

	headerIsCut := t.Fault == tpdu.TooShort || t.Fault == tpdu.HeaderPastEnd && t.LengthIndicator() < length
	switch {
	case headerIsCut && len(octets) < length:
		return inspectCut(&t, length), nil
	case t.Fault != tpdu.NoFault || !hasUsualBits(&t):
		return proto.Unsound, nil
	case t.Type == tpdu.CR:
		return proto.Request, nil
	case t.Type == tpdu.CC:
		return proto.Answer, nil
	}
	return proto.Sound, rest
}

// inspectCut grades a header that is not all there. That is too little to tell,
// except for a CR or CC whose length indicator fills its carrier exactly.
func inspectCut(t *tpdu.TPDU, length int) proto.Evidence {
	switch {
	case !t.Type.IsConnect() || !Resembles(t.Octets, length):
		return proto.Opaque
	case !hasUsualBits(t):
		return proto.Opaque
	case t.Type == tpdu.CR && t.HasFixedPart && t.DstRef == 0:
		return proto.Request
	}
	return proto.Sound
}

// hasUsualBits reports whether the bits that a receiver ignores are as senders set them.
func hasUsualBits(t *tpdu.TPDU) bool {
	switch t.Type {
	case tpdu.CR, tpdu.CC:
		return t.Class <= tpdu.HighestClass
	case tpdu.AK, tpdu.RJ:
		return t.Format == tpdu.Normal || t.CodeBits() == 0
	case tpdu.DT:
		return t.CodeBits() <= 1 // the request for acknowledgement of later editions
	default:
		return t.CodeBits() == 0
	}
}

// takeNegotiation removes and returns the variable part of a CR or CC if RDP
// has put its own negotiation there.
func takeNegotiation(t *tpdu.TPDU) []byte {
	mayHoldIt := t.Type.IsConnect() && t.Class == 0 && len(t.Variable) > 0
	if !mayHoldIt || !payload.IsNegotiation(t.Variable) {
		return nil
	}
	negotiation := t.Variable
	t.Variable = nil
	if t.Fault == tpdu.ParameterPastEnd {
		t.Fault = tpdu.NoFault
	}
	return negotiation
}

// Resembles reports whether the first octets of a TPDU of that length start as a
// CR, CC or class 0 DT does, even if they do not parse.
func Resembles(octets []byte, length int) bool {
	if len(octets) <= tpdu.CodeAt {
		return false
	}
	headerSize := int(octets[tpdu.LengthIndicatorAt]) + 1
	code := octets[tpdu.CodeAt]
	if code == byte(tpdu.DT)<<4 {
		return headerSize == tpdu.ShortSize
	}
	return tpdu.Type(code>>4).IsConnect() && headerSize == length && length >= tpdu.ConnectSize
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
	var t tpdu.TPDU
	t.Parse(octets, false)

	parses := t.Fault == tpdu.NoFault || cut && t.Fault == tpdu.HeaderPastEnd
	startsAsCR := t.Type == tpdu.CR && t.DstRef == 0
	readable := parses || startsAsCR
	return Route{
		Length:    len(t.Octets),
		Number:    t.Number,
		DstRef:    t.DstRef,
		SrcRef:    t.SrcRef,
		Role:      roleOf(&t),
		Plausible: t.HasFixedPart && hasUsualBits(&t) && readable,
	}
}

func roleOf(t *tpdu.TPDU) Role {
	switch {
	case !t.HasFixedPart || t.Format == tpdu.Short:
		return Unaddressed
	case t.Type == tpdu.UD:
		return Connectionless
	case t.Type == tpdu.CR:
		return Request
	case t.Type == tpdu.CC:
		return Confirm
	case t.IsRefusal():
		return Refusal
	}
	return Addressed
}
