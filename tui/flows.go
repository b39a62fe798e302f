package tui

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

var (
	oldestFirst  = model.Order{Key: model.ByNumber}
	troubleFirst = model.Order{Key: model.ByHealth}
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
	row := slices.Index(result.Flows, v.flowToSelect(result.Query))
	v.shown = result
	v.rows = result.Flows
	v.list.Shift(len(v.rows), row)
}

// flowToSelect returns the flow that has the cursor in the answer to a query; nil for the top row.
func (v *flowsView) flowToSelect(next model.Query) *store.Flow {
	if v.shown == nil {
		return nil
	}
	before := v.shown.Query
	// While flows are still finding their way to the top, the top is what the user watches.
	watchingTop := v.list.Cursor == 0 && v.app.view == v && before == next
	switch {
	case before.Scope != next.Scope && next.Scope != nil:
		return next.Scope.Start
	case before.Order != next.Order || watchingTop:
		return nil
	default:
		selected, _ := v.selection()
		return selected
	}
}

func (v *flowsView) selection() (*store.Flow, store.ID) {
	if len(v.rows) == 0 {
		return nil, 0
	}
	return v.rows[v.list.Cursor], 0
}

// withNumber returns a flow of the table, or nil.
func (v *flowsView) withNumber(number uint64) *store.Flow {
	row := slices.IndexFunc(v.rows, func(flow *store.Flow) bool { return flow.Number == number })
	if row < 0 {
		return nil
	}
	return v.rows[row]
}

func (v *flowsView) selectFlow(flow *store.Flow) {
	row := slices.Index(v.rows, flow)
	if row >= 0 {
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

// verdictLines returns how many lines the selected flow's verdict takes in a tree.
func (v *flowsView) verdictLines(c widget.Canvas) int {
	const treeMargins = 4
	flow, _ := v.selection()
	report := v.app.rowReader.Report(flow).Report
	return len(c.Wrap(detail.Health(report)+": "+report.Verdict, c.Width-treeMargins))
}

func flowTitle(flow *store.Flow) string {
	ends := flow.Ends()
	if ends == nil {
		return "Pasted hex"
	}
	return fmt.Sprintf("Flow %d: %s > %s", flow.Number, endpoint(ends, record.Client), endpoint(ends, record.Server))
}

func flowLine(flow *store.Flow, report *record.Report) string {
	return fmt.Sprintf("%s %s: %s", flowTitle(flow), report.Health, report.Verdict)
}

func (v *flowsView) rowText() string {
	flow, _ := v.selection()
	return flowLine(flow, v.app.rowReader.Report(flow).Report)
}

func (v *flowsView) searchable(reader *store.Reader) searchable {
	rows := v.rows
	return searchable{
		count:  len(rows),
		cursor: v.list.Cursor,
		text: func(row int) string {
			flow := reader.Report(rows[row])
			report := flow.Report
			return fmt.Sprintf("%s\n%s\n%s\n%s\n%s", flowLine(rows[row], report), flowSummary(report),
				output.AppendProtocol(nil, report), report.Outcome, flow.Buffers[record.Strings])
		},
		choose: func(row int) { v.selectFlow(rows[row]) },
	}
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
	order := troubleFirst
	if v.app.view == v && v.app.query.Order == troubleFirst {
		order = oldestFirst
	}
	v.app.following = false
	v.app.show(v)
	v.list.Select(0)
	v.sortBy(order)
}

func (v *flowsView) draw(c widget.Canvas, focused bool) {
	columns := flowColumns(v.app.result.Status, v.app.times, widget.Inset(c).Width)
	layout := make([]widget.Column, len(columns))
	for i := range columns {
		layout[i] = columns[i].Column
	}
	places := widget.Arrange(layout, widget.Inset(c).Width)
	head, body := c.CutTop(1)
	v.sortable = append(v.sortable[:0], model.ByNumber)
	for _, place := range places {
		v.drawTitle(widget.Inset(head), columns[place.Column], place)
	}
	v.list.Draw(body, focused, func(line widget.Canvas, row int) {
		flow := v.rows[row]
		cell := flowCell{app: v.app, flow: flow, state: v.app.store.State(flow), Record: v.app.rowReader.Report(flow)}
		for _, place := range places {
			cell.width = place.Width
			content := columns[place.Column].cell(&cell)
			place.Draw(line, content.Text, content.Tone)
		}
	})
}

func (v *flowsView) drawTitle(head widget.Canvas, column flowColumn, place widget.Place) {
	mark := sortMark(head.Look, column, v.app.query.Order)
	title := column.Title + mark
	if cells.Width(title) > place.Width && column.shortTitle != "" {
		title = column.shortTitle + mark
	}
	tone := widget.Strong
	if mark != "" {
		tone = widget.Accent
	}
	place.Draw(head, title, tone)
	if column.unsorted {
		return
	}
	if column.key != model.ByNumber {
		v.sortable = append(v.sortable, column.key)
	}
	v.app.onClick(head.Part(place.X, 0, place.Width, 1), func() { v.sortByColumn(column.key) })
}

// sortMark returns the arrow after the title of the column that the table is sorted by.
func sortMark(look widget.Look, column flowColumn, order model.Order) string {
	switch {
	case column.unsorted || column.key != order.Key:
		return ""
	case order.Descending():
		return look.Pick("▼", "v")
	default:
		return look.Pick("▲", "^")
	}
}
