package tui

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// patience is how long a key waits for the result of its query. On all but
// large captures the key after it then acts on the new rows.
const patience = 15 * time.Millisecond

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
}

// viewBase is what every view has.
type viewBase struct {
	app  *app
	list widget.List
	tree *detail.Tree
}

func (v *viewBase) base() *viewBase { return v }

// pane is a part of the screen that can have the keys.
type pane uint8

const (
	listPane pane = iota
	treePane
	hexPane
)

// app is the state of the interface. Only the event loop uses it, but for the members above the first gap.
type app struct {
	config   Config
	limits   store.Limits
	store    *store.Store
	selector *model.Selector
	ended    atomic.Bool // Config.Read has returned
	quitting atomic.Bool

	screen *terminal
	sketch widget.Sketch
	jobs   *jobs
	keys   []binding
	names  *filter.Names
	// The detail has a reader of its own, because it holds on to a record while rows are read.
	rowReader, detailReader *store.Reader

	query   model.Query
	result  *model.Result
	history []string // of filters
	reading reading
	readErr error

	flows    *flowsView
	ladder   *sheetView
	pdus     *sheetView
	findings *findingsView
	view     view
	cameFrom view // to the ladder
	octets   detail.Octets
	focus    pane
	zoomed   bool

	following, paused bool

	mode     mode
	question *question
	help     widget.List
	notice   notice
	targets  []target // for the mouse

	saving        saveRequest
	unsaved       int // files being written
	warnedUnsaved bool
}

// notice is a message in the status line, which the next key takes away.
type notice struct {
	text string
	tone widget.Tone
}

func newApp(config Config, limits store.Limits) (*app, error) {
	if config.Progress == nil {
		config.Progress = func() Progress { return Progress{} }
	}
	records := store.New(limits)
	a := &app{
		config: config, limits: limits, store: records, selector: model.NewSelector(records),
		keys: keyTable(), names: filter.NewNames(config.Catalogue),
		rowReader: records.NewReader(), detailReader: records.NewReader(), following: config.Live,
	}
	a.result, a.reading.Progress = a.selector.Latest(), config.Progress()
	recordTree := &detail.Tree{}
	a.flows = &flowsView{viewBase: viewBase{app: a, tree: &detail.Tree{}}}
	a.ladder = &sheetView{viewBase: viewBase{app: a, tree: recordTree}}
	a.pdus = &sheetView{viewBase: viewBase{app: a, tree: recordTree}, sheet: model.NewSheet(records, a.rowReader, nil), plain: true}
	a.findings = &findingsView{viewBase: viewBase{app: a, tree: &detail.Tree{}}}
	a.view = a.flows
	if err := a.compileFilter(config.Filter); err != nil {
		return nil, fmt.Errorf("display filter: %w", err)
	}
	a.selector.Ask(a.query)
	return a, nil
}

func (a *app) tell(format string, args ...any) {
	a.notice = notice{fmt.Sprintf(format, args...), widget.Strong}
}

func (a *app) complain(format string, args ...any) {
	a.notice = notice{fmt.Sprintf(format, args...), widget.Bad}
}

// ask has the selector work on the query.
func (a *app) ask() {
	select {
	case <-a.selector.Ask(a.query):
		a.refresh()
	case <-time.After(patience):
	}
}

// busy reports whether the rows do not yet answer the query.
func (a *app) busy() bool { return a.result.Query != a.query || !a.paused && !a.result.Complete() }

// refresh shows the newest result. A pause holds back all but the answer to a new query.
func (a *app) refresh() {
	if a.paused && a.result.Query == a.query && a.result.Complete() {
		return
	}
	first := a.result.Status.Flows == 0
	a.result = a.selector.Latest()
	a.flows.update(a.result) // the ladder steps through its rows
	a.refreshView()
	if flow, _ := a.flows.selection(); first && flow != nil && flow.Pasted() {
		a.show(a.pdus)
	}
}

func (a *app) finishReading(err error) {
	if err != nil && a.store.Status().Changes == 0 {
		a.jobs.quit()
	}
	a.ended.Store(true)
	a.readErr, a.reading.Progress, a.paused = err, a.config.Progress(), false
	a.ask()
}

func (a *app) toggleFollow() {
	if a.following = !a.following; a.following {
		a.paused = false
		a.refresh()
	}
}

func (a *app) togglePause() {
	a.paused = !a.paused
	a.refresh()
}
