package command

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/command/progress"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/input/console"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/target"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/reassembly"
)

// pass is a pipeline with its open source.
type pass struct {
	*run
	pipeline *pipeline.Pipeline
	source   capture.Source
	// page and stdinCopy serve --html, and may be nil.
	page      *target.File
	stdinCopy *stdinCopy
}

// taps let -w follow a pass. All may be nil.
type taps struct {
	// newSelector is called for each view, which may hold that many octets.
	newSelector func(memory int) flowSelector
	membership  func(frame, flow uint64, earlier []uint64)
	// frame and flush need the pass to run on one goroutine.
	frame func(frame *reassembly.Frame, flow uint64, earlier []uint64) error
	flush func() error
}

// printCapture reads the files or the interface, and prints the records.
func (r *run) printCapture() (result pipeline.Result, err error) {
	p := &pass{run: r, pipeline: pipeline.New(r.Pipeline)}
	if r.HTML != "" && slices.Equal(r.Files, []string{standardStream}) {
		p.stdinCopy = newStdinCopy(r.streams.In)
	}
	if p.stdinCopy != nil {
		defer p.stdinCopy.discard()
		r.streams.In = p.stdinCopy
	}
	p.source, err = r.openSource(p.pipeline.Idle, r.say)
	if err != nil {
		return result, err
	}
	source := p.source
	defer func() { err = errors.Join(err, source.Close()) }()

	p.arrangeStops()
	err = p.createPage()
	if p.page != nil {
		defer p.page.Discard()
	}
	switch {
	case err != nil:
		return result, err
	case r.Write == "":
		result, err = p.print(taps{})
	default:
		result, err = p.printAndWrite()
	}
	return result, errors.Join(err, p.finishReport(result, err))
}

// arrangeStops sets up what ends the pass early: a signal, --duration, or a closed pipe.
func (p *pass) arrangeStops() {
	p.stopOnSignal()
	context.AfterFunc(p.ctx, p.pipeline.Stop)
	p.stopAfterDuration(p.pipeline, p.source)

	writesFile := namesFile(p.Write) || namesFile(p.HTML)
	judgesFiles := p.FailOn.IsSet() && pipeline.IsRereadable(p.source)
	if writesFile || judgesFiles {
		p.out.onClosed = nil // the files and the exit status need the whole input
	}
}

func namesFile(path string) bool { return path != "" && path != standardStream }

// stopAfterDuration also measures --duration on the wall clock, where frames may stop coming.
func (r *run) stopAfterDuration(p *pipeline.Pipeline, source capture.Source) {
	if r.Pipeline.Duration > 0 && !pipeline.IsRereadable(source) {
		timer := time.AfterFunc(r.Pipeline.Duration, p.Stop)
		context.AfterFunc(r.ctx, func() { timer.Stop() })
	}
}

// print runs the pass, on all cores if it can.
func (p *pass) print(taps taps) (result pipeline.Result, err error) {
	if err := p.dropPrivileges(); err != nil {
		return result, err
	}
	if p.isLive() {
		p.say("listening on interface " + p.Live.Interface)
	}
	hideProgress := p.showProgress()
	defer hideProgress()

	out := p.startOutput()
	oneByOne := p.Count > 0 || p.Times.Form == output.DeltaTime || taps.frame != nil
	if oneByOne {
		result, err = p.printSerially(out, taps)
	} else {
		newView := func(inOrder pipeline.InOrder) output.Format {
			return p.newView(p.outputMemory()/p.Pipeline.Analyzers, taps, inOrder)
		}
		job := pipeline.Job{Out: out, NewFormat: newView, Cores: runtime.GOMAXPROCS(0), Membership: taps.membership}
		result, err = p.pipeline.Print(p.source, job)
	}
	return result, cmp.Or(err, p.checkComplete(result))
}

func (p *pass) printSerially(out io.Writer, taps taps) (pipeline.Result, error) {
	printer := p.newPrinter(out, taps)
	hooks := pipeline.Hooks{Record: printer.print, Frame: taps.frame, Flush: printer.out.Flush}
	if taps.flush != nil {
		hooks.Flush = func() error { return errors.Join(printer.out.Flush(), taps.flush()) }
	}
	if taps.membership != nil {
		hooks.Frame = frameHook(taps.membership)
	}
	result, err := p.pipeline.Each(p.source, hooks)
	return result, cmp.Or(printer.out.Flush(), err)
}

func frameHook(membership func(frame, flow uint64, earlier []uint64)) func(*reassembly.Frame, uint64, []uint64) error {
	return func(frame *reassembly.Frame, flow uint64, earlier []uint64) error {
		if flow != 0 {
			membership(frame.Number, flow, earlier)
		}
		return nil
	}
}

// showProgress draws a bar, if standard error is a terminal and the records go elsewhere.
func (p *pass) showProgress() (hide func()) {
	files, ok := p.source.(fileSource)
	hasRoom := isTerminal(p.streams.Err) && !isTerminal(p.streams.Out) && console.ShowsColor()
	if !ok || !hasRoom {
		return func() {}
	}
	return progress.Show(p.streams.Err, func() progress.Reading {
		done, total := files.Progress()
		return progress.Reading{Done: done, Total: total, Frames: p.pipeline.Frames()}
	})
}

func (r *run) printHex() (pipeline.Result, error) {
	printer := r.newPrinter(r.startOutput(), taps{})
	totals, err := r.decodeHex(func(found *record.Record) {
		_ = printer.print(found) // Flush repeats a failure, and -c only leaves rows out
	})
	return pipeline.Result{Totals: totals}, cmp.Or(printer.out.Flush(), err)
}

// startOutput returns where records go, after writing the format's header there.
func (r *run) startOutput() io.Writer {
	widenPipe(r.streams.Out)
	if r.Layout == Silent {
		return io.Discard
	}
	if headed, ok := r.newFormat().(output.Headed); ok {
		_, _ = r.out.Write(headed.AppendHeader(nil)) // a failure shows again at the first record
	}
	return r.out
}

// printer prints the records of all analyzers through one view.
type printer struct {
	view *view
	out  *bufio.Writer
}

func (r *run) newPrinter(out io.Writer, taps taps) *printer {
	const bufferSize = 64 << 10
	atOnce := func(task func()) { task() }
	return &printer{view: r.newView(r.outputMemory(), taps, atOnce), out: bufio.NewWriterSize(out, bufferSize)}
}

func (p *printer) print(r *record.Record) error {
	text := p.view.Append(p.out.AvailableBuffer(), r)
	if _, err := p.out.Write(text); err != nil {
		return err
	}
	if p.view.isFull() {
		return pipeline.ErrEnough
	}
	return nil
}
