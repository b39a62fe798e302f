// Package cotp decodes and checks the ISO transport protocol (RFC 905), as it
// runs on TCP (RFC 983, 1006, 2126), on X.25 and on datagrams (RFC 1007, 1008).
package cotp

import "encoding/binary"

// kind is the TPDU code (RFC 905 §13.1).
type kind uint8

const (
	ed kind = 0x1
	ea kind = 0x2
	ud kind = 0x4 // ISO 8602
	rj kind = 0x5
	ak kind = 0x6
	er kind = 0x7
	dr kind = 0x8
	dc kind = 0xc
	cc kind = 0xd
	cr kind = 0xe
	dt kind = 0xf
)

var kindNames = [16]string{ed: "ED", ea: "EA", ud: "UD", rj: "RJ", ak: "AK", er: "ER", dr: "DR", dc: "DC", cc: "CC", cr: "CR", dt: "DT"}

func (k kind) String() string { return kindNames[k] }

// carriesData reports whether user data follows the header. Such a TPDU is the
// last of a concatenation (RFC 905 §6.4).
func (k kind) carriesData() bool {
	return k == dt || k == ed || k == cr || k == cc || k == dr || k == ud
}

// layout is the shape of a numbered TPDU's fixed part.
type layout uint8

const (
	unnumbered layout = iota
	short             // classes 0 and 1: no reference
	normal
	extended
	version1 // RFC 983: two octets that mean nothing
)

// fault is why a header does not parse.
type fault uint8

const (
	sound fault = iota
	tooShort
	unknownKind
	pastEnd
	badIndicator
	parameterPastEnd
)

// Bits of the class and option octet of a CR or CC (RFC 905 §13.3.3).
const (
	extendedBit      = 0x02
	noFlowControlBit = 0x01
)

const (
	eotBit            = 0x80
	reservedIndicator = 0xff
)

// tpdu is one parsed TPDU. Its slices are cut from octets.
type tpdu struct {
	octets   []byte
	variable []byte
	data     []byte
	number   uint32
	credit   uint16
	dstRef   uint16
	srcRef   uint16
	// detail is the class and options of a CR or CC, the reason of a DR or the cause of an ER.
	detail byte
	kind   kind
	layout layout
	fault  fault
	eot    bool
	fixed  bool // the fixed part was read, even if there is a fault
}

func (t *tpdu) class() int { return int(t.detail >> 4) }

func (t *tpdu) hasDstRef() bool { return t.layout != short && t.layout != version1 && t.kind != ud }

func (t *tpdu) hasSrcRef() bool { return t.kind == cr || t.kind == cc || t.kind == dr || t.kind == dc }

// parse reads the first TPDU of octets, and returns those concatenated after it.
func (t *tpdu) parse(octets []byte, rfc983 bool) (rest []byte) {
	*t = tpdu{octets: octets}
	if len(octets) < 2 {
		t.fault = tooShort
		return nil
	}
	indicator := int(octets[0])
	t.kind = kind(octets[1] >> 4)
	size := t.shape(indicator, rfc983)
	switch {
	case size == 0:
		t.fault = unknownKind
		return nil
	case indicator+1 < size || indicator == reservedIndicator:
		t.fault = badIndicator
		return nil
	case len(octets) < size:
		t.fault = pastEnd
		return nil
	}
	t.readFixed()
	if indicator >= len(octets) {
		t.variable, t.fault = octets[size:], pastEnd
		return nil
	}
	t.variable = octets[size : indicator+1]
	if len(t.variable) > 0 && !parametersFit(t.variable) {
		t.fault = parameterPastEnd
	}
	if t.kind.carriesData() {
		t.data = octets[indicator+1:]
		return nil
	}
	t.octets = octets[:indicator+1]
	return octets[indicator+1:]
}

// shape sets the layout, and returns the size of the fixed part with its length
// indicator, or 0 for an unknown code. The indicator alone tells the format, so
// no CR is needed: the parameters of numbered TPDUs all have even sizes.
func (t *tpdu) shape(indicator int, rfc983 bool) int {
	switch t.kind {
	case cr, cc, dr:
		return 7
	case dc:
		return 6
	case er:
		return 5
	case ud:
		return 2
	case dt, ed:
		if indicator == 2 {
			t.layout = short
			return 3
		}
		if rfc983 {
			t.layout = version1
			return 4
		}
	case ea, ak, rj:
	default:
		return 0
	}
	if t.layout = normal; indicator%2 == 0 || indicator < 7 {
		return 5
	}
	if t.layout = extended; t.kind == ak || t.kind == rj {
		return 10
	}
	return 8
}

func (t *tpdu) readFixed() {
	o := t.octets
	t.fixed = true
	switch t.layout {
	case short:
		t.number, t.eot = uint32(o[2]&^eotBit), o[2]&eotBit != 0
	case version1:
		t.eot = true // every DT is a whole TSDU (RFC 983 §6)
	case normal:
		t.dstRef, t.credit = binary.BigEndian.Uint16(o[2:]), uint16(o[1]&0x0f)
		t.number, t.eot = uint32(o[4]&^eotBit), o[4]&eotBit != 0
	case extended:
		t.dstRef = binary.BigEndian.Uint16(o[2:])
		t.number, t.eot = binary.BigEndian.Uint32(o[4:])&^(eotBit<<24), o[4]&eotBit != 0
		if t.kind == ak || t.kind == rj {
			t.credit = binary.BigEndian.Uint16(o[8:])
		}
	case unnumbered:
		t.readUnnumbered()
	}
}

func (t *tpdu) readUnnumbered() {
	o := t.octets
	if t.hasDstRef() {
		t.dstRef = binary.BigEndian.Uint16(o[2:])
	}
	if t.hasSrcRef() {
		t.srcRef = binary.BigEndian.Uint16(o[4:])
	}
	switch t.kind {
	case cr, cc, dr:
		t.credit, t.detail = uint16(o[1]&0x0f), o[6]
	case er:
		t.detail = o[4]
	default:
	}
}
