// Package mmstype describes the shape of an MMS variable, wherever that was
// learned: from the device, from a standard or from an SCL file.
package mmstype

import "bytes"

// Kind is the tag number of a type of Data (ISO 9506-2 §14.4.2).
type Kind uint8

// The kinds. Any stands for a type that is not known.
const (
	Any Kind = iota
	Array
	Structure
	Boolean
	BitString
	Integer
	Unsigned
	Float
	Real
	OctetString
	VisibleString
	GeneralizedTime
	BinaryTime
	BCD
	BooleanArray
	ObjectID
	MMSString
	UTCTime
)

var kindNames = [...]string{
	Array:           "array",
	Structure:       "structure",
	Boolean:         "boolean",
	BitString:       "bit-string",
	Integer:         "integer",
	Unsigned:        "unsigned",
	Float:           "floating-point",
	Real:            "real",
	OctetString:     "octet-string",
	VisibleString:   "visible-string",
	GeneralizedTime: "generalized-time",
	BinaryTime:      "binary-time",
	BCD:             "bcd",
	BooleanArray:    "boolean-array",
	ObjectID:        "object-identifier",
	MMSString:       "mms-string",
	UTCTime:         "utc-time",
}

// String returns "" for a kind that has no name.
func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return ""
	}
	return kindNames[k]
}

// Admits reports whether data of another kind may stand where this one is
// declared. Devices mix up signed and unsigned, and the two kinds of string.
func (k Kind) Admits(sent Kind) bool {
	switch k {
	case Any:
		return true
	case Integer, Unsigned:
		return sent == Integer || sent == Unsigned
	case VisibleString, MMSString:
		return sent == VisibleString || sent == MMSString
	}
	return sent == k
}

// Type is a variable, or one of its components.
type Type struct {
	Name string // of a component
	Kind Kind
	// Parts holds the components of a Structure, or the one element type of an Array.
	Parts []Type
	// Words names the values of an enumeration, or of a string of two bits.
	Words map[int64]string
}

// Positions names the states of a switch (IEC 61850-7-3, Dbpos).
var Positions = map[int64]string{0: "intermediate", 1: "off/open", 2: "on/closed", 3: "bad state"}

// StepCommands names the commands to a tap changer (IEC 61850-7-3, Tcmd).
var StepCommands = map[int64]string{0: "stop", 1: "lower", 2: "higher"}

// Separators holds the characters that start a step of a path.
const Separators = "$[("

// Find follows a path such as "$ST$Pos$q" or "$har[2]$mag". It returns nil if there is no such part.
func (t *Type) Find(path []byte) *Type {
	for t != nil && len(path) > 0 {
		end := 1
		for end < len(path) && !isSeparator(path[end]) {
			end++
		}
		t = t.step(path[:end])
		path = path[end:]
	}
	return t
}

func isSeparator(c byte) bool { return c == '$' || c == '[' || c == '(' }

func (t *Type) step(step []byte) *Type {
	if step[0] == '$' {
		return t.component(step[1:])
	}
	if t.Kind != Array {
		return nil
	}
	isRange := bytes.Contains(step, []byte(".."))
	if isRange {
		return t
	}
	return &t.Parts[0]
}

func (t *Type) component(name []byte) *Type {
	if t.Kind != Structure {
		return nil
	}
	for i := range t.Parts {
		if t.Parts[i].Name == string(name) {
			return &t.Parts[i]
		}
	}
	return nil
}
