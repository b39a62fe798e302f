// Package tui is the terminal interface: it lists the problems, devices, flows
// and values of a capture, draws each flow as a ladder, and shows every PDU as
// fields and octets. It sees only records.
package tui

import (
	"cmp"
	"context"
	"io"
	"iter"
	"time"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// defaultMemory is what is kept for browsing, in octets.
const defaultMemory = 256 << 20

// Config says what to browse.
type Config struct {
	// Name heads the screen: a file or an interface.
	Name      string
	Catalogue record.Catalogue
	// Filter is the display filter to start with.
	Filter string
	// Inputs are the paths being read, with "-" for standard input. Nothing is saved over them.
	Inputs []string
	// Memory is the octets that are kept for browsing; zero is 256 MiB. Past
	// that the oldest records are dropped, and the screen says so.
	Memory int
	// Live starts out following the newest records.
	Live bool
	// Monochrome turns colour off, as NO_COLOR does.
	Monochrome bool
	// Zone is that of the times in the lists; nil is UTC.
	Zone *time.Location

	// Read passes each record to emit until the input or ctx ends. Provisional
	// flow records keep the open flows current. An error is shown beside what was
	// read; if nothing was, it ends Run.
	Read func(ctx context.Context, emit func(*record.Record)) error
	// Progress, if set, says how far Read has come. It is called from another goroutine.
	Progress func() Progress
	// SaveFlow, if set, writes the frames of a flow as pcapng, with its findings as
	// comments. It may run while Read does. A remark says what the file lacks.
	SaveFlow func(ctx context.Context, w io.Writer, flow *record.Ends, findings iter.Seq[*record.Record]) (remark string, err error)
	// Packets, if set, is filled by Read. It adds to the problems once Read has returned.
	Packets *Packets

	// Screen, if set, is used in place of the process's terminal.
	Screen tcell.Screen
}

// Progress is how far the input has been read.
type Progress struct {
	// Done of Total octets are read; Total is zero if it is not known.
	Done, Total int64
	Frames      uint64
	// Dropped counts the frames that a live capture lost.
	Dropped uint64
	// Remark says what the input held, if nothing in it was decoded.
	Remark string
	// Warning is shown below the rows: that an interface is down, or that frames were skipped.
	Warning string
}

// Run shows the interface until the user quits or ctx ends, and restores the
// terminal. It returns the error of Config.Read, if there was one.
func Run(ctx context.Context, config Config) error {
	ctx, quit := context.WithCancel(ctx)
	defer quit()
	config.Memory = cmp.Or(config.Memory, defaultMemory)
	a, err := newApp(config)
	if err != nil {
		return err
	}
	a.screen, err = openTerminal(config.Screen)
	if err != nil {
		return err
	}
	a.sketch.Look = a.screen.look(config.Monochrome)
	a.jobs = &jobs{ctx: ctx, quit: quit, screen: a.screen, done: make(chan func())}

	var readErr error
	a.jobs.start(func(ctx context.Context) func() {
		readErr = config.Read(ctx, a.add)
		return func() { a.finishReading(readErr) }
	})
	a.jobs.start(func(ctx context.Context) func() {
		a.selector.Run(ctx)
		return nil
	})

	err = a.runEventLoop(ctx)
	a.quitting.Store(true)
	quit()
	a.jobs.running.Wait()
	return cmp.Or(err, readErr)
}

// runEventLoop returns when ctx ends or the terminal hangs up.
func (a *app) runEventLoop(ctx context.Context) error {
	loop := tview.NewApplication()
	loop.SetScreen(a.screen)
	loop.EnablePaste(true)
	loop.SetInputCapture(a.handleKey)
	loop.SetMouseCapture(a.handleMouse)
	loop.SetRoot(&root{Box: tview.NewBox(), app: a}, true)
	// Not a job: if the terminal hangs up, the loop ends by itself and leaves this waiting on it.
	go func() {
		defer a.screen.restoreOnPanic()
		loop.QueueUpdate(func() {}) // a loop that is stopped before it runs opens a screen of its own
		a.pump(ctx, loop)
		loop.Stop()
	}()
	return loop.Run()
}

// root is the one primitive that tview sees.
type root struct {
	*tview.Box
	app *app
}

func (r *root) Draw(tcell.Screen) { r.app.draw() }

func (r *root) PasteHandler() func(string, func(tview.Primitive)) {
	return func(text string, _ func(tview.Primitive)) {
		if r.app.question != nil {
			r.app.question.Paste(text)
		}
	}
}
