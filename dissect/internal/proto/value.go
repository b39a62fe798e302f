package proto

import (
	"encoding/hex"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
)

// Operation says how a process value came to be on the wire.
type Operation uint8

// The operations.
const (
	Read Operation = iota
	Write
	Control  // a write to an IEC 61850 control object
	Reported // sent unasked
)

var (
	valueRoot      = fields.Root()
	operationField = valueRoot.Enum("operation", "How the value came to be sent",
		[]string{Read: "read", Write: "write", Control: "control", Reported: "report"})
	nameField      = valueRoot.Text("name", "The S7 address or the MMS name, down to the component")
	dataTypeField  = valueRoot.Text("data_type", "The type that the request, the tag or MMS gives")
	tagField       = valueRoot.Text("tag", "The name from --tags")
	valueField     = valueRoot.Text("value", "The whole value, as text")
	numberField    = valueRoot.Real("number", "The value, if it is a finite number; a boolean is 0 or 1")
	valueTextField = valueRoot.Text("value_text", "What the value means: a quality's flags, a position, an originator")
	reasonField    = valueRoot.Text("reason", "Why a report includes it")
	reportField    = valueRoot.Text("report", "The report's id")
	errorField     = valueRoot.Text("error", "Why the item was refused")
)

// ValueFields returns the fields of a value record that follow its envelope.
func ValueFields() []*record.Field { return valueRoot.Children }

// ProcessValue is one row of --values. Empty members are left out. Keep one and
// use it again, since its Set methods keep their buffer.
type ProcessValue struct {
	// Frame, Time and From are those of the PDU that carried the value, if that is not the current one.
	Frame uint64
	Time  int64
	From  record.Side

	Operation Operation
	Name      []byte
	DataType  string
	Tag       string
	Meaning   []byte // value_text
	Reason    []byte
	Report    []byte
	Error     string

	text      []byte
	number    float64
	hasText   bool
	hasNumber bool
}

// Reset starts a new row, and keeps the buffers.
func (v *ProcessValue) Reset(operation Operation) {
	*v = ProcessValue{
		Operation: operation,
		Name:      v.Name[:0],
		Meaning:   v.Meaning[:0],
		Reason:    v.Reason[:0],
		Report:    v.Report[:0],
		text:      v.text[:0],
	}
}

// Clear takes the value away, as for an item that was refused.
func (v *ProcessValue) Clear() {
	v.hasText = false
	v.hasNumber = false
}

// Text returns the value as text, if it has one.
func (v *ProcessValue) Text() ([]byte, bool) { return v.text, v.hasText }

// Number returns the value, if it is a number.
func (v *ProcessValue) Number() (float64, bool) { return v.number, v.hasNumber }

// SetText sets a string, a bit string or a time.
func (v *ProcessValue) SetText(text []byte) { v.setText(append(v.text[:0], text...)) }

// SetOctets sets octets, which are shown in hex.
func (v *ProcessValue) SetOctets(octets []byte) { v.setText(hex.AppendEncode(v.text[:0], octets)) }

// SetBool sets a boolean.
func (v *ProcessValue) SetBool(set bool) {
	number := 0.0
	if set {
		number = 1
	}
	v.setNumber(strconv.AppendBool(v.text[:0], set), number)
}

// SetInt sets a signed number.
func (v *ProcessValue) SetInt(n int64) { v.setNumber(strconv.AppendInt(v.text[:0], n, 10), float64(n)) }

// SetUint sets an unsigned number.
func (v *ProcessValue) SetUint(n uint64) {
	v.setNumber(strconv.AppendUint(v.text[:0], n, 10), float64(n))
}

// SetFloat sets a floating-point number that had 32 or 64 bits on the wire.
func (v *ProcessValue) SetFloat(x float64, bits int) {
	text := AppendFloat(v.text[:0], x, bits)
	if bits == 32 {
		x, _ = strconv.ParseFloat(string(text), 64) // so that 49.915 does not become 49.915000915527344
	}
	v.setNumber(text, x)
}

// AppendFloat appends the shortest text that reads back as x, with an exponent only if it is huge or tiny.
func AppendFloat(dst []byte, x float64, bits int) []byte {
	const tiny, huge = 1e-6, 1e21
	size := max(x, -x)
	isTiny := x != 0 && size < tiny
	if isTiny || size >= huge {
		return strconv.AppendFloat(dst, x, 'e', -1, bits)
	}
	return strconv.AppendFloat(dst, x, 'f', -1, bits)
}

func (v *ProcessValue) setText(text []byte) {
	v.text = text
	v.hasText = true
	v.hasNumber = false
}

func (v *ProcessValue) setNumber(text []byte, number float64) {
	v.setText(text)
	v.number = number
	v.hasNumber = true
}

// EmitValue emits a value record. Call it only if WantValues is set.
func (o *Out) EmitValue(v *ProcessValue) {
	b := &o.values
	b.Start(nil)
	b.Number(operationField, int(v.Operation), nil)
	addText(b, nameField, v.Name)
	addString(b, dataTypeField, v.DataType)
	addString(b, tagField, v.Tag)
	if v.hasText {
		b.Text(valueField, v.text, nil)
	}
	if v.hasNumber {
		b.Real(numberField, v.number, nil)
	}
	addText(b, valueTextField, v.Meaning)
	addText(b, reasonField, v.Reason)
	addText(b, reportField, v.Report)
	addString(b, errorField, v.Error)

	r := &b.Record
	r.Kind = record.ProcessValue
	r.Ends = o.Flow.Ends
	r.From = o.From
	r.Frame = o.Frame
	r.Time = o.Time
	if v.Frame != 0 {
		r.From = v.From
		r.Frame = v.Frame
		r.Time = v.Time
	}
	o.emit(r)
}

func addText(b *fields.Builder, f fields.Field, text []byte) {
	if len(text) > 0 {
		b.Text(f, text, nil)
	}
}

func addString(b *fields.Builder, f fields.Field, text string) {
	if text != "" {
		b.String(f, text, nil)
	}
}
