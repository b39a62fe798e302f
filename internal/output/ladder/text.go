package ladder

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
)

// Format writes whole ladders.
type Format interface {
	// Write writes the ladder of a flow record; rows are its PDUs and findings.
	Write(w io.Writer, flow *record.Record, rows iter.Seq[Row]) error
}

// DefaultWidth is the width of a ladder that no terminal sets.
const DefaultWidth = 120

// minWidth leaves a label some words a line, however narrow the terminal.
const minWidth = 50

// Text writes ladders as plain text. Long labels are wrapped, never cut.
type Text struct {
	Width   int
	Charset cells.Charset
}

// Write implements Format.
func (t Text) Write(w io.Writer, flow *record.Record, rows iter.Seq[Row]) error {
	out := bufio.NewWriter(w) // keeps the first error for Flush
	diagram := Diagram{Width: max(t.Width, minWidth), Charset: t.Charset, Ends: flow.Ends, LastFrame: roomForFrames}
	prose := func(text string) {
		for _, line := range t.Charset.Wrap(text, diagram.Width) {
			_, _ = fmt.Fprintln(out, line)
		}
	}
	prose(title(flow))
	_, _ = fmt.Fprintln(out, diagram.Head())
	since := flow.Time
	for row := range withControls(rows, flow.Report.Controls) {
		for _, line := range diagram.wrapped(row, since) {
			if _, err := fmt.Fprintln(out, line); err != nil {
				return err
			}
		}
		if row.Kind != Omitted {
			since = row.Time
		}
	}
	if flow.Report.Verdict != "" {
		prose(verdict(flow.Report))
	}
	_ = out.WriteByte('\n')
	return out.Flush()
}

// roomForFrames sizes the frame column of a ladder whose last row is not known at its first.
const roomForFrames = 9_999_999

func title(flow *record.Record) string {
	if flow.Ends == nil {
		return "Pasted hex"
	}
	title := fmt.Sprintf("Flow %d, ", flow.Ends.Flow)
	if flow.Report.Protocol != "" {
		title += string(output.AppendProtocol(nil, flow.Report)) + ", "
	}
	return title + time.Unix(0, flow.Time).UTC().Format("2006-01-02 15:04:05 MST")
}

func verdict(report *record.Report) string { return report.Outcome.String() + ": " + report.Verdict }
