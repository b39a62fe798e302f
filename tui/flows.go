package tui

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// flowsView is the table of flows.
type flowsView struct {
	viewBase
	shown *model.Result
	rows  []*store.Flow
	// sortable holds the keys of the columns on the screen.
	sortable []model.Key
}

func (v *flowsView) update(result *model.Result) {
	if v.shown == result {
		return
	}
	selected, _ := v.selection()
	row := 0
	// The cursor stays with its flow, but not in a new order, nor while flows are still finding their way to the top.
	if v.shown != nil && v.shown.Query.Order == result.Query.Order &&
		(v.list.Cursor > 0 || v.app.view != v || v.shown.Query != result.Query) {
		row = slices.Index(result.Flows, selected)
	}
	v.shown, v.rows = result, result.Flows
	v.list.Shift(len(v.rows), row)
}

func (v *flowsView) selection() (*store.Flow, store.ID) {
	if len(v.rows) == 0 {
		return nil, 0
	}
	return v.rows[v.list.Cursor], 0
}

func (v *flowsView) selectFlow(flow *store.Flow) {
	if row := slices.Index(v.rows, flow); row >= 0 {
		v.list.Select(row)
	}
}

func (v *flowsView) open() { v.app.showLadder() }

func (v *flowsView) describe(bool) description {
	flow, _ := v.selection()
	if flow == nil {
		return description{}
	}
	return v.app.describeFlow(flow)
}

func flowTitle(flow *store.Flow) string {
	ends := flow.Ends()
	if ends == nil {
		return "Pasted hex"
	}
	return fmt.Sprintf("Flow %d: %s > %s", flow.Number, endpoint(ends, record.Client), endpoint(ends, record.Server))
}

func (v *flowsView) rowText() string {
	flow, _ := v.selection()
	report := v.app.rowReader.Report(flow).Report
	return fmt.Sprintf("%s %s: %s", flowTitle(flow), report.Outcome, report.Verdict)
}

func (v *flowsView) sortBy(order model.Order) {
	v.app.query.Order = order
	v.app.ask()
}

func (v *flowsView) sortByNextColumn() {
	if len(v.sortable) > 0 {
		next := slices.Index(v.sortable, v.app.query.Order.Key) + 1
		v.sortBy(model.Order{Key: v.sortable[next%len(v.sortable)]})
	}
}

// sortByColumn sorts by a key or, if the table is sorted by it already, the other way round.
func (v *flowsView) sortByColumn(key model.Key) {
	order := v.app.query.Order
	v.sortBy(model.Order{Key: key, Reverse: key == order.Key && !order.Reverse})
}

func (v *flowsView) toggleTrouble() {
	order := model.Order{Key: model.ByTrouble}
	if v.app.view == v && v.app.query.Order == order {
		order = model.Order{}
	}
	v.app.following = false
	v.app.show(v)
	v.list.Select(0)
	v.sortBy(order)
}

func (v *flowsView) draw(c widget.Canvas, focused bool) {
	columns := flowColumns(v.app.result.Status)
	layout := make([]widget.Column, len(columns))
	for i := range columns {
		layout[i] = columns[i].Column
	}
	places := widget.Arrange(layout, widget.Inset(c).Width)
	head, body := c.CutTop(1)
	v.drawHead(widget.Inset(head), columns, places)
	v.list.Draw(body, focused, func(line widget.Canvas, row int) {
		flow := v.rows[row]
		cell := flowCell{app: v.app, flow: flow, state: v.app.store.State(flow), Record: v.app.rowReader.Report(flow)}
		for _, place := range places {
			cell.width = place.Width
			text, tone := columns[place.Column].text(&cell)
			place.Draw(line, text, tone)
		}
	})
}

func (v *flowsView) drawHead(head widget.Canvas, columns []flowColumn, places []widget.Place) {
	v.sortable = append(v.sortable[:0], model.ByNumber)
	order := v.app.query.Order
	for _, place := range places {
		column := &columns[place.Column]
		if len(column.Title) > place.Width && column.shortTitle != "" {
			column.Title = column.shortTitle
		}
		place.Draw(head, column.Title, widget.Strong)
		if column.unsorted {
			continue
		}
		if column.key != model.ByNumber {
			v.sortable = append(v.sortable, column.key)
		}
		v.app.onClick(head.Part(place.X, 0, place.Width, 1), func() { v.sortByColumn(column.key) })
		if column.key == order.Key {
			mark, x := head.Pick("▲", "^"), place.X+min(len(column.Title), place.Width)
			if order.Descending() {
				mark = head.Pick("▼", "v")
			}
			if column.Right {
				x = place.X + place.Width
			}
			head.Text(x, mark, widget.Accent)
		}
	}
}
