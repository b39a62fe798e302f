package tui

import (
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// nextFinding goes to the next (step 1) or previous (step -1) finding. From a
// ladder it goes on through the flows, in the order of their table.
func (a *app) nextFinding(step int) {
	a.following = false
	var found bool
	switch {
	case !hasFindings(a):
		a.tell("There are no findings.")
		return
	case a.view == a.findings:
		found = a.findings.nextFinding(step)
	case a.view == a.pdus:
		found = a.pdus.nextFinding(step)
	case a.view == a.ladder:
		found = a.ladder.nextFinding(step) || a.openFindingFrom(a.flows.list.Cursor+step, step)
	default:
		found = a.openFindingFrom(a.flows.list.Cursor, step)
	}
	switch {
	case found:
		a.view.base().tree.Rewind()
	case step > 0:
		a.tell("No finding after this.")
	default:
		a.tell("No finding before this.")
	}
}

// openFindingFrom looks for a finding in the flows from a row of their table on.
func (a *app) openFindingFrom(row, step int) bool {
	for ; row >= 0 && row < len(a.flows.rows); row += step {
		flow := a.flows.rows[row]
		id := a.firstFinding(flow, step)
		if id == 0 {
			continue
		}
		if a.view == a.ladder {
			a.tell("Now in flow %d.", flow.Number)
		}
		a.openLadder(flow, id)
		return true
	}
	return false
}

// firstFinding returns a flow's first (step 1) or last (step -1) record with a finding; zero if it has none.
func (a *app) firstFinding(flow *store.Flow, step int) store.ID {
	state := a.store.State(flow)
	if state.Findings == 0 || state.Last < a.result.Status.First {
		return 0
	}
	sheet := a.sheetOf(flow)
	start := -1
	if step < 0 {
		start = sheet.Len()
	}
	row, _ := sheet.NextFinding(start, step) // with none, the row is outside the sheet
	return sheet.At(row).ID
}

// sheetOf returns the rows of a flow, apart from any view.
func (a *app) sheetOf(flow *store.Flow) *model.Sheet {
	sheet := model.NewSheet(a.store, a.rowReader, flow)
	sheet.Update(a.result)
	return sheet
}

func (a *app) askFrame() {
	a.put(widget.NewPrompt("Go to frame:", "", nil), func(text string) *widget.Mistake {
		digits := strings.ReplaceAll(strings.TrimSpace(text), ",", "")
		frame, err := strconv.ParseUint(digits, 10, 64)
		if err != nil || frame == 0 {
			return &widget.Mistake{Text: "a frame is a number, from 1", End: len(text)}
		}
		a.goToFrame(frame)
		return nil
	})
}

// goToFrame stays in the ladder if the frame is in it, and else goes to the frame's flow.
func (a *app) goToFrame(wanted uint64) {
	a.following = false
	if a.view == a.ladder && a.ladder.selectFrame(wanted) {
		return
	}
	a.pdus.update(a.result)
	item, frame := a.pdus.sheet.FindFrame(wanted)
	if frame != wanted && a.openFlowStartingAt(wanted) {
		return
	}
	if frame == 0 {
		a.complain("No PDU is listed in frame %d or after it.", wanted)
		return
	}
	if frame != wanted {
		a.tell("No PDU is listed in frame %d; the next is in frame %d.", wanted, frame)
	}
	a.pdus.selectItem(item)
	flow, id := a.pdus.selection()
	if a.view != a.pdus && flow != nil {
		a.openLadder(flow, id)
	}
}

// openFlowStartingAt opens the flow whose first frame is the given one, if there is such a flow.
func (a *app) openFlowStartingAt(frame uint64) bool {
	flow := a.flows.withNumber(frame)
	if flow == nil {
		return false
	}
	a.openLadder(flow, 0)
	a.ladder.list.Select(0)
	return true
}
