// Package process defines a process value: one row of --values.
package process

import (
	"encoding/hex"
	"math"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// Operation says how a value came to be on the wire.
type Operation uint8

// The operations.
const (
	Read Operation = iota
	Write
	Control  // a write to an IEC 61850 control object
	Reported // sent unasked
)

func (o Operation) String() string { return OperationField.NameOf(uint64(o)) }

// Place is the PDU that carried a value.
type Place struct {
	Ends  *record.Ends
	Frame uint64
	Time  int64
	From  record.Side
}

// Value is one row. Empty members are left out. Keep one and use it again,
// since its Set methods keep their buffer.
type Value struct {
	// Frame, Time and From are those of the PDU that carried the value, if that is not the current one.
	Frame uint64
	Time  int64
	From  record.Side

	Operation Operation
	Name      []byte
	// DataType is a name of our own, and never text from the wire.
	DataType string
	Tag      string
	Meaning  []byte // value_text
	Reason   []byte
	Report   []byte
	Error    string

	text   []byte
	number float64
	form   form
}

// form says what a Value holds.
type form uint8

const (
	nothing form = iota
	anyText
	// code is a text of our own making, such as a bit string, a time or hex.
	code
	boolean
	double
	// single has 32 bits. Its number is that of its text, so that 49.915 does not become 49.915000915527344.
	single
)

// Reset starts a new row, and keeps the buffers.
func (v *Value) Reset(operation Operation) {
	*v = Value{
		Operation: operation,
		Name:      v.Name[:0],
		Meaning:   v.Meaning[:0],
		Reason:    v.Reason[:0],
		Report:    v.Report[:0],
		text:      v.text[:0],
	}
}

// Clear takes the value away, as for an item that was refused.
func (v *Value) Clear() { v.set(nothing, v.text[:0]) }

// Text returns the value as text, if it has one.
func (v *Value) Text() ([]byte, bool) { return v.text, v.form != nothing }

// Number returns the value, if it is a finite number. A boolean is 0 or 1.
func (v *Value) Number() (float64, bool) {
	if v.form == nothing || v.form == anyText || v.form == code {
		return 0, false
	}
	if v.form == single {
		x, _ := strconv.ParseFloat(string(v.text), 64)
		return x, true
	}
	return v.number, true
}

// IsPlainNumber reports whether the text is a number without an exponent, and just what Number would be printed as.
func (v *Value) IsPlainNumber() bool {
	if v.form != double && v.form != single {
		return false
	}
	const smallest, largest = 1e-5, 1e15 // well within what 64 bits hold, and what is printed without an exponent
	size := math.Abs(v.number)
	return size == 0 || size > smallest && size < largest
}

// IsBare reports whether the text is surely a number, or a word of our own making that no format needs to escape.
func (v *Value) IsBare() bool { return v.form != anyText }

// Room returns a buffer in which to make the text for SetCode.
func (v *Value) Room() []byte { return v.text[:0] }

// SetCode sets a text that was appended to Room. It starts with a digit or a letter, and has only those and "-:.".
func (v *Value) SetCode(text []byte) { v.set(code, text) }

// SetText sets any text.
func (v *Value) SetText(text []byte) { v.set(anyText, append(v.Room(), text...)) }

// SetOctets sets octets, which are shown in hex.
func (v *Value) SetOctets(octets []byte) { v.SetCode(hex.AppendEncode(v.Room(), octets)) }

// SetBool sets a boolean.
func (v *Value) SetBool(set bool) {
	v.number = 0
	if set {
		v.number = 1
	}
	v.set(boolean, strconv.AppendBool(v.Room(), set))
}

// SetInt sets a signed number.
func (v *Value) SetInt(n int64) {
	v.number = float64(n)
	v.set(double, digits.AppendSigned(v.Room(), n))
}

// SetUint sets an unsigned number.
func (v *Value) SetUint(n uint64) {
	v.number = float64(n)
	v.set(double, digits.Append(v.Room(), n))
}

// SetFloat sets a floating-point number that had 32 or 64 bits on the wire.
func (v *Value) SetFloat(x float64, bits int) {
	v.number = x
	text := digits.AppendReal(v.Room(), x, bits)
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		v.set(anyText, text)
	case bits == 32:
		v.set(single, text)
	default:
		v.set(double, text)
	}
}

func (v *Value) set(form form, text []byte) {
	v.form = form
	v.text = text
}
