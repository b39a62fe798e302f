package tui

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// sheetView lists PDUs and findings: those of one flow, as a ladder or plain, or those of all flows.
type sheetView struct {
	viewBase
	sheet *model.Sheet
	plain bool
	// proof holds the frames that prove the flow's diagnoses.
	proof []uint64
}

func (v *sheetView) update(result *model.Result) {
	selected := v.sheet.At(v.list.Cursor)
	v.sheet.Update(result)
	v.keepCursorOn(selected)
	if v.sheet.Flow != nil {
		v.proof = model.Proof(v.app.rowReader.Report(v.sheet.Flow).Report)
		v.list.Marked = v.isProof
	}
}

// keepCursorOn follows an item to its row after the rows have changed.
func (v *sheetView) keepCursorOn(item model.Item) {
	row, _ := v.sheet.RowOf(item)
	v.list.Shift(v.sheet.Len(), row)
}

func (v *sheetView) selection() (*store.Flow, store.ID) {
	id := v.sheet.At(v.list.Cursor).ID
	if entry, kept := v.app.rowReader.Entry(id); kept {
		return entry.Flow, id
	}
	return v.sheet.Flow, 0
}

// selectItem goes to an item, even one of the flow that a fold or the filter hides.
func (v *sheetView) selectItem(item model.Item) {
	_, listed := v.sheet.RowOf(item)
	if !listed && v.sheet.Hidden() > 0 {
		v.toggleWhole()
	}
	v.sheet.Reveal(item.ID)
	row, _ := v.sheet.RowOf(item)
	v.list.Refill(v.sheet.Len(), v.list.Cursor)
	if row != v.list.Cursor {
		v.list.Center(row)
	}
}

func (v *sheetView) selectFrame(wanted uint64) bool {
	item, frame := v.sheet.FindFrame(wanted)
	if frame == wanted {
		v.selectItem(item)
	}
	return frame == wanted
}

// selectProof goes to the last frame that proves the flow's first diagnosis,
// which leaves those that lead up to it in view above.
func (v *sheetView) selectProof() {
	diagnoses := v.app.rowReader.Report(v.sheet.Flow).Report.Diagnoses
	if len(diagnoses) == 0 || len(diagnoses[0].Frames) == 0 || v.sheet.Hidden() > 0 {
		return
	}
	frames := slices.Sorted(slices.Values(diagnoses[0].Frames))
	for _, frame := range slices.Backward(frames) {
		if v.selectFrame(frame) {
			return
		}
	}
	// They have no rows, as bare acknowledgements have none.
	next, frame := v.sheet.FindFrame(frames[0])
	if frame == 0 {
		v.list.Select(v.list.Len() - 1)
	} else {
		v.selectItem(next)
	}
}

func (v *sheetView) isProof(row int) bool {
	item := v.sheet.At(row)
	frame := item.Control.Frame
	if entry, kept := v.app.rowReader.Entry(item.ID); kept {
		frame = entry.Frame
	}
	return slices.Contains(v.proof, frame)
}

func (v *sheetView) status() notice {
	switch {
	case v.sheet.Hidden() > 0:
		return notice{text: count(v.sheet.Hidden()) + " hidden", tone: widget.Strong}
	case len(v.proof) > 0:
		return notice{text: "* marks the proof", tone: widget.Plain}
	default:
		return notice{}
	}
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

// toggleFolds opens all folds or, if any is open, closes all.
func (v *sheetView) toggleFolds() {
	selected := v.sheet.At(v.list.Cursor)
	v.sheet.SetUnfolded(!v.sheet.IsOpened())
	v.keepCursorOn(selected)
}

func (v *sheetView) selectedFold() model.Fold { return v.sheet.At(v.list.Cursor).Fold }

func (v *sheetView) open() {
	fold := v.selectedFold()
	switch {
	case v.sheet.Flow == nil:
		v.app.following = false
		v.app.showLadder()
	case fold.First != 0:
		v.selectItem(model.Item{ID: fold.First})
	default:
		v.app.focusOn(treePane)
	}
}

func (v *sheetView) describe(compact bool) description {
	id := v.sheet.At(v.list.Cursor).ID
	switch {
	case id != 0:
		return v.app.describeRecord(id, compact)
	case v.sheet.Flow == nil:
		return description{}
	case v.sheet.Len() == 0:
		return v.app.describeFlow(v.sheet.Flow)
	default:
		return v.describeOtherRow()
	}
}

// describeOtherRow describes a fold or an event of TCP's, and then the flow, whose verdict is on the screen already.
func (v *sheetView) describeOtherRow() description {
	flow := v.sheet.Flow
	row := v.sheet.Row(v.list.Cursor)
	head := detail.Node{Key: "row", Label: row.Label, Tone: widget.Strong}
	nodes := []detail.Node{head}
	if row.Kind == ladder.Control {
		seen := fmt.Sprintf("from %s, at %s", endpoint(flow.Ends(), row.From), v.app.times.timeOfDay(row.Time))
		nodes = detail.AppendPart(nodes, head, fmt.Sprint("frame ", row.Frame), seen)
	}
	return description{title: flowTitle(flow), nodes: detail.AppendFlowFacts(nodes, v.app.detailReader.Report(flow))}
}

func (v *sheetView) rowText() string {
	_, id := v.selection()
	if id != 0 {
		return recordLine(v.app.rowReader.Record(id))
	}
	return v.sheet.Row(v.list.Cursor).Label
}

// searchable gives a record's row, and all its texts and octets, which the row may have no room for.
func (v *sheetView) searchable(reader *store.Reader) searchable {
	all := v.sheet.Snapshot(reader)
	cursor, _ := all.RowOf(v.sheet.At(v.list.Cursor))
	return searchable{
		count:  all.Len(),
		cursor: cursor,
		text: func(row int) string {
			r := reader.Record(all.At(row).ID)
			if r == nil {
				return all.Row(row).Label
			}
			return ladder.RecordRow(r).Label + "\n" + textsOf(r) + printable(r.Buffers[record.Wire])
		},
		choose: func(row int) { v.selectItem(all.At(row)) },
	}
}

// printable returns octets as the characters that the hex view shows beside them.
func printable(octets []byte) string {
	characters := make([]byte, len(octets))
	for i, octet := range octets {
		characters[i] = octet
		if octet < ' ' || octet > '~' {
			characters[i] = '\n' // which no search has
		}
	}
	return string(characters)
}
