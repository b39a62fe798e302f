package tui

import (
	"slices"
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
	for flows := a.flows.rows; row >= 0 && row < len(flows); row += step {
		if state := a.store.State(flows[row]); state.Findings == 0 || state.Last < a.result.Status.First {
			continue
		}
		sheet := model.NewSheet(a.store, a.rowReader, flows[row])
		sheet.Update(a.result)
		start := -1
		if step < 0 {
			start = sheet.Len()
		}
		if at, found := sheet.NextFinding(start, step); found {
			if a.view == a.ladder {
				a.tell("Now in flow %d.", sheet.Flow.Number)
			}
			a.openLadder(sheet.Flow, sheet.At(at).ID)
			return true
		}
	}
	return false
}

func (a *app) askFrame() {
	a.put(widget.NewPrompt("Go to frame:", "", nil), func(text string) *widget.Problem {
		frame, err := strconv.ParseUint(strings.ReplaceAll(strings.TrimSpace(text), ",", ""), 10, 64)
		if err != nil || frame == 0 {
			return &widget.Problem{Text: "a frame is a number, from 1", End: len(text)}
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
	row, frame := a.pdus.sheet.FindFrame(wanted)
	if at := slices.IndexFunc(a.flows.rows, func(f *store.Flow) bool { return f.Number == wanted }); at >= 0 && frame != wanted {
		a.openLadder(a.flows.rows[at], 0)
		a.ladder.list.Select(0)
		return
	}
	switch {
	case frame == 0:
		a.complain("No PDU is listed in frame %d or after it.", wanted)
		return
	case frame != wanted:
		a.tell("No PDU is listed in frame %d; the next is in frame %d.", wanted, frame)
	}
	a.pdus.list.Center(row)
	if flow, id := a.pdus.selection(); a.view != a.pdus && flow != nil {
		a.openLadder(flow, id)
	}
}
