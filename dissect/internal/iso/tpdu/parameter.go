package tpdu

import (
	"encoding/binary"
	"iter"
	"slices"
)

// Parameter codes (RFC 905 §13.3.4 and later editions of ISO 8073).
const (
	ATNChecksumCode   = 0x08 // ICAO's 32-bit checksum
	AckTimeCode       = 0x85
	ErrorRateCode     = 0x86
	PriorityCode      = 0x87
	TransitDelayCode  = 0x88
	ThroughputCode    = 0x89
	SubsequenceCode   = 0x8a
	ReassignmentCode  = 0x8b
	ConfirmationCode  = 0x8c
	SelectiveAckCode  = 0x8f
	SizeCode          = 0xc0
	CallingTSAPCode   = 0xc1
	InvalidTPDUCode   = 0xc1 // in an ER
	CalledTSAPCode    = 0xc2
	ChecksumCode      = 0xc3
	VersionCode       = 0xc4
	ProtectionCode    = 0xc5
	OptionsCode       = 0xc6
	AlternativesCode  = 0xc7
	InformationCode   = 0xe0
	PreferredSizeCode = 0xf0
	InactivityCode    = 0xf2
)

// Bits of the additional option selection.
const (
	ExpeditedBit        = 0x01
	NoChecksumBit       = 0x02
	ReceiptBit          = 0x04
	NetworkExpeditedBit = 0x08
	SelectiveAckBit     = 0x10
	RequestAckBit       = 0x20
	NonBlockingBit      = 0x40
)

// Offsets in a flow control confirmation (RFC 905 §13.9.4).
const (
	ConfirmedSubsequenceAt = 4
	ConfirmedCreditAt      = 6
)

// Confirmation is the AK that a flow control confirmation repeats.
type Confirmation struct {
	LowerEdge           uint32
	Subsequence, Credit uint16
}

// ParseConfirmation reads the legal value of a flow control confirmation.
func ParseConfirmation(value []byte) Confirmation {
	return Confirmation{
		LowerEdge:   binary.BigEndian.Uint32(value),
		Subsequence: binary.BigEndian.Uint16(value[ConfirmedSubsequenceAt:]),
		Credit:      binary.BigEndian.Uint16(value[ConfirmedCreditAt:]),
	}
}

const (
	parameterHeaderSize = 2 // code and length
	preferredSizeUnit   = 128
	// RFC 905 stops at 2^13, but peers on TCP go on to what a TPKT can hold.
	minSizeExponent = 7
	maxSizeExponent = 16
)

// definition names a parameter and says what values it can have.
type definition struct {
	name  string
	legal func(value []byte) bool
}

var definitions = [256]definition{
	ATNChecksumCode:   {"ATN checksum", ofLength(4)},
	AckTimeCode:       {"acknowledge time", ofLength(2)},
	ErrorRateCode:     {"residual error rate", ofLength(3)},
	PriorityCode:      {"priority", ofLength(2)},
	TransitDelayCode:  {"transit delay", ofLength(8)},
	ThroughputCode:    {"throughput", ofLength(12, 24)},
	SubsequenceCode:   {"subsequence number", ofLength(2)},
	ReassignmentCode:  {"reassignment time", ofLength(2)},
	ConfirmationCode:  {"flow control confirmation", ofLength(8)},
	SelectiveAckCode:  {"selective acknowledgement", isPairs},
	SizeCode:          {"TPDU size", isSizeExponent},
	CallingTSAPCode:   {"calling TSAP", isAnything},
	CalledTSAPCode:    {"called TSAP", isAnything},
	ChecksumCode:      {"checksum", ofLength(2)},
	VersionCode:       {"version", ofLength(1)},
	ProtectionCode:    {"protection", isAnything},
	OptionsCode:       {"additional options", ofLength(1)},
	AlternativesCode:  {"alternative classes", isClasses},
	InformationCode:   {"additional information", isAnything},
	PreferredSizeCode: {"preferred TPDU size", isPreferredSize},
	InactivityCode:    {"inactivity timer", ofLength(4)},
}

