package proto

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// MaxRepeats is how many findings of one id get a record in one flow. More are only counted.
const MaxRepeats = 100

// Out writes the records of an analyzer, and says where the current PDU came from.
type Out struct {
	Flow  *Flow
	From  record.Side
	Time  int64
	Frame uint64
	// Partial is set if only the start of the PDU was captured.
	Partial bool
	// Ahead is set if the sender had received octets that have not been seen
	// here, or if its peer was not captured at all. Learn from such a PDU, but do
	// not check it against what the peer sent.
	Ahead bool
	// Urgent is set if a segment that carried the PDU had URG.
	Urgent bool
	// Detailed is false if nobody reads the fields: the methods that add them
	// then do nothing, and work that only serves them can be skipped.
	Detailed bool

	Totals record.Totals

	emit      func(*record.Record)
	rec       record.Record
	in        record.Buffer
	open      []int // indexes of the values not yet closed
	inPDU     bool
	discarded bool
	pending   []pendingFinding
	room      [roomSize]byte
	phrase    phrase
	texts     []byte
	finding   record.Record
	wantPDUs  bool
}

type pendingFinding struct {
	rule       *record.Rule
	severity   record.Severity
	from       record.Side
	frame      uint64
	time       int64
	start, end int // in Out.texts
}

// NewOut returns an Out that passes records to emit; PDUs only if wantPDUs.
func NewOut(emit func(*record.Record), wantPDUs bool) *Out {
	return &Out{emit: emit, wantPDUs: wantPDUs, Detailed: wantPDUs}
}

// Begin starts the record of a PDU.
func (o *Out) Begin(wire []byte) {
	o.inPDU = true
	o.Flow.Octets[o.From] += uint64(len(wire))
	o.Flow.Memory.messages.recycle()
	o.Flow.Memory.Requests.recycle()
	if o.Detailed {
		o.reset(wire)
	}
}

func (o *Out) reset(wire []byte) {
	o.rec.Values, o.open, o.in = o.rec.Values[:0], o.open[:0], record.Wire
	buffers := &o.rec.Buffers
	buffers[record.Wire], buffers[record.Message], buffers[record.TSDU] = wire, nil, nil
	buffers[record.Strings] = buffers[record.Strings][:0]
}

// End emits the PDU, and then the findings that it caused.
func (o *Out) End() {
	if !o.discarded {
		o.Flow.PDUs[o.From]++
		o.Totals.PDUs++
	}
	if o.Detailed && !o.discarded {
		r := &o.rec
		r.Kind, r.From, r.Partial, r.Ends, r.Time, r.Frame = record.PDU, o.From, o.Partial, o.Flow.Ends, o.Time, o.Frame
		o.emit(r)
	}
	o.inPDU, o.discarded = false, false
	if len(o.pending) > 0 {
		o.flushFindings()
	}
}

// Discard says that the octets given to Begin are no PDU after all. End then emits only the findings.
func (o *Out) Discard() { o.discarded = true }

// Mark is a place in the record being written.
type Mark struct {
	values int
	in     record.Buffer
}

// Mark returns the place after the layers written so far.
func (o *Out) Mark() Mark { return Mark{len(o.rec.Values), o.in} }

// Again ends the record and begins another with the same layers up to mark,
// for the next of several PDUs in one carrier.
func (o *Out) Again(mark Mark) {
	o.End()
	o.inPDU = true
	o.rec.Values, o.in, o.rec.Buffers[record.TSDU] = o.rec.Values[:mark.values], mark.in, nil
}

// EmitFlow emits the record of the current flow; describe adds its protocol's fields.
func (o *Out) EmitFlow(report *record.Report, start int64, describe func(*Out)) {
	o.Detailed = true
	o.reset(nil)
	describe(o)
	r := &o.rec
	r.Kind, r.From, r.Partial, r.Ends, r.Time, r.Frame = record.Flow, record.Client, false, o.Flow.Ends, start, o.Flow.Ends.Flow
	r.Report = report
	o.emit(r)
	r.Report, o.Detailed = nil, o.wantPDUs
}

// Report raises a finding about the current PDU, or outside one, about the current frame.
func (o *Out) Report(rule *record.Rule, format string, args ...any) {
	o.ReportAs(rule.Severity, rule, format, args...)
}

// ReportEarlier raises a finding about an earlier frame, which only what came after could judge.
func (o *Out) ReportEarlier(from record.Side, frame uint64, time int64, rule *record.Rule, format string, args ...any) {
	o.report(pendingFinding{rule: rule, severity: rule.Severity, from: from, frame: frame, time: time}, format, args...)
}

// ReportAs is Report with a severity other than the rule's usual one.
func (o *Out) ReportAs(severity record.Severity, rule *record.Rule, format string, args ...any) {
	o.report(pendingFinding{rule: rule, severity: severity, from: o.From, frame: o.Frame, time: o.Time}, format, args...)
}

func (o *Out) report(finding pendingFinding, format string, args ...any) {
	o.Totals.Findings[finding.severity]++
	count := o.Flow.tally(finding.rule, finding.severity)
	if count > MaxRepeats {
		return
	}
	finding.start = len(o.texts)
	o.texts = fmt.Appendf(o.texts, format, args...)
	if count == MaxRepeats {
		o.texts = append(o.texts, " (more of these in this flow are only counted)"...)
	}
	finding.end = len(o.texts)
	o.pending = append(o.pending, finding)
	if !o.inPDU {
		o.flushFindings()
	}
}

func (o *Out) flushFindings() {
	for _, p := range o.pending {
		o.finding = record.Record{
			Kind: record.Finding, From: p.from, Ends: o.Flow.Ends, Time: p.time, Frame: p.frame,
			Rule: p.rule, Severity: p.severity, Text: o.texts[p.start:p.end],
		}
		o.emit(&o.finding)
	}
	o.pending, o.texts = o.pending[:0], o.texts[:0]
}

func (f *Flow) tally(rule *record.Rule, severity record.Severity) uint64 {
	for i := range f.Findings {
		if t := &f.Findings[i]; t.Rule == rule {
			t.Count++
			t.Worst = max(t.Worst, severity)
			return t.Count
		}
	}
	f.Findings = append(f.Findings, record.Tally{Rule: rule, Worst: severity, Count: 1})
	return 1
}
