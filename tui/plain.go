package tui

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// The columns of a plain list.
const (
	frameColumn = iota
	clockColumn
	deltaColumn
	clientColumn
	arrowColumn
	serverColumn
	summaryColumn
)

func (v *sheetView) plainColumns() []widget.Column {
	status := &v.app.result.Status
	columns := []widget.Column{
		frameColumn:   {Title: "FRAME", Width: max(len("FRAME"), digits(status.LastFrame)), Right: true},
		clockColumn:   {Title: v.app.times.title("TIME"), Width: len(timeOfDayLayout), Spare: 3},
		deltaColumn:   {Title: "DELTA", Width: spanWidth, Right: true, Spare: 4},
		clientColumn:  {Title: "CLIENT", Width: max(len("CLIENT"), status.EndWidth[record.Client]), Right: true, Spare: 2},
		arrowColumn:   {Width: 1},
		serverColumn:  {Title: "SERVER", Width: max(len("SERVER"), status.EndWidth[record.Server]), Spare: 1},
		summaryColumn: {Title: "PDU", Width: 44, Stretch: 500},
	}
	if v.sheet.Flow != nil { // the ends are the same in every row, and so are left out first
		columns[clientColumn].Spare = 6
		columns[serverColumn].Spare = 5
	}
	return columns
}

func (v *sheetView) drawPlain(c widget.Canvas, focused bool) {
	columns := v.plainColumns()
	places := widget.Arrange(columns, widget.Inset(c).Width)
	selected, _ := v.selection()
	if selected != nil && selected.Pasted() {
		places = []widget.Place{{Column: summaryColumn, Width: widget.Inset(c).Width}}
	}
	summary := places[len(places)-1]
	head, body := c.CutTop(1)
	for _, place := range places {
		place.Draw(widget.Inset(head), columns[place.Column].Title, widget.Strong)
	}
	v.list.Draw(body, focused, func(line widget.Canvas, at int) {
		row, since := v.rowAndSince(at)
		summary.Draw(line, row.Fit(c.Charset, summary.Width), labelTone(row))
		flow := v.flowAt(at)
		if flow == nil || row.Kind == ladder.Omitted {
			return
		}
		cells := v.marginCells(c, flow.Ends(), row, since)
		for _, place := range places[:len(places)-1] {
			place.Draw(line, cells[place.Column].Text, cells[place.Column].Tone)
		}
	})
}

func (v *sheetView) flowAt(row int) *store.Flow {
	if entry, kept := v.app.rowReader.Entry(v.sheet.At(row).ID); kept {
		return entry.Flow
	}
	return v.sheet.Flow
}

// marginCells returns the cells before a row's summary.
func (v *sheetView) marginCells(c widget.Canvas, ends *record.Ends, row ladder.Row, since int64) []widget.Cell {
	arrow := c.Pick("►", ">")
	switch {
	case row.Kind == ladder.Silence:
		arrow = ""
	case row.From == record.Server:
		arrow = c.Pick("◄", "<")
	}
	return []widget.Cell{
		frameColumn:  faint(strconv.FormatUint(row.Frame, 10)),
		clockColumn:  faint(v.app.times.timeOfDay(row.Time)),
		deltaColumn:  faint(span(row.Time - since)),
		clientColumn: plain(endpoint(ends, record.Client)),
		arrowColumn:  {Text: arrow, Tone: widget.SideTone(row.From)},
		serverColumn: plain(endpoint(ends, record.Server)),
	}
}
