package tui

import (
	"math"

	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// farthest is a number of rows that reaches either end of any list.
const farthest = math.MaxInt32 / 64

// show switches to a view.
func (a *app) show(v view) {
	if v == a.ladder && a.view != a.ladder {
		a.cameFrom = a.view
	}
	a.view, a.focus = v, listPane
	a.refreshView()
}

// refreshView brings the view up to date; only the one that shows is kept so.
func (a *app) refreshView() {
	a.view.update(a.result)
	if list := &a.view.base().list; a.following && a.view != a.findings && (a.view != a.flows || a.query.Order == model.Order{}) {
		list.Select(list.Len() - 1)
	}
}

// openLadder shows the ladder of a flow, at a record unless id is zero.
func (a *app) openLadder(flow *store.Flow, id store.ID) {
	if a.ladder.sheet == nil || a.ladder.sheet.Flow != flow {
		a.ladder.sheet, a.ladder.list = model.NewSheet(a.store, a.rowReader, flow), widget.List{}
	}
	a.flows.selectFlow(flow)
	a.show(a.ladder)
	if id != 0 {
		a.ladder.selectRecord(id)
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
	if a.show(a.pdus); id != 0 && !a.following {
		a.pdus.selectRecord(id)
	}
}

// back undoes one step: a zoom, a pane, a view, and last the filter.
func (a *app) back() {
	switch {
	case a.zoomed && a.focus != listPane:
		a.zoomed = false
	case a.focus != listPane:
		a.focus = listPane
	case a.view == a.ladder:
		a.show(a.cameFrom)
	case a.view != a.flows:
		a.show(a.flows)
	case a.query.Filter != nil:
		a.applyFilter("")
	}
}

func (a *app) nextPane(step int) {
	panes := int(treePane) + 1
	if len(a.octets.Octets) > 0 {
		panes++
	}
	a.focusOn(pane((int(a.focus) + step + panes) % panes))
}

func (a *app) focusOn(p pane) {
	if a.focus = p; p != listPane {
		a.following = false // the record must hold still to be read
	}
	if p == hexPane {
		a.octets.Pin()
	}
}

// move moves the cursor of the pane that has the keys; scroll takes the rows along.
func (a *app) move(rows int, scroll bool) {
	if a.mode == helping {
		a.help.Scroll(rows)
		return
	}
	a.movePane(a.focus, rows, scroll)
}

func (a *app) movePane(p pane, rows int, scroll bool) {
	base := a.view.base()
	list := &base.list
	switch p {
	case hexPane:
		a.moveOctet(rows * a.octets.PerLine())
		return
	case treePane:
		list = &base.tree.List
		defer a.choseField()
	case listPane:
		a.following = rows == farthest && a.config.Live
	}
	if scroll {
		list.Scroll(rows)
	} else {
		list.Select(list.Cursor + rows)
	}
}

func (a *app) choseField() {
	a.view.base().tree.Choose()
	a.octets.Unpin()
}

func (a *app) moveOctet(octets int) {
	a.octets.Select(a.octets.Cursor + octets)
	a.view.base().tree.Reveal(a.octets.UnderCursor)
}

// page returns the rows that the pane with the keys shows.
func (a *app) page() int {
	if a.mode == helping {
		return a.help.Page()
	}
	base := a.view.base()
	return [...]int{listPane: base.list.Page(), treePane: base.tree.Page(), hexPane: a.octets.Page()}[a.focus]
}

func (a *app) left() {
	switch {
	case a.focus == hexPane:
		a.moveOctet(-1)
	case a.focus == treePane && a.view.base().tree.Fold():
	case a.focus == listPane && a.view == a.findings:
		a.findings.fold()
	case a.focus != listPane || a.view != a.flows:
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
	a.flows.list.Select(a.flows.list.Cursor + step)
	if flow, _ := a.flows.selection(); flow != nil {
		a.openLadder(flow, 0)
	}
}

// switchLadder turns a ladder into a plain list and back. From other views it opens the ladder.
func (a *app) switchLadder() {
	if a.ladder.plain = a.view == a.ladder && !a.ladder.plain; a.view != a.ladder {
		a.showLadder()
	}
}
