package tui

import (
	"strings"

	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const (
	// Beside a ladder on a screen of sidebarFrom columns or more is the flow's report.
	sidebarFrom  = 170
	sidebarWidth = 56
	// On a narrower one the verdict is above it, in one part in verdictShare of the lines at most.
	verdictShare = 4
)

func (v *sheetView) draw(c widget.Canvas, focused bool) {
	hasReport := v.sheet.Flow != nil && !v.sheet.Flow.Pasted()
	switch {
	case hasReport && c.Width >= sidebarFrom:
		c = v.drawSidebar(c)
	case hasReport:
		c = v.drawVerdict(c)
	}
	if v.plain {
		v.drawPlain(c, focused)
	} else {
		v.drawLadder(c, focused)
	}
}

// drawSidebar shows the flow's report, and returns the canvas that is left for the rows.
func (v *sheetView) drawSidebar(c widget.Canvas) widget.Canvas {
	side, rest := c.CutRight(sidebarWidth)
	var tree detail.Tree
	tree.Lay(detail.AppendFlow(nil, v.app.rowReader.Report(v.sheet.Flow)), side)
	tree.Cursor = -1
	tree.Draw(side, false)
	scrollBar, _ := side.CutRight(1)
	scrollBar.Fill(" ", widget.Plain) // it cannot be scrolled; the flows view has the rest
	return rest
}

// drawVerdict keeps the verdict in view, and returns the canvas that is left for the rows.
func (v *sheetView) drawVerdict(c widget.Canvas) widget.Canvas {
	room := c.Height / verdictShare
	if room == 0 {
		return c
	}
	report := v.app.rowReader.Report(v.sheet.Flow).Report
	health := detail.Health(report)
	lines := c.Wrap(health+": "+report.Verdict, widget.Inset(c).Width)
	if len(lines) > room { // the last line is made too long, so that it shows the cut
		lines = append(lines[:room-1], strings.Join(lines[room-1:], " "))
	}
	top, rest := c.CutTop(len(lines))
	top = widget.Inset(top)
	for y, line := range lines {
		top.Row(y).Text(0, line, widget.Plain)
	}
	top.Part(0, 0, len(health), 1).Tint(widget.HealthTone(report.Health))
	return rest
}

// rowAndSince returns a row, and the time of the one above it.
func (v *sheetView) rowAndSince(at int) (row ladder.Row, since int64) {
	row = v.sheet.Row(at)
	if at > 0 {
		since = v.sheet.Row(at - 1).Time
	}
	if since == 0 {
		return row, row.Time
	}
	return row, since
}

// labelTone returns the tone of a row's words.
func labelTone(row ladder.Row) widget.Tone {
	switch row.Kind {
	case ladder.Finding, ladder.Gap:
		return widget.SeverityTone(row.Severity)
	case ladder.Control, ladder.Silence:
		if isRoutine(row.Label) {
			return widget.Plain
		}
		return widget.Warning
	default:
		return widget.Plain
	}
}

// isRoutine reports whether the label of a TCP event tells of what any healthy connection shows.
func isRoutine(label string) bool {
	switch label {
	case "TCP SYN", "TCP SYN-ACK", "TCP FIN":
		return true
	default:
		return strings.Contains(label, "keep-alive")
	}
}

// strokeTone returns the tone of a row's rails and arrow.
func strokeTone(row ladder.Row) widget.Tone {
	switch row.Kind {
	case ladder.PDU:
		return widget.SideTone(row.From)
	case ladder.Gap:
		return labelTone(row)
	default:
		return widget.Faint
	}
}

func (v *sheetView) drawLadder(c widget.Canvas, focused bool) {
	diagram := ladder.Diagram{
		Width:     widget.Inset(c).Width,
		Charset:   c.Charset,
		Ends:      v.sheet.Flow.Ends(),
		LastFrame: v.app.result.Status.LastFrame,
		Times:     v.app.times.TimeStyle,
	}
	head, body := c.CutTop(1)
	widget.Inset(head).Text(0, diagram.Head().String(), widget.Strong)
	v.list.Draw(body, focused, func(canvas widget.Canvas, at int) {
		row, since := v.rowAndSince(at)
		line := diagram.Line(row, since)
		x := canvas.Text(0, line.Margin, widget.Faint)
		x = canvas.Text(x, line.Before, strokeTone(row))
		x = canvas.Text(x, line.Label, labelTone(row))
		canvas.Text(x, line.After, strokeTone(row))
	})
}
