package tui

import (
	"slices"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const wheelRows = 3

// mouseTarget is an area that the mouse can act on: a pane or, if it has an action, a button.
type mouseTarget struct {
	widget.Rect
	pane   pane
	action func()
}

func (a *app) onClick(c widget.Canvas, action func()) {
	a.targets = append(a.targets, mouseTarget{Rect: c.Rect, action: action})
}

func (a *app) onPointer(c widget.Canvas, p pane) {
	a.targets = append(a.targets, mouseTarget{Rect: c.Rect, pane: p})
}

// handleMouse takes every mouse action from tview. Returning no event has it draw the screen.
func (a *app) handleMouse(event *tcell.EventMouse, action tview.MouseAction) (*tcell.EventMouse, tview.MouseAction) {
	if event == nil {
		return nil, action
	}
	x, y := event.Position()
	switch action {
	case tview.MouseScrollUp:
		a.wheel(x, y, -wheelRows)
	case tview.MouseScrollDown:
		a.wheel(x, y, wheelRows)
	case tview.MouseLeftDown:
		a.click(x, y)
	default:
		return event, action
	}
	return nil, action
}

// targetAt returns what was drawn last at a cell.
func (a *app) targetAt(x, y int) (mouseTarget, bool) {
	for _, t := range slices.Backward(a.targets) {
		if t.Contains(x, y) {
			return t, true
		}
	}
	return mouseTarget{}, false
}

func (a *app) wheel(x, y, rows int) {
	if a.mode == helping {
		a.scroll(rows)
		return
	}
	t, found := a.targetAt(x, y)
	if !found || t.action != nil {
		return
	}
	a.touched = true
	if t.pane == hexPane {
		a.focusOn(hexPane)
	}
	a.movePane(t.pane, rows, (*widget.List).Scroll)
}

// click selects a row, or opens the one that is selected; so does a double click.
func (a *app) click(x, y int) {
	a.notice = notice{}
	a.touched = true
	t, found := a.targetAt(x, y)
	switch {
	case !found && a.mode != asking:
		a.dismiss()
	case !found:
	case t.action != nil:
		t.action()
	case t.pane == hexPane:
		a.focusOn(hexPane)
		if offset, found := a.octets.OffsetAt(x, y); found {
			a.moveOctet(offset - a.octets.Cursor)
		}
	default:
		a.clickRow(t.pane, x, y)
	}
}

func (a *app) clickRow(p pane, x, y int) {
	list := &a.view.base().list
	if p == treePane {
		list = &a.view.base().tree.List
	}
	row, found := list.RowAt(x, y)
	again := found && a.focus == p && row == list.Cursor
	a.focusOn(p)
	if again {
		a.press("Enter")
	} else if found {
		a.movePane(p, row-list.Cursor, (*widget.List).Move)
		list.Hold()
	}
}
