package output

import (
	"bytes"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// FlowTable prints flows as a table. Which columns show depends on the terminal's width.
type FlowTable struct {
	width   int
	tree    bool
	columns []flowColumn
	// indent is where verdicts start; they share the row's line if inline.
	indent int
	inline bool
	colors *palette
	clock  Clock
	cell   []byte
}

type flowColumn struct {
	tableColumn
	// needs is the narrowest terminal that shows the column.
	needs int
	// colored shows the flow's health by the cell's colour.
	colored    bool
	appendCell func(dst []byte, r *record.Record) []byte
}

const (
	flowWidth = 6
	// causeColumnNeeds is the narrowest terminal with a column for the cause. On others it leads the verdict.
	causeColumnNeeds = 141
	// inlineVerdict is the least room for which a verdict is set beside its row, not below it.
	inlineVerdict = 60
)

func (t *FlowTable) allColumns() []flowColumn {
	start := "START (" + t.clock.Style.ZoneName() + ")"
	return []flowColumn{
		{tableColumn: tableColumn{title: "FLOW", width: flowWidth, right: true}, appendCell: flowNumberCell},
		{tableColumn: tableColumn{title: start, width: 19}, needs: 119, appendCell: t.startCell},
		{tableColumn: tableColumn{title: "DURATION", width: 10, right: true}, needs: 99, appendCell: durationCell},
		{tableColumn: tableColumn{title: "CLIENT", width: 21}, appendCell: clientCell},
		{tableColumn: tableColumn{title: "SERVER", width: 20}, appendCell: serverCell},
		{tableColumn: tableColumn{title: "PROTOCOL", width: 10}, appendCell: protocolCell},
		{tableColumn: tableColumn{title: "PDUS", width: 6, right: true}, needs: 88, appendCell: pdusCell},
		{tableColumn: tableColumn{title: "OUTCOME", width: 10}, appendCell: outcomeCell},
		{tableColumn: tableColumn{title: "HEALTH", width: 8}, colored: true, appendCell: healthCell},
		{tableColumn: tableColumn{title: "CAUSE", width: 20}, needs: causeColumnNeeds, appendCell: causeCell},
	}
}

func flowNumberCell(dst []byte, r *record.Record) []byte { return digits.Append(dst, r.Ends.Flow) }

func (t *FlowTable) startCell(dst []byte, r *record.Record) []byte {
	return t.clock.appendToSecond(dst, r.Time)
}

func durationCell(dst []byte, r *record.Record) []byte { return AppendDuration(dst, r.Report.Duration) }

func clientCell(dst []byte, r *record.Record) []byte {
	return AppendEndpoint(dst, r.Ends, record.Client)
}

func serverCell(dst []byte, r *record.Record) []byte {
	return AppendEndpoint(dst, r.Ends, record.Server)
}

func protocolCell(dst []byte, r *record.Record) []byte { return AppendProtocol(dst, r.Report) }

func pdusCell(dst []byte, r *record.Record) []byte {
	return digits.Append(dst, r.Report.PDUs[record.Client]+r.Report.PDUs[record.Server])
}

func outcomeCell(dst []byte, r *record.Record) []byte {
	return append(dst, r.Report.Outcome.String()...)
}

func healthCell(dst []byte, r *record.Record) []byte { return append(dst, r.Report.Health.String()...) }

func causeCell(dst []byte, r *record.Record) []byte {
	if len(r.Report.Diagnoses) == 0 {
		return append(dst, '-')
	}
	return append(dst, r.Report.Diagnoses[0].Cause.ID...)
}

// NewFlowTable returns a table for a terminal of that width. At width 0, as in
// a pipe, each flow is one line of any length.
func NewFlowTable(width int, options TextOptions) *FlowTable {
	t := &FlowTable{width: width, tree: options.Tree, colors: paletteFor(options.Color), clock: Clock{Style: options.Times}}
	for _, column := range t.allColumns() {
		if t.fits(column.needs) {
			t.columns = append(t.columns, column)
			t.indent += column.width + 1
		}
	}
	t.inline = t.fits(t.indent + inlineVerdict)
	if !t.inline {
		t.indent = flowWidth + 1
	}
	return t
}

func (t *FlowTable) fits(width int) bool { return t.width == 0 || width <= t.width }

// AppendHeader implements Headed.
func (t *FlowTable) AppendHeader(dst []byte) []byte {
	var row tableRow
	for _, column := range t.columns {
		dst = row.addTitle(dst, column.tableColumn)
	}
	if t.inline {
		dst = row.addTitle(dst, tableColumn{title: "VERDICT"})
	}
	return append(dst, '\n')
}

// Append implements Format.
func (t *FlowTable) Append(dst []byte, r *record.Record) []byte {
	const treeDepth = 4 // below the verdict
	if r.Kind != record.Flow {
		return dst
	}
	var row tableRow
	for _, column := range t.columns {
		var ink color
		if column.colored {
			ink = t.colors.ofHealth(r.Report.Health)
		}
		t.cell = column.appendCell(t.cell[:0], r)
		dst = row.add(dst, t.cell, column.tableColumn, ink)
	}
	t.cell = t.verdictCell(t.cell[:0], r)
	if t.width == 0 {
		dst = row.add(dst, t.cell, tableColumn{}, "")
	} else {
		dst = t.appendWrapped(dst, row.filled, t.cell)
	}
	dst = append(dst, '\n')
	if t.tree {
		dst = appendTree(dst, r, r.Values, treeDepth, t.colors)
		dst = append(dst, '\n')
	}
	return dst
}

func (t *FlowTable) verdictCell(dst []byte, r *record.Record) []byte {
	if !t.fits(causeColumnNeeds) && len(r.Report.Diagnoses) > 0 {
		dst = causeCell(dst, r)
		dst = append(dst, ": "...)
	}
	dst = AppendEscaped(dst, []byte(r.Report.Verdict))
	separator := " Findings: "
	for _, tally := range r.Report.Findings {
		dst = append(dst, separator...)
		dst = append(dst, tally.Rule.ID...)
		if tally.Count > 1 {
			dst = append(dst, " ("...)
			dst = digits.Append(dst, tally.Count)
			dst = append(dst, ')')
		}
		separator = ", "
	}
	return dst
}

// appendWrapped adds text to a line that already has that many characters.
func (t *FlowTable) appendWrapped(dst []byte, filled int, text []byte) []byte {
	if !t.inline {
		filled = t.width // so the first word starts a new line
	}
	for word := range bytes.FieldsSeq(text) {
		length := utf8.RuneCount(word)
		if !t.fits(filled + 1 + length) {
			dst = append(dst, '\n')
			filled = 0
		}
		gap := max(t.indent-filled, 1)
		dst = appendSpaces(dst, gap)
		dst = append(dst, word...)
		filled += gap + length
	}
	return dst
}
