package tui

import (
	"math"

	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// farthest is a number of rows that reaches either end of any list, and still fits an int as octets.
const farthest = math.MaxInt32 / 64

// show switches to a view.
func (a *app) show(v view) {
	if v == a.ladder && a.view != a.ladder {
		a.beforeLadder = a.view
	}
	a.stopSearching()
	a.view = v
	a.focus = listPane
	a.refreshView()
}

// refreshView brings the view up to date; only the one that shows is kept so.
func (a *app) refreshView() {
	a.view.update(a.result)
	listsFlowsByAge := a.view == a.flows && a.query.Order == oldestFirst
	growsAtEnd := a.view == a.ladder || a.view == a.pdus || listsFlowsByAge
	if a.following && growsAtEnd {
		list := &a.view.base().list
		list.Select(list.Len() - 1)
	}
}

// showAllFlows shows the flows, and not only those of a problem or a device.
func (a *app) showAllFlows() {
	a.show(a.flows)
	a.setScope(nil)
}

// showSummary shows the problems or the devices.
func (a *app) showSummary(v view) {
	a.show(v)
	a.setScope(nil)
}

// showFlowsOf shows the flows of a problem or a device.
func (a *app) showFlowsOf(scope *model.Scope) {
	a.beforeScope = a.view
	a.following = false
	a.show(a.flows)
	a.setScope(scope)
}

func (a *app) setScope(scope *model.Scope) {
	if a.query.Scope != scope {
		a.query.Scope = scope
		a.ask()
	}
}

// openLadder shows the ladder of a flow, at a record. With no record, a ladder
// that was not open before starts at the proof of what is wrong with the flow.
func (a *app) openLadder(flow *store.Flow, id store.ID) {
	isNew := a.ladder.sheet == nil || a.ladder.sheet.Flow != flow
	if isNew {
		a.ladder.sheet = model.NewSheet(a.store, a.rowReader, flow)
		a.ladder.list = widget.List{}
	}
	a.flows.selectFlow(flow)
	a.show(a.ladder)
	switch {
	case id != 0:
		a.ladder.selectItem(model.Item{ID: id})
	case isNew && !a.following:
		a.ladder.selectProof()
	}
}

func (a *app) showLadder() {
	flow, id := a.view.selection()
	if flow == nil {
		flow, _ = a.flows.selection()
	}
	if flow != nil {
		a.openLadder(flow, id)
	}
}

func (a *app) showPDUs() {
	_, id := a.view.selection()
	a.show(a.pdus)
	if id != 0 && !a.following {
		a.pdus.selectItem(model.Item{ID: id})
	}
}

// back undoes one step: a zoom, a pane, a search, a view, and last the filter.
func (a *app) back() {
	switch {
	case a.zoomed && a.focus != listPane:
		a.zoomed = false
	case a.focus != listPane:
		a.focus = listPane
	case a.search.text != "":
		a.endSearch()
	case a.view == a.ladder:
		a.show(a.beforeLadder)
	case a.view != a.flows:
		a.showAllFlows()
	case a.query.Scope != nil:
		a.showSummary(a.beforeScope)
	case a.query.Filter != nil:
		a.applyFilter("")
	}
}

// canGoBack reports whether back would undo something other than the filter.
func canGoBack(a *app) bool {
	return a.view != a.flows || a.focus != listPane || a.search.text != "" || a.query.Scope != nil
}

func (a *app) nextPane(step int) {
	panes := int(treePane) + 1
	if len(a.octets.Octets) > 0 {
		panes++
	}
	a.focusOn(pane((int(a.focus) + step + panes) % panes))
}

func (a *app) focusOn(p pane) {
	a.focus = p
	if p != listPane {
		a.following = false // the record must hold still to be read
	}
	if p == hexPane {
		a.octets.Pin()
	}
}

// move moves the cursor of the pane that has the keys.
func (a *app) move(rows int) { a.moveFocused(rows, (*widget.List).Move) }

// scroll moves the rows along with the cursor.
func (a *app) scroll(rows int) { a.moveFocused(rows, (*widget.List).Scroll) }

func (a *app) moveFocused(rows int, how func(*widget.List, int)) {
	if a.mode == helping {
		a.help.Scroll(rows)
		return
	}
	a.movePane(a.focus, rows, how)
}

func (a *app) movePane(p pane, rows int, how func(*widget.List, int)) {
	base := a.view.base()
	switch p {
	case listPane:
		a.following = rows == farthest && a.config.Live
		how(&base.list, rows)
	case treePane:
		how(&base.tree.List, rows)
		base.tree.Choose()
		a.octets.Unpin()
	case hexPane:
		a.moveOctet(rows * a.octets.PerLine())
	}
}

// stepRow moves the list's cursor, whichever pane has the keys.
func (a *app) stepRow(step int) { a.movePane(listPane, step, (*widget.List).Move) }

func (a *app) moveOctet(octets int) {
	a.octets.Select(a.octets.Cursor + octets)
	a.view.base().tree.Reveal(a.octets.UnderCursor)
}

// page returns the rows that the pane with the keys shows.
func (a *app) page() int {
	switch {
	case a.mode == helping:
		return a.help.Page()
	case a.focus == treePane:
		return a.view.base().tree.Page()
	case a.focus == hexPane:
		return a.octets.Page()
	default:
		return a.view.base().list.Page()
	}
}

func (a *app) halfPage() int { return (a.page() + 1) / 2 }

func (a *app) left() {
	switch {
	case a.focus == hexPane:
		a.moveOctet(-1)
	case a.focus == treePane:
		if !a.view.base().tree.Fold() {
			a.back()
		}
	case a.view == a.findings:
		a.findings.fold()
	case canGoBack(a):
		a.back()
	}
}

func (a *app) right() {
	switch a.focus {
	case hexPane:
		a.moveOctet(1)
	case treePane:
		a.view.base().tree.Open()
	case listPane:
		a.view.open()
	}
}

// stepFlow shows the ladder of the next or previous flow in the table.
func (a *app) stepFlow(step int) {
	a.following = false
	a.flows.list.Move(step)
	flow, _ := a.flows.selection()
	if flow != nil {
		a.openLadder(flow, 0)
	}
}

// switchLadder turns a ladder into a plain list and back. From other views it opens the ladder.
func (a *app) switchLadder() {
	if a.view == a.ladder {
		a.ladder.plain = !a.ladder.plain
		return
	}
	a.ladder.plain = false
	a.showLadder()
}
