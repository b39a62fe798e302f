package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// valuesView lists the latest value of each name at each server.
type valuesView struct {
	viewBase
	rows []*store.Value
	// The widths of the longest name and the longest server.
	nameWidth, serverWidth int
}

func (v *valuesView) update(result *model.Result) {
	row := 0
	if v.list.Cursor > 0 {
		row = slices.Index(result.Values, v.rows[v.list.Cursor])
	}
	v.rows = result.Values
	v.list.Shift(len(v.rows), row)

	v.nameWidth = len("NAME")
	v.serverWidth = len("SERVER")
	for i, value := range v.rows {
		v.nameWidth = max(v.nameWidth, len(valueName(value)))
		if i == 0 || value.ServerKey != v.rows[i-1].ServerKey {
			latest, _ := v.app.rowReader.Value(value)
			v.serverWidth = max(v.serverWidth, len(serverOf(latest)))
		}
	}
}

func (v *valuesView) selection() (*store.Flow, store.ID) {
	if len(v.rows) == 0 {
		return nil, 0
	}
	_, history := v.app.rowReader.Value(v.rows[v.list.Cursor])
	return history.Flow, 0
}

// open goes to the PDU that carried the value.
func (v *valuesView) open() {
	if len(v.rows) == 0 {
		return
	}
	_, history := v.app.rowReader.Value(v.rows[v.list.Cursor])
	v.app.following = false
	v.app.openLadder(history.Flow, 0)
	if history.Frame != 0 && !v.app.ladder.selectFrame(history.Frame) {
		v.app.tell("The PDU in frame %d is no longer kept.", history.Frame)
	}
}

func (v *valuesView) describe(bool) description {
	if len(v.rows) == 0 {
		return description{}
	}
	latest, history := v.app.detailReader.Value(v.rows[v.list.Cursor])
	title := "Seen once"
	if history.Count > 1 {
		title = fmt.Sprintf("The latest of %s, with %s", counted(history.Count, "value"), counted(history.Changes, "change"))
	}
	return description{title: title, nodes: detail.AppendValue(nil, latest)}
}

func (v *valuesView) rowText() string {
	value := v.rows[v.list.Cursor]
	latest, _ := v.app.rowReader.Value(value)
	return fmt.Sprintf("%s %s = %s", serverOf(latest), output.AppendEscaped(nil, []byte(valueName(value))), valueCell(latest).Text)
}

func (v *valuesView) searchable(reader *store.Reader) searchable {
	rows := v.rows
	return searchable{
		count:  len(rows),
		cursor: v.list.Cursor,
		text: func(row int) string {
			latest, _ := reader.Value(rows[row])
			return serverOf(latest) + "\n" + textsOf(latest)
		},
		choose: func(row int) { v.list.Center(slices.Index(v.rows, rows[row])) },
	}
}

// textsOf returns all the texts among a record's values, a line each.
func textsOf(r *record.Record) string {
	var texts strings.Builder
	for i := range r.Values {
		if r.Values[i].Field.Type == record.Text {
			texts.Write(r.Bytes(&r.Values[i]))
			texts.WriteByte('\n')
		}
	}
	return texts.String()
}

func valueName(value *store.Value) string { return cmp.Or(value.Name, "(request not captured)") }

func serverOf(r *record.Record) string {
	if r.Ends == nil {
		return "-"
	}
	return string(r.Ends.Side[record.Server].Address)
}

// fieldText returns the first of a record's values with a path, as people read it; "" if there is none.
func fieldText(r *record.Record, path string) string {
	at := slices.IndexFunc(r.Values, func(v record.Value) bool { return v.Field.Path == path })
	if at < 0 {
		return ""
	}
	value := &r.Values[at]
	return string(output.AppendScalar(nil, value.Field, r.Scalar(value)))
}

// valueCell gives a value with its meaning, and why it was refused.
func valueCell(r *record.Record) widget.Cell {
	text := fieldText(r, "value")
	meaning := fieldText(r, "value_text")
	if meaning != "" {
		text += " (" + meaning + ")"
	}
	refusal := fieldText(r, "error")
	if refusal == "" {
		return widget.Cell{Text: text, Tone: widget.Strong}
	}
	return widget.Cell{Text: strings.TrimSpace(text + " refused: " + refusal), Tone: widget.Bad}
}

func (v *valuesView) draw(c widget.Canvas, focused bool) {
	nameWidth := min(v.nameWidth, c.Width/2)
	columns := []widget.Column{
		{Title: "SERVER", Width: v.serverWidth},
		{Title: "NAME", Width: nameWidth, Stretch: v.nameWidth - nameWidth, KeepsEnd: true},
		{Title: "VALUE", Width: max(c.Width/5, len("VALUE")), Stretch: 60},
		{Title: "TYPE", Width: 8, Stretch: 6, Spare: 3},
		{Title: "HOW", Width: len("control"), Spare: 2},
		{Title: v.app.times.title("TIME"), Width: len(timeOfDayLayout), Spare: 4},
		{Title: "SEEN", Width: 6, Right: true, Spare: 5},
		{Title: "CHANGES", Width: 7, Right: true, Spare: 1},
	}
	v.list.DrawTable(c, focused, columns, func(row int) []widget.Cell {
		latest, history := v.app.rowReader.Value(v.rows[row])
		clock := ""
		if latest.Ends != nil {
			clock = v.app.times.timeOfDay(latest.Time)
		}
		return []widget.Cell{
			plain(serverOf(latest)),
			plain(valueName(v.rows[row])),
			valueCell(latest),
			plain(fieldText(latest, "data_type")),
			plain(fieldText(latest, "operation")),
			faint(clock),
			plain(countIn(history.Count, 6)),
			plain(countIn(history.Changes, 7)),
		}
	})
}
