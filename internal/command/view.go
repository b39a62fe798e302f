package command

import (
	"cmp"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/process"
	"github.com/tpktdump/tpktdump/internal/report"
)

// view picks the records to show among those of some host pairs, and formats them.
type view struct {
	run *run
	// One of format and ladders is set, unless nothing is printed.
	format  output.Format
	ladders *ladder.Printer
	// valueRows is set only where nothing else needs the records of values.
	valueRows *output.ValueRows
	// flowFilter is set where -Y picks whole flows.
	flowFilter *filter.FlowSelector
	selector   flowSelector // for -w, or nil
	inOrder    pipeline.InOrder
	// announced holds the open flows whose trouble has been printed.
	announced map[uint64]bool

	rows uint64
	// pastCount is set once -c has left out a row; the findings after it are left out too.
	pastCount bool
}

// flowSelector takes every record, and whether it asks for its flow to be written.
type flowSelector interface {
	Add(r *record.Record, matched bool)
}

// newView returns a view that holds about memory octets at most.
func (r *run) newView(memory int, taps taps, inOrder pipeline.InOrder) *view {
	v := &view{run: r, inOrder: inOrder, announced: map[uint64]bool{}}
	switch {
	case r.Layout == Silent || r.printsReport():
	case r.Layout == Ladder:
		v.ladders = ladder.NewPrinter(r.ladderText(), memory, r.Filter != nil)
	default:
		v.format = r.newFormat()
	}
	if r.selectsWholeFlows() && r.Filter != nil {
		v.flowFilter = r.Filter.NewFlowSelector()
	}
	if taps.newSelector != nil {
		v.selector = taps.newSelector(memory)
	}
	columns, hasColumns := v.format.(*output.Columns)
	if hasColumns && r.Filter == nil && v.selector == nil {
		v.valueRows = columns.ValueRows()
	}
	return v
}

func (r *run) newFormat() output.Format {
	text := output.TextOptions{Tree: r.Tree, HexDump: r.HexDump, Color: r.colored(), Times: r.Times}
	switch {
	case r.Layout == JSON:
		return &output.JSON{Bulk: r.HexDump}
	case r.Layout == Columns:
		return output.NewColumns(r.Rows, r.Columns, r.Dialect, r.Times)
	case r.Rows == record.Flow:
		return output.NewFlowTable(r.outputWidth(), text)
	case r.Rows == record.ProcessValue:
		return output.NewValueTable(text)
	default:
		return output.NewText(text)
	}
}

func (r *run) ladderText() ladder.Text {
	const widest = 160 // keeps the arrows short enough to follow on a wide terminal
	width := cmp.Or(r.outputWidth(), ladder.DefaultWidth)
	return ladder.Text{Width: min(width, widest), Charset: cells.LocaleCharset(), Times: r.Times}
}

// Append implements output.Format.
func (v *view) Append(dst []byte, r *record.Record) []byte {
	matched, flowMatched := v.matches(r)
	endsFlow := r.Kind == record.Flow && !r.Report.Provisional
	if endsFlow && flowMatched && v.run.reporter != nil {
		flow := report.FlowOf(r)
		v.inOrder(func() { v.run.reporter.flows.Add(flow) })
	}
	if v.selector != nil {
		v.selector.Add(r, v.asksForFlow(r, matched))
	}
	if v.isPastCount(r) {
		return dst
	}
	shown := matched && v.shows(r)
	if endsFlow {
		delete(v.announced, r.Ends.Flow)
	}
	if shown && r.Kind == v.run.Rows {
		v.rows++
		set(&v.run.showedRow)
	}
	if shown && r.Kind == record.Flow && v.run.Layout != Columns {
		set(&v.run.showedFlow)
	}
	if r.Kind == record.Finding && v.run.Rows == record.ProcessValue {
		v.sayIfAboutValues(r)
	}
	switch {
	case v.ladders != nil:
		return v.ladders.Append(dst, r, matched)
	case shown && v.format != nil:
		return v.format.Append(dst, r)
	default:
		return dst
	}
}

