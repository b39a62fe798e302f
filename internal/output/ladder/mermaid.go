package ladder

import (
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
)

// noteWidth is where notes are broken into lines; Mermaid would widen the diagram to fit them.
const noteWidth = 70

// Mermaid writes a ladder as a Mermaid sequence diagram.
type Mermaid struct{}

// The arrows, by their sender.
var (
	solidArrows  = [...]string{record.Client: "C->>S:", record.Server: "S->>C:"}
	dottedArrows = [...]string{record.Client: "C-->>S:", record.Server: "S-->>C:"}
)

// Write implements Format.
func (Mermaid) Write(w io.Writer, flow *record.Record, rows iter.Seq[Row]) error {
	head := "sequenceDiagram\n" +
		statement("participant C as", endName(flow.Ends, record.Client)) +
		statement("participant S as", endName(flow.Ends, record.Server)) +
		note(title(flow, output.TimeStyle{}))
	if _, err := io.WriteString(w, head); err != nil {
		return err
	}
	since := flow.Time
	for row := range withTCPEvents(rows, flow.Report) {
		if flow.Ends != nil && row.isPlaced() {
			row.Label = fmt.Sprintf("[%d, %s] %s", row.Frame, output.AppendDuration(nil, row.Time-since), row.Label)
			since = row.Time
		}
		if _, err := io.WriteString(w, rowStatement(row)); err != nil {
			return err
		}
	}
	if flow.Report.Verdict == "" {
		return nil
	}
	_, err := io.WriteString(w, note(verdict(flow.Report)))
	return err
}

func rowStatement(row Row) string {
	switch row.Kind {
	case PDU:
		return statement(solidArrows[row.From], row.Label)
	case Control:
		return statement(dottedArrows[row.From], row.Label)
	default:
		return note(row.Label)
	}
}

func statement(head, text string) string { return "    " + head + " " + mermaidText(text) + "\n" }

func note(text string) string {
	lines := cells.UTF8.Wrap(text, noteWidth)
	for i := range lines {
		lines[i] = mermaidText(lines[i])
	}
	return "    Note over C,S: " + strings.Join(lines, "<br/>") + "\n"
}

// mermaidText writes as entity codes the characters that Mermaid, or the
// Markdown and HTML around it, would act on.
func mermaidText(text string) string {
	var escaped strings.Builder
	for _, r := range cells.UTF8.Clean(text) {
		if strings.ContainsRune("#;%<>&\"`$", r) {
			fmt.Fprintf(&escaped, "#%d;", r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
