package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/input/spool"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/tui"
)

const (
	// snapshotEvery is how often the open flows are brought up to date while frames keep coming.
	snapshotEvery = 250 * time.Millisecond
	// browsingThreads gives reading, filtering and collecting a thread each, and leaves one for the keys.
	// On fewer cores the system lets a key in at once, where Go would have it wait its turn.
	browsingThreads = 4
)

// browse runs the terminal interface.
func (c *command) browse() error {
	if terminalWidth(c.stdout) == 0 {
		return noTerminal(errors.New("standard output is not a terminal"))
	}
	b := &browsing{command: c, config: tui.Config{
		Name: c.inputName(), Catalogue: dissect.Catalogue(), Filter: c.flags.displayFilter,
		Live: c.flags.iface != "", Monochrome: c.flags.color == "never",
	}}
	prepare := b.prepareCapture
	if c.flags.hex {
		prepare = b.prepareHex
	}
	if err := prepare(); err != nil {
		return err
	}

	ctx, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	defer release()
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), browsingThreads))
	err := tui.Run(ctx, b.config)
	if b.source != nil {
		err = errors.Join(err, b.source.Close())
	}
	if errors.Is(err, tui.ErrNoTerminal) {
		return noTerminal(err)
	}
	return c.conclude(b.result, err)
}

func noTerminal(cause error) error {
	return usagef("--tui: %w; --json prints the same records, and --ladder the same diagrams", cause)
}

// browsing connects the input to the terminal interface.
type browsing struct {
	*command
	config   tui.Config
	pipeline *pipeline.Pipeline
	source   capture.Source
	frames   *spool.Spool // nil if the input can be read again
	result   pipeline.Result

	remark, warning atomic.Pointer[string]
}

func (b *browsing) prepareHex() error {
	if slices.Contains(b.flags.files, "-") { // it may be typed on the terminal that the interface is about to take
		text, err := io.ReadAll(b.stdin)
		if err != nil {
			return err
		}
		b.stdin = bytes.NewReader(text)
	}
	b.config.Progress = func() tui.Progress { return tui.Progress{Remark: noStreamInHex} }
	b.config.Read = func(_ context.Context, emit func(*record.Record)) (err error) {
		b.result.Totals, err = b.decodeHex(emit)
		return err
	}
	return nil
}

func (b *browsing) prepareCapture() (err error) {
	if stdin, ok := b.stdin.(*os.File); ok && slices.Contains(b.flags.files, "-") && terminalWidth(stdin) > 0 {
		return usagef("standard input is the terminal: pipe a capture into it, or name a file")
	}
	b.remark.Store(new(string))
	b.warning.Store(new(string))
	b.pipeline = pipeline.New(b.settings.pipeline)
	if b.source, err = b.openSource(b.pipeline.Idle, func(news string) { b.warning.Store(&news) }); err != nil {
		return err
	}
	if files, ok := b.source.(*capture.Files); !ok || !files.Rereadable() {
		b.frames = spool.New(maxSpooled)
	}
	b.config.Read, b.config.Progress, b.config.SaveFlow = b.read, b.progress, b.saveFlow
	return nil
}

func (b *browsing) read(ctx context.Context, emit func(*record.Record)) (err error) {
	defer context.AfterFunc(ctx, b.source.Stop)()
	hooks := pipeline.Hooks{SnapshotEvery: snapshotEvery, Record: func(r *record.Record) error {
		emit(r)
		return nil
	}}
	if b.frames != nil {
		hooks.Frame = b.frames.Add
	}
	b.result, err = b.pipeline.Each(b.source, hooks)
	b.remark.Store(new(b.result.Census.Explain()))
	if unreadable := b.result.Census.Unreadable(); unreadable != nil {
		b.remark.Store(new(unreadable.Error()))
	}
	b.warning.Store(new(strings.Join(b.result.Census.Warnings(), "; ")))
	return err
}

func (b *browsing) progress() tui.Progress {
	progress := tui.Progress{Frames: b.pipeline.Frames(), Remark: *b.remark.Load(), Warning: *b.warning.Load()}
	switch source := b.source.(type) {
	case *capture.Files:
		progress.Done, progress.Total = source.Progress()
	case interface{ Dropped() uint64 }:
		progress.Dropped = source.Dropped()
	}
	return progress
}
