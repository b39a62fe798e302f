package tui

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// patience is how long a key waits for the result of its query. On all but
// large captures the key after it then acts on the new rows.
const patience = 15 * time.Millisecond

// app is the state of the interface.
type app struct {
	// Any goroutine may use these.
	config   Config
	store    *store.Store
	selector *model.Selector
	ended    atomic.Bool // Config.Read has returned
	quitting atomic.Bool

	// The rest belongs to the event loop.
	screen *terminal
	sketch widget.Sketch
	jobs   *jobs
	keys   []binding
	names  *filter.Names
	times  times
	// The detail has a reader of its own, because it holds on to a record while rows are read.
	rowReader, detailReader *store.Reader

	query         model.Query
	result        *model.Result
	filterHistory history
	search        search
	reading       reading
	readErr       error

	problems *problemsView
	devices  *devicesView
	flows    *flowsView
	ladder   *sheetView
	pdus     *sheetView
	findings *findingsView
	values   *valuesView
	view     view
	// beforeLadder and beforeScope are the views that Esc goes back to.
	beforeLadder, beforeScope view

	octets detail.Octets
	focus  pane
	zoomed bool
	// touched is set by the first key or click. Until then the app chooses the view.
	touched           bool
	following, paused bool

	mode     mode
	question *question
	help     widget.List
	notice   notice
	targets  []mouseTarget // for the mouse

	saving        saveRequest
	unsaved       int // files being written
	warnedUnsaved bool
}

// notice is a message in the status line, which the next key takes away.
type notice struct {
	text string
	tone widget.Tone
}

func newApp(config Config) (*app, error) {
	if config.Progress == nil {
		config.Progress = func() Progress { return Progress{} }
	}
	records := store.New(config.Memory)
	a := &app{
		config:       config,
		store:        records,
		selector:     model.NewSelector(records),
		keys:         keyTable(),
		names:        filter.NewNames(config.Catalogue),
		times:        newTimes(config.Zone),
		rowReader:    records.NewReader(),
		detailReader: records.NewReader(),
		reading:      reading{Progress: config.Progress()},
		following:    config.Live,
	}
	a.result = a.selector.Latest()
	a.makeViews()
	if err := a.compileFilter(config.Filter); err != nil {
		return nil, fmt.Errorf("display filter: %w", err)
	}
	a.selector.Ask(a.query)
	return a, nil
}

func (a *app) makeViews() {
	a.problems = &problemsView{viewBase: newViewBase(a)}
	a.devices = &devicesView{viewBase: newViewBase(a)}
	a.flows = &flowsView{viewBase: newViewBase(a)}
	a.findings = &findingsView{viewBase: newViewBase(a)}
	a.values = &valuesView{viewBase: newViewBase(a)}
	// The two lists of PDUs share one tree, with its folds and its cursor.
	a.ladder = &sheetView{viewBase: newViewBase(a)}
	a.pdus = &sheetView{viewBase: a.ladder.viewBase, sheet: model.NewSheet(a.store, a.rowReader, nil), plain: true}
	a.view = a.flows
}

// add takes a record from Config.Read.
func (a *app) add(r *record.Record) {
	if !a.quitting.Load() { // a million open flows would hold up the exit
		a.store.Add(r)
	}
}

func (a *app) tell(format string, args ...any) {
	a.notice = notice{text: fmt.Sprintf(format, args...), tone: widget.Strong}
}

func (a *app) complain(format string, args ...any) {
	a.notice = notice{text: fmt.Sprintf(format, args...), tone: widget.Bad}
}

// ask has the selector work on the query.
func (a *app) ask() {
	select {
	case <-a.selector.Ask(a.query):
		a.refresh()
	case <-time.After(patience):
	}
}

// answered reports whether the rows are the whole answer to the query.
func (a *app) answered() bool { return a.result.Query == a.query && a.result.Complete() }

// isSettled reports whether the rows will change no more, unless a key changes them.
func (a *app) isSettled() bool {
	return a.ended.Load() && a.answered() && a.result.Status.Changes == a.store.Status().Changes
}

// refresh shows the newest result. A pause holds back all but the answer to a new query.
func (a *app) refresh() {
	if a.paused && a.answered() {
		return
	}
	a.result = a.selector.Latest()
	a.flows.update(a.result) // the ladder steps through its rows
	if !a.touched {
		a.view = a.openingView()
	}
	a.refreshView()
}

// openingView returns the view that tells most about what has been read.
func (a *app) openingView() view {
	flow, _ := a.flows.selection()
	switch {
	case flow != nil && flow.Pasted():
		return a.pdus
	case len(a.result.Report.Problems) > 0 && !a.config.Live:
		return a.problems
	default:
		return a.flows
	}
}

func (a *app) finishReading(err error) {
	if err != nil && a.store.Status().Changes == 0 {
		a.jobs.quit()
	}
	a.ended.Store(true)
	a.readErr = err
	a.reading.Progress = a.config.Progress()
	a.paused = false
	if a.config.Packets != nil {
		a.query.Packets = &a.config.Packets.seen
	}
	a.ask()
}

func (a *app) toggleFollow() {
	a.following = !a.following
	if a.following {
		a.paused = false
		a.refresh()
	}
}

func (a *app) togglePause() {
	a.paused = !a.paused
	a.refresh()
}
