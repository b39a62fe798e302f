package tui

import (
	"fmt"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const (
	// endsInFindingsFrom is the least width at which a finding's row has room for its ends.
	endsInFindingsFrom = 120
	foldMarkWidth      = 2
)

// findingsView lists the findings, grouped by id.
type findingsView struct {
	viewBase
	outline model.Outline
}

func (v *findingsView) update(result *model.Result) {
	group, id := v.outline.At(v.list.Cursor)
	v.outline.Groups = result.Groups
	row := 0
	if group != nil && v.list.Cursor > 0 {
		if id != 0 {
			v.outline.SetOpen(group.Rule, true) // however much it grows
		}
		row = v.outline.RowOf(group.Rule, id)
	}
	v.list.Shift(v.outline.Len(), row)
}

func (v *findingsView) selection() (*store.Flow, store.ID) {
	_, id := v.outline.At(v.list.Cursor)
	if entry, kept := v.app.rowReader.Entry(id); kept {
		return entry.Flow, v.app.rowReader.Cause(id)
	}
	return nil, 0
}

func (v *findingsView) setOpen(group *model.Group, open bool) {
	v.outline.SetOpen(group.Rule, open)
	v.list.Refill(v.outline.Len(), v.outline.RowOf(group.Rule, 0))
}

func (v *findingsView) fold() {
	group, _ := v.outline.At(v.list.Cursor)
	if group != nil {
		v.setOpen(group, false)
	}
}

func (v *findingsView) toggle() {
	group, _ := v.outline.At(v.list.Cursor)
	if group != nil {
		v.setOpen(group, !v.outline.IsOpen(group))
	}
}

// open jumps to a finding's PDU. On a group it goes to the first finding in it.
func (v *findingsView) open() {
	flow, id := v.selection()
	if flow == nil {
		v.nextFinding(1)
		return
	}
	v.app.following = false
	v.app.openLadder(flow, id)
	v.app.ladder.tree.Rewind()
}

// unfolded returns the outline with every group open, and the cursor's row in that.
func (v *findingsView) unfolded() (all *model.Outline, cursor int) {
	all = &model.Outline{Groups: v.outline.Groups}
	for _, group := range all.Groups {
		all.SetOpen(group.Rule, true)
	}
	group, id := v.outline.At(v.list.Cursor)
	if group == nil {
		return all, 0
	}
	return all, all.RowOf(group.Rule, id)
}

// selectFinding goes to a finding, and opens its group. With no id it goes to the group.
func (v *findingsView) selectFinding(group *model.Group, id store.ID) {
	if id != 0 {
		v.outline.SetOpen(group.Rule, true)
	}
	v.list.Refill(v.outline.Len(), v.outline.RowOf(group.Rule, id))
}

func (v *findingsView) nextFinding(step int) bool {
	all, cursor := v.unfolded()
	for row := cursor + step; row >= 0 && row < all.Len(); row += step {
		group, id := all.At(row)
		if id != 0 {
			v.selectFinding(group, id)
			return true
		}
	}
	return false
}

func (v *findingsView) searchable(reader *store.Reader) searchable {
	all, cursor := v.unfolded()
	return searchable{
		count:  all.Len(),
		cursor: cursor,
		text: func(row int) string {
			group, id := all.At(row)
			if id == 0 {
				return groupLine(group)
			}
			return recordLine(reader.Record(id))
		},
		choose: func(row int) { v.selectFinding(all.At(row)) },
	}
}

func groupLine(group *model.Group) string { return group.Rule.ID + ": " + group.Rule.Meaning }

func (v *findingsView) describe(compact bool) description {
	group, id := v.outline.At(v.list.Cursor)
	switch {
	case group == nil:
		return description{}
	case id != 0:
		return v.app.describeRecord(id, compact)
	default:
		return description{title: "Finding", nodes: detail.AppendRule(nil, group.Rule, group.Worst, "", true)}
	}
}

func (v *findingsView) rowText() string {
	group, id := v.outline.At(v.list.Cursor)
	if id != 0 {
		return recordLine(v.app.rowReader.Record(id))
	}
	return groupLine(group)
}

func (v *findingsView) draw(c widget.Canvas, focused bool) {
	idWidth := len("ID")
	for _, group := range v.outline.Groups {
		idWidth = max(idWidth, len(group.Rule.ID))
	}
	const layout = "%-7s %-*s %7s  "
	head, body := c.CutTop(1)
	titles := fmt.Sprintf(layout+"MEANING", "LEVEL", idWidth, "ID", "COUNT")
	widget.Inset(head).Text(foldMarkWidth, titles, widget.Strong)
	v.list.Draw(body, focused, func(line widget.Canvas, row int) {
		group, id := v.outline.At(row)
		if id != 0 {
			v.drawFinding(line, id)
			return
		}
		x := line.Text(0, line.FoldMark(v.outline.IsOpen(group)), widget.Plain)
		columns := fmt.Sprintf(layout, group.Worst, idWidth, group.Rule.ID, count(len(group.Findings)))
		x = line.Text(x, columns, widget.SeverityTone(group.Worst))
		line.Text(x, group.Rule.Meaning, widget.Plain)
	})
}

func (v *findingsView) drawFinding(line widget.Canvas, id store.ID) {
	r := v.app.rowReader.Record(id)
	if r == nil {
		return
	}
	status := &v.app.result.Status
	x := 2 * foldMarkWidth
	if r.Ends != nil {
		place := "frame " + cells.PadRight(strconv.FormatUint(r.Frame, 10), digits(status.LastFrame)) + "  "
		if line.Width >= endsInFindingsFrom {
			ends := endpoint(r.Ends, r.From) + " > " + endpoint(r.Ends, r.From.Peer())
			place += cells.PadRight(ends, status.EndWidth[record.Client]+status.EndWidth[record.Server]+len(" > ")+len("  "))
		}
		x = line.Text(x, place, widget.Faint)
	}
	line.Text(x, string(output.AppendEscaped(nil, r.Text)), widget.Plain)
}
