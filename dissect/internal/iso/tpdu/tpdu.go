// Package tpdu parses the TPDUs of ISO transport (RFC 905 §13). It keeps no
// state; package cotp follows the connections.
package tpdu

import "encoding/binary"

// Type is the TPDU code (RFC 905 §13.1).
type Type uint8

// The TPDU types.
const (
	ED Type = 0x1
	EA Type = 0x2
	UD Type = 0x4 // ISO 8602
	RJ Type = 0x5
	AK Type = 0x6
	ER Type = 0x7
	DR Type = 0x8
	DC Type = 0xc
	CC Type = 0xd
	CR Type = 0xe
	DT Type = 0xf
)

// TypeNames is indexed by Type. An undefined code has no name.
var TypeNames = [16]string{
	ED: "ED", EA: "EA", UD: "UD", RJ: "RJ", AK: "AK", ER: "ER", DR: "DR", DC: "DC", CC: "CC", CR: "CR", DT: "DT",
}

func (t Type) String() string { return TypeNames[t] }

// CarriesData reports whether user data follows the header. Such a TPDU is the
// last of a concatenation (RFC 905 §6.4).
func (t Type) CarriesData() bool {
	return t == DT || t == ED || t == CR || t == CC || t == DR || t == UD
}

// IsConnect reports whether the type is CR or CC.
func (t Type) IsConnect() bool { return t == CR || t == CC }

// GrantsCredit reports whether the type is AK or RJ.
func (t Type) GrantsCredit() bool { return t == AK || t == RJ }

// Format is the shape of a numbered TPDU's fixed part.
type Format uint8

// The formats.
const (
	Unnumbered Format = iota
	Short             // classes 0 and 1: no reference
	Normal
	Extended
	Version1 // RFC 983: two octets that mean nothing
)

// Fault is why a header does not parse.
type Fault uint8

// The faults.
const (
	NoFault Fault = iota
	TooShort
	UnknownType
	HeaderPastEnd
	BadLengthIndicator
	ParameterPastEnd
)

// Offsets in the fixed part (RFC 905 §13.3 to §13.12).
const (
	LengthIndicatorAt = 0
	CodeAt            = 1
	DstRefAt          = 2
	SrcRefAt          = 4
	ClassAt           = 6 // CR and CC
	ReasonAt          = 6 // DR
	CauseAt           = 4 // ER
	ShortNumberAt     = 2
	NumberAt          = 4
	ExtendedCreditAt  = 8
)

// Sizes of the fixed part, with its length indicator.
const (
	unitDataSize    = 2
	ShortSize       = 3
	version1Size    = 4
	normalSize      = 5
	errorSize       = 5
	confirmSize     = 6 // DC
	ConnectSize     = 7 // CR, CC and DR
	extendedSize    = 8
	extendedAckSize = 10
)

// Bits of the class and option octet of a CR or CC (RFC 905 §13.3.3).
const (
	NoFlowControlBit   = 0x01
	ExtendedBit        = 0x02
	ReservedOptionBits = 0x0c
)

// HighestClass is the last of the protocol classes.
const HighestClass = 4

const (
	lowNibble               = 0x0f
	eotBit                  = 0x80
	reservedLengthIndicator = 0xff
)

// TPDU is one parsed TPDU. Its slices are cut from the octets that were parsed.
type TPDU struct {
	Octets   []byte
	Variable []byte
	Data     []byte

	Number uint32
	Credit uint16
	DstRef uint16
	SrcRef uint16

	Class   uint8 // CR and CC
	Options byte  // CR and CC: the bits beside the class
	Reason  byte  // a DR's reason, or an ER's cause
	EOT     bool

	Type   Type
	Format Format
	Fault  Fault
	// HasFixedPart is set if the fixed part was read, even if there is a fault.
	HasFixedPart bool
}

// HasDstRef reports whether the TPDU has a destination reference.
func (t *TPDU) HasDstRef() bool {
	return t.Format != Short && t.Format != Version1 && t.Type != UD
}

// HasSrcRef reports whether the TPDU has a source reference.
func (t *TPDU) HasSrcRef() bool {
	return t.Type == CR || t.Type == CC || t.Type == DR || t.Type == DC
}

// LengthIndicator returns the first octet.
func (t *TPDU) LengthIndicator() int { return int(t.Octets[LengthIndicatorAt]) }

// CodeBits returns the four bits that share an octet with the type.
func (t *TPDU) CodeBits() byte { return t.Octets[CodeAt] & lowNibble }

// IsRefusal reports whether a DR comes from an end that never assigned a
// reference (RFC 905 §6.6.3). Class 0 peers also release that way, so a DR with
// an ordinary reason does not count.
func (t *TPDU) IsRefusal() bool {
	return t.Type == DR && t.SrcRef == 0 && !IsOrderly(t.Reason)
}

