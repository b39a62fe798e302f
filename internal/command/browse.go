package command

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

// browsing connects the input to the terminal interface.
type browsing struct {
	*run
	config   tui.Config
	pipeline *pipeline.Pipeline
	source   capture.Source
	spool    *spool.Spool // nil if the input can be read again
	result   pipeline.Result

	remark, warning sharedText
}

// sharedText is a string that one goroutine sets and another reads.
type sharedText struct{ text atomic.Pointer[string] }

func (s *sharedText) set(text string) { s.text.Store(&text) }

func (s *sharedText) get() string {
	text := s.text.Load()
	if text == nil {
		return ""
	}
	return *text
}

// browse runs the terminal interface.
func (r *run) browse() (pipeline.Result, error) {
	if !isTerminal(r.streams.Out) {
		return pipeline.Result{}, noTerminal(errors.New("standard output is not a terminal"))
	}
	b := &browsing{run: r, config: tui.Config{
		Name:       r.publicName(),
		Catalogue:  dissect.Catalogue(),
		Filter:     r.FilterText,
		Inputs:     r.inputPaths(),
		Memory:     r.browserMemory(),
		Live:       r.isLive(),
		Monochrome: r.Color == ColorNever,
		Zone:       r.Times.Zone,
	}}
	prepare := b.prepareCapture
	if r.Hex {
		prepare = b.prepareHex
	}
	if err := prepare(); err != nil {
		return pipeline.Result{}, err
	}

	ctx, release := signal.NotifyContext(r.ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	defer release()
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), browsingThreads))
	err := tui.Run(ctx, b.config)
	if b.source != nil {
		err = errors.Join(err, b.source.Close())
	}
	if errors.Is(err, tui.ErrNoTerminal) {
		return pipeline.Result{}, noTerminal(err)
	}
	return b.result, err
}

func noTerminal(cause error) error {
	return usagef("--tui: %w; --json prints the same records, and --ladder the same diagrams", cause)
}

func (b *browsing) prepareHex() error {
	// The hex may be typed on the terminal that the interface is about to take.
	if slices.Contains(b.Files, standardStream) {
		text, err := io.ReadAll(b.streams.In)
		if err != nil {
			return err
		}
		b.streams.In = bytes.NewReader(text)
	}
	b.config.Progress = func() tui.Progress { return tui.Progress{Remark: noStreamInHex} }
	b.config.Read = func(_ context.Context, emit func(*record.Record)) (err error) {
		b.result.Totals, err = b.decodeHex(emit)
		return err
	}
	return nil
}

func (b *browsing) prepareCapture() (err error) {
	if slices.Contains(b.Files, standardStream) && isTerminal(b.streams.In) {
		return usagef("standard input is the terminal: pipe a capture into it, or name a file")
	}
	b.config.Packets = &tui.Packets{}
	b.Pipeline.Watch = b.config.Packets.Add
	b.pipeline = pipeline.New(b.Pipeline)
	b.source, err = b.openSource(b.pipeline.Idle, b.warning.set)
	if err != nil {
		return err
	}
	if err := b.dropPrivileges(); err != nil {
		return errors.Join(err, b.source.Close())
	}
	if !pipeline.IsRereadable(b.source) {
		b.spool = spool.New(b.outputMemory())
	}
	b.config.Read = b.read
	b.config.Progress = b.progress
	b.config.SaveFlow = b.saveFlow
	return nil
}

func (b *browsing) read(ctx context.Context, emit func(*record.Record)) (err error) {
	context.AfterFunc(ctx, b.pipeline.Stop)
	b.stopAfterDuration(b.pipeline, b.source)
	hooks := pipeline.Hooks{SnapshotEvery: snapshotEvery}
	hooks.Record = func(r *record.Record) error {
		emit(r)
		return nil
	}
	if b.spool != nil {
		hooks.Frame = b.spool.Add
	}
	b.result, err = b.pipeline.Each(b.source, hooks)

	census := b.result.Census
	b.remark.set(census.Explain())
	if err := census.Unreadable(); err != nil {
		b.remark.set(err.Error())
	}
	warnings := census.Warnings()
	if len(warnings) > 0 {
		b.warning.set(strings.Join(warnings, "; "))
	}
	return err
}

func (b *browsing) progress() tui.Progress {
	progress := tui.Progress{Frames: b.pipeline.Frames(), Remark: b.remark.get(), Warning: b.warning.get()}
	switch source := b.source.(type) {
	case fileSource:
		progress.Done, progress.Total = source.Progress()
	case liveSource:
		progress.Dropped = source.Dropped()
	}
	return progress
}
