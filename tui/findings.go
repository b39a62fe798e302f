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

// endsInFindingsFrom is the least width at which a finding's row has room for its ends.
const endsInFindingsFrom = 120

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
	if group, _ := v.outline.At(v.list.Cursor); group != nil {
		v.setOpen(group, false)
	}
}

func (v *findingsView) toggle() {
	if group, _ := v.outline.At(v.list.Cursor); group != nil {
		v.setOpen(group, !v.outline.IsOpen(group))
	}
}

// open jumps to a finding's PDU. On a group it goes to the first finding in it.
func (v *findingsView) open() {
	if flow, id := v.selection(); flow != nil {
		v.app.following = false
		v.app.openLadder(flow, id)
		v.app.ladder.tree.Rewind()
	} else {
		v.nextFinding(1)
	}
}

func (v *findingsView) nextFinding(step int) bool {
	row := v.list.Cursor + step
	if group, id := v.outline.At(v.list.Cursor); group != nil && id == 0 && step > 0 {
		v.setOpen(group, true)
	}
	for ; row >= 0 && row < v.outline.Len(); row += step {
		group, id := v.outline.At(row)
		if id == 0 && !v.outline.IsOpen(group) && row != v.list.Cursor {
			v.outline.SetOpen(group.Rule, true)
			if step < 0 {
				row += len(group.Findings) + 1
			}
		} else if id != 0 {
			v.list.Refill(v.outline.Len(), row)
			return true
		}
	}
	return false
}

func (v *findingsView) describe(compact bool) description {
	group, id := v.outline.At(v.list.Cursor)
	switch {
	case group == nil:
		return description{}
	case id != 0:
		return v.app.describeRecord(id, compact)
	}
	return description{title: "Finding", nodes: detail.AppendRule(nil, group.Rule, group.Worst, "", true)}
}

func (v *findingsView) rowText() string {
	group, id := v.outline.At(v.list.Cursor)
	if id != 0 {
		return v.app.recordLine(id)
	}
	return group.Rule.ID + ": " + group.Rule.Meaning
}

func (v *findingsView) draw(c widget.Canvas, focused bool) {
	idWidth := 0
	for _, group := range v.outline.Groups {
		idWidth = max(idWidth, len(group.Rule.ID))
	}
	const layout = "%-7s %-*s %7s  "
	head, body := c.CutTop(1)
	widget.Inset(head).Text(2, fmt.Sprintf(layout+"MEANING", "LEVEL", max(idWidth, 2), "ID", "COUNT"), widget.Strong)
	v.list.Draw(body, focused, func(line widget.Canvas, row int) {
		group, id := v.outline.At(row)
		if id != 0 {
			v.drawFinding(line, id)
			return
		}
		x := line.Text(0, line.FoldMark(v.outline.IsOpen(group)), widget.Plain)
		x = line.Text(x, fmt.Sprintf(layout, group.Worst, idWidth, group.Rule.ID, count(len(group.Findings))), widget.SeverityTone(group.Worst))
		line.Text(x, group.Rule.Meaning, widget.Faint)
	})
}

func (v *findingsView) drawFinding(line widget.Canvas, id store.ID) {
	r, status, x := v.app.rowReader.Record(id), &v.app.result.Status, 4
	if r == nil {
		return
	}
	if r.Ends != nil {
		place := "frame " + cells.PadRight(strconv.FormatUint(r.Frame, 10), digits(status.LastFrame)) + "  "
		if line.Width >= endsInFindingsFrom {
			ends := endpoint(r.Ends, r.From) + " > " + endpoint(r.Ends, r.From.Peer())
			place += cells.PadRight(ends, status.EndWidth[record.Client]+status.EndWidth[record.Server]+5)
		}
		x = line.Text(x, place, widget.Faint)
	}
	line.Text(x, string(output.AppendEscaped(nil, r.Text)), widget.Plain)
}