// TakesValues implements pipeline.ValueFormat.
func (v *view) TakesValues() bool { return v.valueRows != nil }

// AppendValue implements pipeline.ValueFormat.
func (v *view) AppendValue(dst []byte, value *process.Value, at process.Place) []byte {
	set(&v.run.showedRow)
	return v.valueRows.Append(dst, value, at)
}

// matches applies -Y: as the rows and -w need it, and to the whole flow that the record may end.
func (v *view) matches(r *record.Record) (matched, flowMatched bool) {
	if v.run.Filter == nil || r.Kind == record.Summary {
		return true, true
	}
	if v.flowFilter != nil {
		flowMatched = v.flowFilter.Match(r)
	}
	if v.run.Rows == record.Flow || v.run.printsReport() {
		matched = flowMatched
	} else {
		matched = v.run.Filter.Match(r)
	}
	if matched {
		set(&v.run.matchedAny)
	}
	return matched, flowMatched
}

// set spares the cores a write to what they share, if it would change nothing.
func set(flag *atomic.Bool) {
	if !flag.Load() {
		flag.Store(true)
	}
}

// asksForFlow reports whether -w takes the record's flow.
func (v *view) asksForFlow(r *record.Record, matched bool) bool {
	if v.isFull() {
		return false
	}
	// A flow that is written as it comes cannot wait for its end to be selected.
	if v.flowFilter != nil && r.Kind != record.Flow && v.run.writesAsItReads {
		return v.run.Filter.Match(r)
	}
	return matched
}

func (v *view) isFull() bool { return v.run.Count > 0 && v.rows == v.run.Count }

func (v *view) isPastCount(r *record.Record) bool {
	if r.Kind == v.run.Rows && v.isFull() {
		v.pastCount = true
		return true
	}
	return v.pastCount && r.Kind == record.Finding
}

// shows reports whether a record that matches the filter is printed.
func (v *view) shows(r *record.Record) bool {
	rows := v.run.Rows
	switch r.Kind {
	case record.Summary:
		return true
	case record.Finding:
		return rows == record.PDU || rows == record.Finding
	case record.Flow:
		if v.run.printsLines() {
			return v.showsFlowLine(r)
		}
		isTrouble := rows == record.Finding && r.Report.Health != record.Healthy
		isWanted := rows == record.PDU || rows == record.Flow || isTrouble
		return isWanted && !r.Report.Provisional
	default:
		return r.Kind == rows
	}
}

// printsLines reports whether the output is the default text, with a line for each record.
func (s *Settings) printsLines() bool {
	return s.Layout == Text && (s.Rows == record.PDU || s.Rows == record.Finding)
}

// showsFlowLine gives a flow in trouble its one line: when a provisional record
// announces the trouble, or else at its end. A filter on flows shows healthy ones too.
func (v *view) showsFlowLine(r *record.Record) bool {
	inTrouble := r.Report.Health != record.Healthy
	if inTrouble {
		set(&v.run.showedTrouble)
	}
	if r.Report.Provisional {
		v.announced[r.Ends.Flow] = inTrouble
		return inTrouble
	}
	if r.Report.Announced && v.announced[r.Ends.Flow] {
		return false
	}
	return inTrouble || v.run.filterUses(record.Flow)
}

// sayIfAboutValues tells of the findings that mean that values are missing or unnamed.
func (v *view) sayIfAboutValues(finding *record.Record) {
	id := finding.Rule.ID
	if !strings.HasPrefix(id, "mms.scl_") && !strings.HasPrefix(id, "limit.") {
		return
	}
	message := fmt.Sprintf("frame %d: %s: %s", finding.Frame, id, finding.Text)
	v.inOrder(func() { v.run.sayFinding(id, message) })
}

// sayFinding says only the first few findings of each id.
func (r *run) sayFinding(id, message string) {
	const maxOfOneID = 5
	r.saidFindings[id]++
	said := r.saidFindings[id]
	switch {
	case said <= maxOfOneID:
		r.say(message)
	case said == maxOfOneID+1:
		r.sayf("there are more: -Y 'finding.id == %s' without --values lists them", id)
	}
}
