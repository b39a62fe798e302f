package ladder

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
)

const (
	clockLayout = "15:04:05.000000"
	clockNeeds  = 112 // the least width that has room for the time of day
	deltaWidth  = len("999.999 ms")
	// trim is the cells that rails, arrow and spaces take from a label: "├─ " and " ─►│".
	trim = 7
)

// Diagram lays out the ladder of one flow, for a screen that shows any of its lines.
type Diagram struct {
	Width   int
	Charset cells.Charset
	Ends    *record.Ends
	// LastFrame is the highest frame number that must fit.
	LastFrame uint64
	// Times gives the zone; its form is not used.
	Times output.TimeStyle
}

// Line is one line of a ladder, in the parts that may differ in colour.
type Line struct{ Margin, Before, Label, After string }

func (l Line) String() string { return l.Margin + l.Before + l.Label + l.After }

// Head returns the line that names the columns and the two ends.
func (d Diagram) Head() Line { return d.layout().head() }

// Line returns a row as one line, its label cut to fit. since is the time of the row above.
func (d Diagram) Line(row Row, since int64) Line {
	l := d.layout()
	label := row.Fit(d.Charset, l.labelWidth())
	rung := l.rungOf(&row, cells.Width(label))
	return Line{
		Margin: string(l.appendMargin(nil, &row, since)),
		Before: string(rung.appendBefore(nil)),
		Label:  label,
		After:  string(rung.appendAfter(nil)),
	}
}

// layout is a Diagram with its columns measured.
type layout struct {
	Diagram
	clock output.Clock
	// The widths, in cells. Pasted hex has no margin, and a narrow ladder no clock.
	clockWidth, frameWidth, marginWidth int
}

func (d Diagram) layout() *layout {
	l := &layout{Diagram: d, clock: output.Clock{Style: d.Times}}
	if d.Ends == nil {
		return l
	}
	if d.Width >= clockNeeds {
		l.clockWidth = len(clockLayout + " ")
	}
	l.frameWidth = max(len("FRAME"), len(strconv.FormatUint(d.LastFrame, 10)))
	l.marginWidth = l.clockWidth + l.frameWidth + len(" ") + deltaWidth + len(" ")
	return l
}

// span is the cells from the client's rail to the server's.
func (l *layout) span() int { return l.Width - l.marginWidth }

func (l *layout) labelWidth() int { return l.span() - trim }

func (l *layout) head() Line {
	span := l.span()
	client := endName(l.Ends, record.Client)
	server := endName(l.Ends, record.Server)
	client = l.Charset.Fit(client, max(span/2, span-len(server))-1)
	server = l.Charset.Fit(server, span-cells.Width(client)-1)
	line := Line{Label: client + cells.PadLeft(server, span-cells.Width(client))}
	if l.clockWidth > 0 {
		line.Margin = cells.PadRight("TIME ("+l.clock.Style.ZoneName()+")", l.clockWidth)
	}
	if l.marginWidth > 0 {
		line.Margin += cells.PadLeft("FRAME", l.frameWidth) + " " + cells.PadLeft("DELTA", deltaWidth) + " "
	}
	return line
}

// appendMargin adds time, frame and delta. A finding that has the time of the row above shows only its frame.
func (l *layout) appendMargin(dst []byte, row *Row, since int64) []byte {
	if l.marginWidth == 0 || !row.isPlaced() {
		return spaces.append(dst, l.marginWidth)
	}
	showsTime := row.isArrow() || row.Time != since
	if showsTime && l.clockWidth > 0 {
		dst = l.clock.AppendTimeOfDay(dst, row.Time)
		dst = append(dst, ' ')
	} else {
		dst = spaces.append(dst, l.clockWidth)
	}
	var scratch [24]byte
	dst = appendRightAligned(dst, strconv.AppendUint(scratch[:0], row.Frame, 10), l.frameWidth)
	delta := scratch[:0]
	if showsTime {
		delta = output.AppendDuration(delta, row.Time-since)
	}
	return appendRightAligned(dst, delta, deltaWidth)
}

// appendRightAligned adds a column of the margin, and the space after it.
func appendRightAligned(dst, text []byte, width int) []byte {
	dst = spaces.append(dst, width-len(text))
	dst = append(dst, text...)
	return append(dst, ' ')
}

// rungOf returns what goes around a row's label. An arrow's label is set beside its sender.
func (l *layout) rungOf(row *Row, labelWidth int) rung {
	side := record.Client
	if row.isArrow() {
		side = row.From
	}
	return rung{look: &looks[l.Charset][row.Kind], side: side, shaft: l.labelWidth() - labelWidth + 1}
}

// appendWrapped adds a row as the lines that its whole label takes.
func (l *layout) appendWrapped(dst []byte, row *Row, since int64) []byte {
	label, width, rest := cells.FirstLine(l.Charset.Clean(row.Label), l.labelWidth())
	dst = l.appendMargin(dst, row, since)
	dst = l.rungOf(row, width).appendAround(dst, label)
	for rest != "" {
		label, width, rest = cells.FirstLine(rest, l.labelWidth())
		rung := l.rungOf(row, width)
		rung.look = &looks[l.Charset][Finding] // bare rails
		dst = spaces.append(dst, l.marginWidth)
		dst = rung.appendAround(dst, label)
	}
	return dst
}
