// Package ladder draws a flow as two ends with an arrow for each PDU: line by
// line for a screen, as text, or as a Mermaid sequence diagram.
package ladder

import (
	"cmp"
	"iter"
	"slices"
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
	Control      // a frame that tells of TCP itself, such as a SYN or a retransmission
	Finding
	Gap     // a finding that octets are missing from the capture
	Omitted // stands for rows that are left out; it has no time or frame
	Silence // a time in which nothing was sent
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

func (r *Row) isArrow() bool { return r.Kind == PDU || r.Kind == Control }

// isPlaced reports whether the row shows a time and a frame of its own.
func (r *Row) isPlaced() bool { return r.Kind != Omitted && r.Kind != Silence }

// Fit returns the label in at most width cells. One that is too long first
// loses its middle: the carriers of a payload, or the id of a finding.
func (r Row) Fit(charset cells.Charset, width int) string {
	label := charset.Clean(r.Label)
	if cells.Width(label) <= width || r.gist == "" {
		return charset.Fit(label, width)
	}
	return charset.Fit(r.lead+charset.Pick("… ", ".. ")+r.gist, width)
}

// RecordRow returns the row of a PDU or a finding.
func RecordRow(r *record.Record) Row {
	const usualLabel = 128
	label, gistStart := appendLabel(make([]byte, 0, usualLabel), r)
	row := Row{Kind: kindOf(r), From: r.From, Severity: r.Severity, Frame: r.Frame, Time: r.Time, Label: string(label)}
	// A label starts with a layer's name and its type of PDU, as in "COTP DT", or with "! error".
	first, rest, found := strings.Cut(row.Label[:gistStart], " ")
	if !found {
		return row
	}
	row.lead, _, _ = strings.Cut(rest, " ")
	if r.Kind == record.Finding {
		row.lead = first + " " + row.lead
	}
	row.gist = strings.TrimLeft(row.Label[gistStart:], " ")
	return row
}

func kindOf(r *record.Record) Kind {
	switch {
	case r.Kind == record.PDU:
		return PDU
	case r.Rule.ID == gapID:
		return Gap
	default:
		return Finding
	}
}

// appendLabel adds the label of a PDU or a finding, and returns how much of it comes before its gist.
func appendLabel(dst []byte, r *record.Record) (label []byte, gistStart int) {
	if r.Kind == record.PDU {
		return output.AppendBriefLayers(dst, r)
	}
	start := len(dst)
	dst = append(dst, "! "...)
	dst = append(dst, r.Severity.String()...)
	dst = append(dst, ' ')
	dst = append(dst, r.Rule.ID...)
	dst = append(dst, ": "...)
	return output.AppendEscaped(dst, r.Text), len(dst) - start
}

// TCPEvents returns a flow's control segments and TCP's troubles, in the order of their frames.
func TCPEvents(report *record.Report) []record.Control {
	if len(report.Events) == 0 {
		return report.Controls
	}
	// A silence ends with its frame, so the events go first.
	events := slices.Concat(report.Events, report.Controls)
	slices.SortStableFunc(events, func(a, b record.Control) int { return cmp.Compare(a.Frame, b.Frame) })
	return events
}

func isSilence(control record.Control) bool { return strings.Contains(control.Name, "silence") }

// ControlRow returns the row of one of TCPEvents.
func ControlRow(control record.Control) Row {
	row := Row{Kind: Control, From: control.From, Frame: control.Frame, Time: control.Time}
	switch {
	case isSilence(control):
		row.Kind = Silence
		row.Label = control.Name
	case strings.HasPrefix(control.Name, "ICMP"):
		row.Label = control.Name
	default:
		row.Label = "TCP " + control.Name
	}
	return row
}

// Precedes reports whether one of TCPEvents goes above the records of a frame.
// Within one frame, a SYN or a silence comes before the data, and the others after it.
func Precedes(control record.Control, frame uint64) bool {
	if control.Frame != frame {
		return control.Frame < frame
	}
	return strings.HasPrefix(control.Name, "SYN") || isSilence(control)
}

// withTCPEvents puts a flow's TCPEvents among rows, where they happened.
func withTCPEvents(rows iter.Seq[Row], report *record.Report) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		events := TCPEvents(report)
		for row := range rows {
			for len(events) > 0 && Precedes(events[0], row.Frame) {
				if !yield(ControlRow(events[0])) {
					return
				}
				events = events[1:]
			}
			if !yield(row) {
				return
			}
		}
		for _, event := range events {
			if !yield(ControlRow(event)) {
				return
			}
		}
	}
}

// endName returns what heads one side of the ladder. Pasted hex has no ends.
func endName(ends *record.Ends, side record.Side) string {
	switch {
	case ends != nil:
		return string(output.AppendEndpoint(nil, ends, side))
	case side == record.Client:
		return "sender"
	default:
		return "receiver"
	}
}
