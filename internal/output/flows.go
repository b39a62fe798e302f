package output

import (
	"bytes"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// FlowTable prints flows as a table. Rows are printed as flows end, so the
// columns have fixed widths; which of them show depends on the terminal's.
type FlowTable struct {
	width   int
	tree    bool
	columns []flowColumn
	// indent is where verdicts start; they share the row's line if inline.
	indent int
	inline bool
	colors palette
	times  clock
	text   []byte
}

type flowColumn struct {
	title string
	width int
	right bool
	// needs is the narrowest terminal that shows the column.
	needs  int
	append func(t *FlowTable, dst []byte, r *record.Record) []byte
}

const outcomeTitle = "OUTCOME"

var flowColumns = []flowColumn{
	{title: "FLOW", width: 6, right: true, append: func(_ *FlowTable, dst []byte, r *record.Record) []byte {
		return appendUint(dst, r.Ends.Flow)
	}},
	{title: "START (UTC)", width: 19, needs: 112, append: func(t *FlowTable, dst []byte, r *record.Record) []byte {
		second, _ := t.times.split(r.Time)
		return append(append(append(dst, second[:dateLength-1]...), ' '), second[dateLength:len(second)-1]...)
	}},
	{title: "DURATION", width: 10, right: true, needs: 92, append: func(_ *FlowTable, dst []byte, r *record.Record) []byte {
		return AppendDuration(dst, r.Report.Duration)
	}},
	{title: "CLIENT", width: 21, append: func(_ *FlowTable, dst []byte, r *record.Record) []byte {
		return AppendEndpoint(dst, r.Ends, record.Client)
	}},
	{title: "SERVER", width: 20, append: func(_ *FlowTable, dst []byte, r *record.Record) []byte {
		return AppendEndpoint(dst, r.Ends, record.Server)
	}},
	{title: "PROTOCOL", width: 11, append: func(_ *FlowTable, dst []byte, r *record.Record) []byte {
		return AppendProtocol(dst, r.Report)
	}},
	{title: "PDUS", width: 6, right: true, append: func(_ *FlowTable, dst []byte, r *record.Record) []byte {
		return appendUint(dst, r.Report.PDUs[record.Client]+r.Report.PDUs[record.Server])
	}},
	{title: outcomeTitle, width: 10, append: func(_ *FlowTable, dst []byte, r *record.Record) []byte {
		return append(dst, r.Report.Outcome.String()...)
	}},
}

// AppendProtocol adds a flow's protocol and payload, as in "cotp/s7".
func AppendProtocol(dst []byte, report *record.Report) []byte {
	if report.Protocol == "" {
		return append(dst, '-')
	}
	dst = append(dst, report.Protocol...)
	if report.Payload != "" {
		dst = append(append(dst, '/'), report.Payload...)
	}
	return dst
}

// inlineVerdict is the least room for which a verdict is set beside its row, not below it.
const inlineVerdict = 60

// NewFlowTable returns a table for a terminal of that width. At width 0, as in
// a pipe, each flow is one line of any length.
func NewFlowTable(width int, options TextOptions) *FlowTable {
	t := &FlowTable{width: width, tree: options.Tree, colors: paletteFor(options.Color)}
	for _, column := range flowColumns {
		if width == 0 || width >= column.needs {
			t.columns = append(t.columns, column)
			t.indent += column.width + 1
		}
	}
	if t.inline = width == 0 || width-t.indent >= inlineVerdict; !t.inline {
		t.indent = flowColumns[0].width + 1
	}
	return t
}

// AppendHeader implements Headed.
func (t *FlowTable) AppendHeader(dst []byte) []byte {
	var row tableRow
	for _, column := range t.columns {
		dst = row.add(dst, []byte(column.title), column, "")
	}
	if t.inline {
		dst = row.add(dst, []byte("VERDICT"), flowColumn{}, "")
	}
	return append(dst, '\n')
}

// Append implements Format.
func (t *FlowTable) Append(dst []byte, r *record.Record) []byte {
	if r.Kind != record.Flow {
		return dst
	}
	var row tableRow
	for _, column := range t.columns {
		var ink color
		if column.title == outcomeTitle {
			ink = t.colors.ofOutcome(r.Report.Outcome)
		}
		t.text = column.append(t, t.text[:0], r)
		dst = row.add(dst, t.text, column, ink)
	}
	t.text = appendTallies(AppendEscaped(t.text[:0], []byte(r.Report.Verdict)), r.Report.Findings)
	dst = append(t.appendWrapped(dst, row.at, t.text), '\n')
	if t.tree {
		dst = append(appendTree(dst, r, r.Values, 3, &t.colors), '\n')
	}
	return dst
}

func appendTallies(dst []byte, tallies []record.Tally) []byte {
	separator := " Findings: "
	for _, tally := range tallies {
		dst = append(append(dst, separator...), tally.Rule.ID...)
		if tally.Count > 1 {
			dst = append(appendUint(append(dst, " ("...), tally.Count), ')')
		}
		separator = ", "
	}
	return dst
}

// appendWrapped adds text to a line that is filled up to column at.
func (t *FlowTable) appendWrapped(dst []byte, at int, text []byte) []byte {
	if !t.inline {
		at = t.width
	}
	for word := range bytes.FieldsSeq(text) {
		length := utf8.RuneCount(word)
		if t.width > 0 && at+1+length > t.width {
			dst, at = append(dst, '\n'), 0
		}
		gap := max(t.indent-at, 1)
		dst, at = append(appendSpaces(dst, gap), word...), at+gap+length
	}
	return dst
}

// tableRow sets cells at their columns. A cell that is too long pushes the
// next ones only as far as it must.
type tableRow struct{ at, edge int }

func (r *tableRow) add(dst, cell []byte, column flowColumn, ink color) []byte {
	start := r.edge
	if column.right {
		start += column.width - len(cell)
	}
	gap := max(start-r.at, min(r.at, 1))
	r.at += gap + len(cell)
	r.edge += column.width + 1
	return ink.end(append(ink.begin(appendSpaces(dst, gap)), cell...))
}

func appendSpaces(dst []byte, n int) []byte {
	for range n {
		dst = append(dst, ' ')
	}
	return dst
}