// Parse reads the first TPDU of octets, and returns those concatenated after it.
func (t *TPDU) Parse(octets []byte, rfc983 bool) (rest []byte) {
	*t = TPDU{Octets: octets}
	if len(octets) <= CodeAt {
		t.Fault = TooShort
		return nil
	}
	t.Type = Type(octets[CodeAt] >> 4)
	t.Format = formatOf(t.Type, t.LengthIndicator(), rfc983)
	return t.read()
}

// ParseAs is Parse for a numbered TPDU whose format is known from its connection.
func (t *TPDU) ParseAs(octets []byte, format Format) (rest []byte) {
	*t = TPDU{Octets: octets, Type: Type(octets[CodeAt] >> 4), Format: format}
	return t.read()
}

// formatOf tells the format from the length indicator alone, so that no CR is
// needed: the standard parameters of numbered TPDUs all have even sizes.
func formatOf(typ Type, indicator int, rfc983 bool) Format {
	isData := typ == DT || typ == ED
	switch {
	case isData && indicator+1 == ShortSize:
		return Short
	case isData && rfc983:
		return Version1
	case !isData && typ != EA && !typ.GrantsCredit():
		return Unnumbered
	case indicator%2 == 0 || indicator+1 < extendedSize:
		return Normal
	}
	return Extended
}

var unnumberedSizes = [16]uint8{
	CR: ConnectSize, CC: ConnectSize, DR: ConnectSize, DC: confirmSize, ER: errorSize, UD: unitDataSize,
}

// fixedSize returns the size of the fixed part, or 0 for an unknown type.
func (t *TPDU) fixedSize() int {
	switch t.Format {
	case Short:
		return ShortSize
	case Version1:
		return version1Size
	case Normal:
		return normalSize
	case Extended:
		if t.Type.GrantsCredit() {
			return extendedAckSize
		}
		return extendedSize
	default:
		return int(unnumberedSizes[t.Type])
	}
}

func (t *TPDU) read() (rest []byte) {
	octets := t.Octets
	fixedSize := t.fixedSize()
	headerSize := t.LengthIndicator() + 1
	switch {
	case fixedSize == 0:
		t.Fault = UnknownType
		return nil
	case headerSize < fixedSize || t.LengthIndicator() == reservedLengthIndicator:
		t.Fault = BadLengthIndicator
		return nil
	case len(octets) < fixedSize:
		t.Fault = HeaderPastEnd
		return nil
	}

	t.readFixedPart()
	if headerSize > len(octets) {
		t.Variable = octets[fixedSize:]
		t.Fault = HeaderPastEnd
		return nil
	}
	t.Variable = octets[fixedSize:headerSize]
	if len(t.Variable) > 0 && !ParametersFit(t.Variable) {
		t.Fault = ParameterPastEnd
	}

	if t.Type.CarriesData() {
		t.Data = octets[headerSize:]
		return nil
	}
	t.Octets = octets[:headerSize]
	return octets[headerSize:]
}

func (t *TPDU) readFixedPart() {
	octets := t.Octets
	t.HasFixedPart = true
	switch t.Format {
	case Short:
		t.readNumberOctet(octets[ShortNumberAt])
	case Version1:
		t.EOT = true // every DT is a whole TSDU (RFC 983 §6)
	case Normal:
		t.DstRef = binary.BigEndian.Uint16(octets[DstRefAt:])
		t.Credit = uint16(t.CodeBits())
		t.readNumberOctet(octets[NumberAt])
	case Extended:
		t.DstRef = binary.BigEndian.Uint16(octets[DstRefAt:])
		t.Number = binary.BigEndian.Uint32(octets[NumberAt:]) & uint32(ExtendedNumbering)
		t.EOT = octets[NumberAt]&eotBit != 0
		if t.Type.GrantsCredit() {
			t.Credit = binary.BigEndian.Uint16(octets[ExtendedCreditAt:])
		}
	case Unnumbered:
		t.readUnnumbered()
	}
}

func (t *TPDU) readNumberOctet(octet byte) {
	t.Number = uint32(octet &^ eotBit)
	t.EOT = octet&eotBit != 0
}

func (t *TPDU) readUnnumbered() {
	octets := t.Octets
	if t.HasDstRef() {
		t.DstRef = binary.BigEndian.Uint16(octets[DstRefAt:])
	}
	if t.HasSrcRef() {
		t.SrcRef = binary.BigEndian.Uint16(octets[SrcRefAt:])
	}
	switch t.Type {
	case CR, CC:
		t.Credit = uint16(t.CodeBits())
		t.Class = octets[ClassAt] >> 4
		t.Options = octets[ClassAt] & lowNibble
	case DR:
		t.Reason = octets[ReasonAt]
	case ER:
		t.Reason = octets[CauseAt]
	default:
	}
}
