package tui

import (
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// view is one of the lists that fill the top of the screen.
type view interface {
	base() *viewBase
	// update lists what a new result selects, and keeps the selection.
	update(result *model.Result)
	// draw draws the column names and the rows.
	draw(c widget.Canvas, focused bool)
	// selection returns the flow and the record under the cursor; either may be missing.
	selection() (*store.Flow, store.ID)
	// describe returns the detail of the selected row.
	describe(compact bool) description
	// open acts on the selected row.
	open()
	// rowText returns the selected row for the clipboard.
	rowText() string
	// searchable returns the rows as they are now, to be read through reader.
	searchable(reader *store.Reader) searchable
}

// viewBase is what every view has.
type viewBase struct {
	app  *app
	list widget.List
	tree *detail.Tree
}

func newViewBase(a *app) viewBase { return viewBase{app: a, tree: &detail.Tree{}} }

func (v *viewBase) base() *viewBase { return v }

// pane is a part of the screen that can have the keys.
type pane uint8

const (
	listPane pane = iota
	treePane
	hexPane
)
