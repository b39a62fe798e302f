package ladder

import (
	"bufio"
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

// Write implements Format.
func (Mermaid) Write(w io.Writer, flow *record.Record, rows iter.Seq[Row]) error {
	out := bufio.NewWriter(w) // keeps the first error for Flush
	statement := func(head, text string) { _, _ = fmt.Fprintf(out, "    %s %s\n", head, text) }
	note := func(text string) {
		lines := cells.UTF8.Wrap(text, noteWidth)
		for i := range lines {
			lines[i] = mermaidText(lines[i])
		}
		statement("Note over C,S:", strings.Join(lines, "<br/>"))
	}

	_, _ = out.WriteString("sequenceDiagram\n")
	statement("participant C as", mermaidText(endName(flow.Ends, record.Client)))
	statement("participant S as", mermaidText(endName(flow.Ends, record.Server)))
	note(title(flow))
	since := flow.Time
	for row := range withControls(rows, flow.Report.Controls) {
		label := row.Label
		if flow.Ends != nil && row.Kind != Omitted {
			label = fmt.Sprintf("[%d, %s] %s", row.Frame, output.AppendDuration(nil, row.Time-since), label)
			since = row.Time
		}
		switch row.Kind {
		case PDU:
			statement([...]string{"C->>S:", "S->>C:"}[row.From], mermaidText(label))
		case Control:
			statement([...]string{"C-->>S:", "S-->>C:"}[row.From], mermaidText(label))
		default:
			note(label)
		}
		if _, err := out.Write(nil); err != nil {
			return err
		}
	}
	if flow.Report.Verdict != "" {
		note(verdict(flow.Report))
	}
	return out.Flush()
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