func ofLength(lengths ...int) func([]byte) bool {
	return func(value []byte) bool { return slices.Contains(lengths, len(value)) }
}

func isAnything([]byte) bool { return true }

func isPairs(value []byte) bool { return len(value) > 0 && len(value)%2 == 0 }

func isSizeExponent(value []byte) bool {
	return len(value) == 1 && value[0] >= minSizeExponent && value[0] <= maxSizeExponent
}

func isPreferredSize(value []byte) bool { return len(value) <= 4 && BigEndian(value) > 0 }

func isClasses(value []byte) bool {
	for _, octet := range value {
		if AlternativeClass(octet) > HighestClass {
			return false
		}
	}
	return true
}

// AlternativeClass returns the class in an octet of the alternative classes.
func AlternativeClass(octet byte) uint8 {
	// RFC 1007 §4.4.2.2.1.2 writes class 2 in the low bits, where RFC 905 allows only zeros.
	const class2OfRFC1007 = 0x02
	if octet == class2OfRFC1007 {
		return 2
	}
	return octet >> 4
}

// ParameterName returns the name of a parameter, or "" if ISO 8073 does not define it.
func ParameterName(code byte) string { return definitions[code].name }

// IsDefined reports whether ISO 8073 defines a parameter.
func IsDefined(code byte) bool { return definitions[code].legal != nil }

// IsLegal reports whether a defined parameter can have that value.
func IsLegal(code byte, value []byte) bool { return definitions[code].legal(value) }

// BigEndian reads up to eight octets as a number.
func BigEndian(octets []byte) (n uint64) {
	for _, octet := range octets {
		n = n<<8 | uint64(octet)
	}
	return n
}

// Parameters yields the code and value of each whole parameter. RFC 983's
// TSAP attributes have the same form.
func Parameters(part []byte) iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		rest := part
		for len(rest) >= parameterHeaderSize {
			code := rest[0]
			end := parameterHeaderSize + int(rest[1])
			if end > len(rest) || !yield(code, rest[parameterHeaderSize:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// ParametersFit reports whether whole parameters fill part exactly.
func ParametersFit(part []byte) bool { return len(afterParameters(part)) == 0 }

// afterParameters returns what is left of part after its whole parameters.
func afterParameters(part []byte) []byte {
	used := 0
	for _, value := range Parameters(part) {
		used += parameterHeaderSize + len(value)
	}
	return part[used:]
}

// Parameter returns the value of a defined parameter, or nil if it has no legal
// one. Of several, the last counts (RFC 905 §13.2.3).
func (t *TPDU) Parameter(wanted byte) (found []byte) {
	for code, value := range Parameters(t.Variable) {
		if code == wanted && IsLegal(code, value) {
			found = value
		}
	}
	return found
}

// Has reports whether the TPDU has a defined parameter with a legal value.
func (t *TPDU) Has(code byte) bool { return len(t.Variable) > 0 && t.Parameter(code) != nil }

// Value returns a parameter that is one number, or 0 if it is absent.
func (t *TPDU) Value(code byte) uint64 { return BigEndian(t.Parameter(code)) }

// FirstUndefined returns the code of the first parameter that ISO 8073 does not define.
func (t *TPDU) FirstUndefined() (code byte, ok bool) {
	for code := range Parameters(t.Variable) {
		if !IsDefined(code) {
			return code, true
		}
	}
	return 0, false
}

// Size returns the TPDU size that a CR or CC names, or 0.
func (t *TPDU) Size() uint64 {
	value := t.Parameter(SizeCode)
	if value == nil {
		return 0
	}
	return 1 << value[0]
}

// PreferredSize returns the preferred TPDU size that a CR or CC names, or 0.
func (t *TPDU) PreferredSize() uint64 { return t.Value(PreferredSizeCode) * preferredSizeUnit }
