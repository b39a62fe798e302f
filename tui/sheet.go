package tui

import (
	"strings"

	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// Beside a ladder on a screen of sidebarFrom columns or more is the flow's report.
const (
	sidebarFrom  = 170
	sidebarWidth = 56
)

// sheetView lists PDUs and findings: those of one flow, as a ladder or plain, or those of all flows.
type sheetView struct {
	viewBase
	sheet *model.Sheet
	plain bool
}

func (v *sheetView) update(result *model.Result) {
	selected := v.sheet.At(v.list.Cursor)
	v.sheet.Update(result)
	row, _ := v.sheet.RowOf(selected)
	v.list.Shift(v.sheet.Len(), row)
}

func (v *sheetView) selection() (*store.Flow, store.ID) {
	id := v.sheet.At(v.list.Cursor).ID
	if entry, kept := v.app.rowReader.Entry(id); kept {
		return entry.Flow, id
	}
	return v.sheet.Flow, 0
}

// selectRecord goes to a record, even one of the flow that the filter hides.
func (v *sheetView) selectRecord(id store.ID) {
	row, listed := v.sheet.RowOf(model.Item{ID: id})
	if !listed && v.sheet.Hidden() > 0 {
		v.toggleWhole()
		row, _ = v.sheet.RowOf(model.Item{ID: id})
	}
	if row != v.list.Cursor {
		v.list.Center(row)
	}
}

func (v *sheetView) selectFrame(wanted uint64) bool {
	row, frame := v.sheet.FindFrame(wanted)
	if frame == wanted {
		v.list.Center(row)
	}
	return frame == wanted
}

func (v *sheetView) nextFinding(step int) bool {
	row, found := v.sheet.NextFinding(v.list.Cursor, step)
	if found {
		v.list.Center(row)
	}
	return found
}

func (v *sheetView) toggleWhole() {
	v.sheet.Whole = !v.sheet.Whole
	v.update(v.app.result)
}

func (v *sheetView) open() {
	if v.sheet.Flow == nil {
		v.app.following = false
		v.app.showLadder()
	} else {
		v.app.focusOn(treePane)
	}
}

func (v *sheetView) describe(compact bool) description {
	if id := v.sheet.At(v.list.Cursor).ID; id != 0 {
		return v.app.describeRecord(id, compact)
	}
	if v.sheet.Flow == nil {
		return description{}
	}
	return v.app.describeFlow(v.sheet.Flow)
}

func (v *sheetView) rowText() string {
	if _, id := v.selection(); id != 0 {
		return v.app.recordLine(id)
	}
	return v.sheet.Row(v.list.Cursor).Label
}

// recordLine returns a record as the command line prints it.
func (a *app) recordLine(id store.ID) string {
	r := a.rowReader.Record(id)
	if r == nil {
		return ""
	}
	return strings.TrimSpace(string(output.NewText(output.TextOptions{}).Append(nil, r)))
}

func (v *sheetView) draw(c widget.Canvas, focused bool) {
	if flow := v.sheet.Flow; flow != nil && !flow.Pasted() {
		c = v.drawReport(c)
	}
	if v.plain {
		v.drawPlain(c, focused)
	} else {
		v.drawLadder(c, focused)
	}
}

// drawReport keeps the verdict in view, and returns the canvas that is left for the rows.
func (v *sheetView) drawReport(c widget.Canvas) widget.Canvas {
	if c.Width >= sidebarFrom {
		side, rest := c.CutRight(sidebarWidth)
		v.app.drawSidebar(side, v.sheet.Flow)
		return rest
	}
	report := v.app.rowReader.Report(v.sheet.Flow).Report
	outcome := detail.Outcome(report)
	lines := c.Wrap(outcome+": "+report.Verdict, widget.Inset(c).Width)
	if room := c.Height / 5; len(lines) > room && room > 0 {
		lines = append(lines[:room-1], strings.Join(lines[room-1:], " "))
	} else if room == 0 {
		return c
	}
	top, rest := c.CutTop(len(lines))
	for y, line := range lines {
		widget.Inset(top).Row(y).Text(0, line, widget.Plain)
	}
	top.Part(1, 0, len(outcome), 1).Tint(widget.OutcomeTone(report.Outcome))
	return rest
}

// rowAndSince returns a row, and the time of the one above it.
func (v *sheetView) rowAndSince(at int) (ladder.Row, int64) {
	row := v.sheet.Row(at)
	if at > 0 {
		if above := v.sheet.Row(at - 1); above.Kind != ladder.Omitted {
			return row, above.Time
		}
	}
	return row, row.Time
}

func rowTone(row ladder.Row) widget.Tone {
	switch row.Kind {
	case ladder.PDU:
		return widget.Plain
	case ladder.Finding, ladder.Gap:
		return widget.SeverityTone(row.Severity)
	default:
		return widget.Faint
	}
}

func (v *sheetView) drawLadder(c widget.Canvas, focused bool) {
	diagram := ladder.Diagram{
		Width: widget.Inset(c).Width, Charset: c.Charset, Ends: v.sheet.Flow.Ends(), LastFrame: v.app.result.Status.LastFrame,
	}
	head, body := c.CutTop(1)
	widget.Inset(head).Text(0, diagram.Head().String(), widget.Strong)
	v.list.Draw(body, focused, func(canvas widget.Canvas, at int) {
		row, since := v.rowAndSince(at)
		line, stroke := diagram.Line(row, since), widget.Faint
		switch row.Kind {
		case ladder.PDU:
			stroke = widget.SideTone(row.From)
		case ladder.Gap:
			stroke = rowTone(row)
		default:
		}
		x := canvas.Text(0, line.Margin, widget.Faint)
		x = canvas.Text(x, line.Before, stroke)
		x = canvas.Text(x, line.Label, rowTone(row))
		canvas.Text(x, line.After, stroke)
	})
}
