package process

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
)

var root = fields.Root()

// The fields of a value record that follow its envelope.
var (
	OperationField = root.Enum("operation", "How the value came to be sent",
		[]string{Read: "read", Write: "write", Control: "control", Reported: "report"})
	NameField     = root.Text("name", "The S7 address or the MMS name, down to the component")
	DataTypeField = root.Text("data_type", "The type that the request, the tag or MMS gives")
	TagField      = root.Text("tag", "The name from --tags")
	ValueField    = root.Text("value", "The whole value, as text")
	NumberField   = root.Real("number", "The value, if it is a finite number; a boolean is 0 or 1")
	MeaningField  = root.Text("value_text", "What the value means: a quality's flags, a position, an originator")
	ReasonField   = root.Text("reason", "Why a report includes it")
	ReportField   = root.Text("report", "The report's id")
	ErrorField    = root.Text("error", "Why the item was refused")
)

// Fields returns those fields, in the order of the JSON keys.
func Fields() []*record.Field { return root.Children }

// Record makes the value's record with b, which must be Detailed.
func (v *Value) Record(b *fields.Builder, at Place) *record.Record {
	b.Start(nil)
	b.Number(OperationField, int(v.Operation), nil)
	addText(b, NameField, v.Name)
	addString(b, DataTypeField, v.DataType)
	addString(b, TagField, v.Tag)
	if text, ok := v.Text(); ok {
		b.Text(ValueField, text, nil)
	}
	if number, ok := v.Number(); ok {
		b.Real(NumberField, number, nil)
	}
	addText(b, MeaningField, v.Meaning)
	addText(b, ReasonField, v.Reason)
	addText(b, ReportField, v.Report)
	addString(b, ErrorField, v.Error)
	at.FillEnvelope(&b.Record)
	return &b.Record
}

// FillEnvelope makes r a value record of that place.
func (at Place) FillEnvelope(r *record.Record) {
	r.Kind = record.ProcessValue
	r.Ends = at.Ends
	r.From = at.From
	r.Frame = at.Frame
	r.Time = at.Time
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
