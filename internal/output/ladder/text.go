package ladder

import (
	"fmt"
	"io"
	"iter"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
)

// Format writes whole ladders.
type Format interface {
	// Write writes the ladder of a flow record; rows are its PDUs and findings.
	Write(w io.Writer, flow *record.Record, rows iter.Seq[Row]) error
}

const (
	// DefaultWidth is the width of a ladder that no terminal sets.
	DefaultWidth = 120
	// minWidth leaves a label some words a line, however narrow the terminal.
	minWidth = 50
	// roomForFrames sizes the frame column of a ladder whose last row is not known at its first.
	roomForFrames = 9_999_999
)

// Text writes ladders as plain text. Long labels are wrapped, never cut.
type Text struct {
	Width   int
	Charset cells.Charset
	// Times gives the zone; its form is not used.
	Times output.TimeStyle
}

// Write implements Format.
func (t Text) Write(w io.Writer, flow *record.Record, rows iter.Seq[Row]) error {
	ladder := t.begin(flow)
	text := ladder.appendHead(nil)
	for row := range withTCPEvents(rows, flow.Report) {
		text = ladder.appendRow(text, &row)
		if _, err := w.Write(text); err != nil {
			return err
		}
		text = text[:0]
	}
	_, err := w.Write(ladder.appendFoot(text))
	return err
}

// append is Write into a buffer.
func (t Text) append(dst []byte, flow *record.Record, rows iter.Seq[Row]) []byte {
	ladder := t.begin(flow)
	dst = ladder.appendHead(dst)
	for row := range withTCPEvents(rows, flow.Report) {
		dst = ladder.appendRow(dst, &row)
	}
	return ladder.appendFoot(dst)
}

// textLadder is one ladder that is being written.
type textLadder struct {
	*layout
	flow  *record.Record
	since int64 // the time of the row above
}

func (t Text) begin(flow *record.Record) *textLadder {
	diagram := Diagram{Width: max(t.Width, minWidth), Charset: t.Charset, Ends: flow.Ends, LastFrame: roomForFrames, Times: t.Times}
	return &textLadder{layout: diagram.layout(), flow: flow, since: flow.Time}
}

func (l *textLadder) appendHead(dst []byte) []byte {
	dst = l.appendProse(dst, title(l.flow, l.Times))
	dst = append(dst, l.head().String()...)
	return append(dst, '\n')
}

func (l *textLadder) appendRow(dst []byte, row *Row) []byte {
	dst = l.appendWrapped(dst, row, l.since)
	if row.isPlaced() {
		l.since = row.Time
	}
	return dst
}

func (l *textLadder) appendFoot(dst []byte) []byte {
	if l.flow.Report.Verdict != "" {
		dst = l.appendProse(dst, verdict(l.flow.Report))
	}
	return append(dst, '\n')
}

func (l *textLadder) appendProse(dst []byte, text string) []byte {
	for _, line := range l.Charset.Wrap(text, l.Width) {
		dst = append(dst, line...)
		dst = append(dst, '\n')
	}
	return dst
}

func title(flow *record.Record, times output.TimeStyle) string {
	if flow.Ends == nil {
		return "Pasted hex"
	}
	start := times.In(flow.Time).Format("2006-01-02 15:04:05 MST")
	if flow.Report.Protocol == "" {
		return fmt.Sprintf("Flow %d, %s", flow.Ends.Flow, start)
	}
	return fmt.Sprintf("Flow %d, %s, %s", flow.Ends.Flow, output.AppendProtocol(nil, flow.Report), start)
}

// verdict leads with the health and cause of a flow in trouble, whose outcome may well be "closed".
func verdict(report *record.Report) string {
	if len(report.Diagnoses) == 0 {
		return report.Outcome.String() + ": " + report.Verdict
	}
	return fmt.Sprintf("%s, %s: %s", report.Health, report.Diagnoses[0].Cause.ID, report.Verdict)
}
