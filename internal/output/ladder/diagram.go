package ladder

import (
	"strconv"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
)

const (
	clockLayout = "15:04:05.000000"
	clockFrom   = 112 // the least width that has room for the time of day
	deltaWidth  = len("999.999 ms")
	// trim is the cells that rails, arrow and spaces take from a label: "├─ " and " ─►│".
	trim = 7
)

// Diagram lays out the ladder of one flow.
type Diagram struct {
	Width   int
	Charset cells.Charset
	Ends    *record.Ends
	// LastFrame is the highest frame number that must fit.
	LastFrame uint64
}

// Line is one line of a ladder, in the parts that may differ in colour.
type Line struct{ Margin, Before, Label, After string }

func (l Line) String() string { return l.Margin + l.Before + l.Label + l.After }

func (d Diagram) margin(clock, frame, delta string) string {
	if d.Ends == nil {
		return ""
	}
	frameWidth := max(len("FRAME"), len(strconv.FormatUint(d.LastFrame, 10)))
	margin := cells.PadLeft(frame, frameWidth) + " " + cells.PadLeft(delta, deltaWidth) + " "
	if d.Width >= clockFrom {
		return cells.PadRight(clock, len(clockLayout)+1) + margin
	}
	return margin
}

// span is the cells from the client's rail to the server's.
func (d Diagram) span() int { return d.Width - len(d.margin("", "", "")) }

// Head returns the line that names the columns and the two ends.
func (d Diagram) Head() Line {
	span := d.span()
	client, server := endName(d.Ends, record.Client), endName(d.Ends, record.Server)
	client = d.Charset.Fit(client, max(span/2, span-len(server))-1)
	server = d.Charset.Fit(server, span-cells.Width(client)-1)
	return Line{Margin: d.margin("TIME (UTC)", "FRAME", "DELTA"), Label: client + cells.PadLeft(server, span-cells.Width(client))}
}

// Line returns a row as one line, its label cut to fit. since is the time of the row above.
func (d Diagram) Line(row Row, since int64) Line {
	return d.firstLine(row, since, row.Fit(d.Charset, d.span()-trim))
}

// wrapped returns a row as the lines that its whole label takes.
func (d Diagram) wrapped(row Row, since int64) []Line {
	labels := d.Charset.Wrap(row.Label, d.span()-trim)
	lines := []Line{d.firstLine(row, since, labels[0])}
	for _, label := range labels[1:] {
		line := d.rung(Finding, row.near(), label)
		line.Margin = d.margin("", "", "")
		lines = append(lines, line)
	}
	return lines
}

func (d Diagram) firstLine(row Row, since int64, label string) Line {
	line := d.rung(row.Kind, row.near(), label)
	switch {
	case row.Kind == Omitted:
		line.Margin = d.margin("", "", "")
	case row.Kind == PDU || row.Kind == Control || row.Time != since:
		line.Margin = d.margin(Clock(row.Time), strconv.FormatUint(row.Frame, 10), string(output.AppendDuration(nil, row.Time-since)))
	default:
		line.Margin = d.margin("", strconv.FormatUint(row.Frame, 10), "")
	}
	return line
}

// Clock returns the time of day in UTC, to the microsecond.
func Clock(nanoseconds int64) string { return time.Unix(0, nanoseconds).UTC().Format(clockLayout) }

// near returns the end that a label is set beside: the sender of an arrow, and else the left one.
func (r Row) near() record.Side {
	if r.Kind == PDU || r.Kind == Control {
		return r.From
	}
	return record.Client
}

// rung sets a label between the rails.
func (d Diagram) rung(kind Kind, from record.Side, label string) Line {
	pick := d.Charset.Pick
	rail, stroke := pick("│", "|"), " "
	switch kind {
	case PDU:
		stroke = pick("─", "-")
	case Control:
		stroke = pick("·", ".")
	case Gap:
		rail, stroke = pick("≈", "~"), pick("≈", "~")
	case Omitted:
		rail = ":"
	case Finding:
	}
	tail, head := [...]string{rail, rail}, [...]string{stroke, stroke}
	if kind == PDU || kind == Control {
		head = [...]string{record.Client: pick("►", ">"), record.Server: pick("◄", "<")}
	}
	if kind == PDU {
		tail = [...]string{record.Client: pick("├", "|"), record.Server: pick("┤", "|")}
	}
	shaft := cells.Repeat(stroke, d.span()-trim-cells.Width(label)+1)
	if from == record.Client {
		return Line{Before: tail[from] + stroke + " ", Label: label, After: " " + shaft + head[from] + rail}
	}
	return Line{Before: rail + head[from] + shaft + " ", Label: label, After: " " + stroke + tail[from]}
}
