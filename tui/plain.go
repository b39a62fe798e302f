package tui

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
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
		frameColumn:   {Title: "FRAME", Width: max(5, digits(status.LastFrame)), Right: true},
		clockColumn:   {Title: "TIME (UTC)", Width: len(ladder.Clock(0)), Spare: 3},
		deltaColumn:   {Title: "DELTA", Width: 10, Right: true, Spare: 4},
		clientColumn:  {Title: "CLIENT", Width: max(6, status.EndWidth[record.Client]), Right: true, Spare: 2},
		arrowColumn:   {Width: 1},
		serverColumn:  {Title: "SERVER", Width: max(6, status.EndWidth[record.Server]), Spare: 1},
		summaryColumn: {Title: "PDU", Width: 44, Stretch: 500},
	}
	if v.sheet.Flow != nil { // the ends are the same in every row
		columns[clientColumn].Spare, columns[serverColumn].Spare = 6, 5
	}
	return columns
}

func (v *sheetView) drawPlain(c widget.Canvas, focused bool) {
	columns := v.plainColumns()
	places := widget.Arrange(columns, widget.Inset(c).Width)
	if flow, _ := v.selection(); flow != nil && flow.Pasted() {
		places = []widget.Place{{Column: summaryColumn, Width: widget.Inset(c).Width}}
	}
	head, body := c.CutTop(1)
	for _, place := range places {
		place.Draw(widget.Inset(head), columns[place.Column].Title, widget.Strong)
	}
	v.list.Draw(body, focused, func(line widget.Canvas, at int) {
		row, since := v.rowAndSince(at)
		flow := v.sheet.Flow
		if entry, kept := v.app.rowReader.Entry(v.sheet.At(at).ID); kept {
			flow = entry.Flow
		}
		if flow == nil || row.Kind == ladder.Omitted {
			line.Text(0, row.Label, widget.Faint)
			return
		}
		ends := flow.Ends()
		texts := [summaryColumn + 1]string{
			frameColumn: strconv.FormatUint(row.Frame, 10), clockColumn: ladder.Clock(row.Time),
			deltaColumn:  string(output.AppendDuration(nil, row.Time-since)),
			clientColumn: endpoint(ends, record.Client), serverColumn: endpoint(ends, record.Server),
			arrowColumn: [...]string{c.Pick("►", ">"), c.Pick("◄", "<")}[row.From],
		}
		tones := [...]widget.Tone{
			frameColumn: widget.Faint, clockColumn: widget.Faint, deltaColumn: widget.Faint,
			arrowColumn: widget.SideTone(row.From), summaryColumn: rowTone(row),
		}
		for _, place := range places {
			if place.Column == summaryColumn {
				texts[summaryColumn] = row.Fit(c.Charset, place.Width)
			}
			place.Draw(line, texts[place.Column], tones[place.Column])
		}
	})
}
