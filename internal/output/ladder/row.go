// Package ladder draws a flow as two ends with an arrow for each PDU: line by
// line for a screen, as text, or as a Mermaid sequence diagram.
package ladder

import (
	"iter"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
)

// Kind is what a row shows.
type Kind uint8

// The kinds of row.
const (
	PDU     Kind = iota
	Control      // a TCP segment that opens or ends the connection
	Finding
	Gap     // a finding that octets are missing from the capture
	Omitted // stands for rows that are left out; it has no time or frame
)

const gapID = "tcp.gap"

// Row is one rung of a ladder.
type Row struct {
	Kind     Kind
	From     record.Side
	Severity record.Severity
	Frame    uint64
	Time     int64
	Label    string

	// lead and gist are the parts of the label that matter most, if it has others between them.
	lead, gist string
}

// Fit returns the label in at most width cells. One that is too long first
// loses its middle: the carriers of a payload, or the id of a finding.
func (r Row) Fit(charset cells.Charset, width int) string {
	if label := charset.Clean(r.Label); cells.Width(label) <= width || r.gist == "" {
		return charset.Fit(label, width)
	}
	return charset.Fit(r.lead+charset.Pick("… ", ".. ")+r.gist, width)
}

// RecordRow returns the row of a PDU or a finding.
func RecordRow(r *record.Record) Row {
	row := Row{From: r.From, Severity: r.Severity, Frame: r.Frame, Time: r.Time}
	if r.Kind == record.PDU {
		row.Label = string(output.AppendBrief(make([]byte, 0, 128), r))
		// A summary starts with a layer's name and its type of PDU, as in "COTP DT".
		if carriers := row.Label[:carriersLength(r)]; strings.Contains(carriers, " ") {
			_, row.lead, _ = strings.Cut(carriers, " ")
			row.lead, _, _ = strings.Cut(row.lead, " ")
			row.gist = strings.TrimLeft(row.Label[len(carriers):], " ")
		}
		return row
	}
	row.Kind = Finding
	if r.Rule.ID == gapID {
		row.Kind = Gap
	}
	row.lead, row.gist = "! "+r.Severity.String(), string(output.AppendEscaped(nil, r.Text))
	row.Label = row.lead + " " + r.Rule.ID + ": " + row.gist
	return row
}

// carriersLength returns how much of a PDU's summary comes before that of its innermost layer.
func carriersLength(r *record.Record) int {
	innermost := 0
	for i := 0; i < len(r.Values); i++ {
		if value := &r.Values[i]; value.Field.Type == record.Object || value.Field.Type == record.List {
			if value.Field.Brief != nil && !value.Quiet {
				innermost = i
			}
			i += int(value.Num)
		}
	}
	return len(output.AppendBrief(make([]byte, 0, 128), &record.Record{Values: r.Values[:innermost], Buffers: r.Buffers}))
}

// ControlRow returns the row of a TCP control segment.
func ControlRow(control record.Control) Row {
	return Row{Kind: Control, From: control.From, Frame: control.Frame, Time: control.Time, Label: "TCP " + control.Name}
}

// Precedes reports whether a control segment goes above the records of a
// frame. Within one frame, SYN comes before the data, and FIN and RST after it.
func Precedes(control record.Control, frame uint64) bool {
	return control.Frame < frame || control.Frame == frame && strings.HasPrefix(control.Name, "SYN")
}

// withControls puts the control segments among rows, where they happened.
func withControls(rows iter.Seq[Row], controls []record.Control) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for row := range rows {
			for ; len(controls) > 0 && Precedes(controls[0], row.Frame); controls = controls[1:] {
				if !yield(ControlRow(controls[0])) {
					return
				}
			}
			if !yield(row) {
				return
			}
		}
		for _, control := range controls {
			if !yield(ControlRow(control)) {
				return
			}
		}
	}
}

// endName returns what heads one side of the ladder. Pasted hex has no ends.
func endName(ends *record.Ends, side record.Side) string {
	if ends == nil {
		return [...]string{record.Client: "sender", record.Server: "receiver"}[side]
	}
	return string(output.AppendEndpoint(nil, ends, side))
}
