package proto

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/process"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// Out writes the records of an analyzer, and says where the current PDU came from.
type Out struct {
	fields.Builder

	Flow  *Flow
	From  record.Side
	Frame uint64
	// Time is the frame's, for printing. Take spans of time from Now.
	Time int64
	// ClockStep is how far the capture's clock has been set so far.
	ClockStep int64
	// Partial is set if only the start of the PDU was captured.
	Partial bool
	// Ahead is set if the sender had received octets that have not been seen
	// here, or if its peer was not captured at all. Learn from such a PDU, but do
	// not check it against what the peer sent.
	Ahead bool
	// Urgent is set if a segment that carried the PDU had URG.
	Urgent bool

	// WantValues is set if process values are printed.
	WantValues bool
	// Value is room for a layer to fill and pass to EmitValue.
	Value  process.Value
	Extras extras.Options
	Totals record.Totals

	emit      func(*record.Record)
	wantPDUs  bool
	inPDU     bool
	wire      []byte // the current PDU
	discarded bool
	findings  findingQueue
	values    fields.Builder
	room      [roomSize]byte
	phrase    phrase
}

// NewOut returns an Out that passes records to emit; PDUs only if wantPDUs.
func NewOut(emit func(*record.Record), wantPDUs bool) *Out {
	out := &Out{emit: emit, wantPDUs: wantPDUs}
	out.Detailed = wantPDUs
	out.values.Detailed = true
	return out
}

// WantsAllFields reports whether anybody reads the fields that the one-line summary leaves out. A
// layer may add them regardless; asking pays only for the commonest PDUs.
func (o *Out) WantsAllFields() bool { return o.Detailed && !o.Extras.OnlyLines }

// Now returns the current frame as an Event.
func (o *Out) Now() Event { return Event{Frame: o.Frame, Time: o.Time - o.ClockStep} }

// Begin starts the record of a PDU.
func (o *Out) Begin(wire []byte) {
	o.inPDU = true
	o.wire = wire
	o.Flow.Octets[o.From] += uint64(len(wire))
	o.Flow.Memory.messages.recycle()
	if o.Detailed {
		o.Start(wire)
	}
}

// End emits the PDU, and then the findings that it caused.
func (o *Out) End() {
	if !o.discarded {
		o.Flow.PDUs[o.From]++
		o.Totals.PDUs++
	}
	if o.Detailed && !o.discarded {
		r := &o.Record
		r.Kind = record.PDU
		r.From = o.From
		r.Partial = o.Partial
		r.Ends = o.Flow.Ends
		r.Time = o.Time
		r.Frame = o.Frame
		o.emit(r)
	}
	o.inPDU = false
	o.discarded = false
	if len(o.findings.pending) > 0 {
		o.flushFindings()
	}
}

// Discard says that the octets given to Begin are no PDU after all. End then emits only the findings.
func (o *Out) Discard() { o.discarded = true }

// Mark is a place in the record being written.
type Mark = fields.Mark

// Again ends the record and begins another with the same layers up to mark,
// for the next of several PDUs in one carrier.
func (o *Out) Again(mark Mark) {
	o.End()
	o.inPDU = true
	o.Rewind(mark)
}

// EmitFlow emits the record of the current flow; describe adds its protocol's fields.
func (o *Out) EmitFlow(report *record.Report, start int64, describe func(*Out)) {
	o.Detailed = true
	o.Start(nil)
	describe(o)

	r := &o.Record
	r.Kind = record.Flow
	r.From = record.Client
	r.Partial = false
	r.Ends = o.Flow.Ends
	r.Time = start
	r.Frame = o.Flow.Ends.Flow
	r.Report = report
	o.emit(r)

	r.Report = nil
	o.Detailed = o.wantPDUs
}

// EmitValue emits a process value. Call it only if WantValues is set.
func (o *Out) EmitValue(v *process.Value) {
	at := process.Place{Ends: o.Flow.Ends, Frame: o.Frame, Time: o.Time, From: o.From}
	if v.Frame != 0 {
		at = process.Place{Ends: o.Flow.Ends, Frame: v.Frame, Time: v.Time, From: v.From}
	}
	if o.Extras.OnValue != nil {
		o.Extras.OnValue(v, at)
		return
	}
	o.emit(v.Record(&o.values, at))
}

// Activity returns the current flow's, for a layer to add to.
func (o *Out) Activity() *activity.Flow {
	if o.Flow.Activity == nil {
		o.Flow.Activity = new(activity.Flow)
	}
	return o.Flow.Activity
}

// Changed notes a change that the device has accepted, for the verdict and the report.
// action is a constant in the past tense, as in activity.Change; object may be nil.
func (o *Out) Changed(action string, object []byte, asked Event) {
	o.Activity().AddChange(action, object, asked.Frame, asked.Time+o.ClockStep)
}

// Answered notes, for the report, that the current PDU answers a request after that many nanoseconds.
func (o *Out) Answered(waited int64) {
	if o.Extras.Report {
		o.Activity().Times.Add(o.Time, waited)
	}
}

// Secret says that octets of the current PDU are a password or the like. With
// Extras.Mask it overwrites them, so call it before adding fields from them.
func (o *Out) Secret(octets []byte) {
	if !o.Extras.Mask || len(octets) == 0 {
		return
	}
	if o.Extras.OnSecret != nil {
		o.Extras.OnSecret(extras.Secret{Octets: octets, PDU: o.wire, Ends: o.Flow.Ends, From: o.From})
	}
	for i := range octets {
		octets[i] = extras.Blank
	}
}
