package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/pipeline/mask"
)

// Streams are the standard streams of a run.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Say writes a message, if there is one, on standard error. File names can hold anything, so it is escaped.
func (s Streams) Say(message string) {
	if message == "" {
		return
	}
	var text []byte
	for line := range strings.Lines(message) {
		text = append(text, "tpktdump: "...)
		text = output.AppendEscaped(text, []byte(strings.TrimSuffix(line, "\n")))
		text = append(text, '\n')
	}
	_, _ = s.Err.Write(text) // there is nowhere else to complain
}

// ErrFailOn is the result of a run that reached a level of --fail-on.
var ErrFailOn = errors.New("a level of --fail-on was reached")

// UsageError is a mistake on the command line.
type UsageError struct{ Err error }

func (e UsageError) Error() string { return e.Err.Error() }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// run is one run of the program.
type run struct {
	Settings
	streams Streams
	out     *standardOutput

	// ctx ends when the run is to stop early, and its cause says why.
	ctx  context.Context
	stop context.CancelCauseFunc

	// files is the input once it is open, unless that is an interface or pasted hex.
	files *capture.Files
	// masking is for --mask, and masker is what masks the first pass.
	masking mask.Options
	masker  *mask.Source

	// reporter is nil unless there is a report.
	reporter *reporter
	// writesAsItReads is set for -w on a pipe or an interface.
	writesAsItReads bool

	// What the views have seen, from any goroutine.
	matchedAny, showedRow, showedFlow, showedTrouble atomic.Bool

	// saidFindings counts the findings of each id that went to standard error.
	saidFindings map[string]int
	// saying keeps messages whole.
	saying sync.Mutex
}

// Run does what the settings say.
func Run(settings Settings, streams Streams) error {
	r := newRun(settings, streams)
	defer r.stop(nil)
	if err := r.chooseInput(); err != nil {
		return err
	}
	r.limitMemory()
	if err := r.Names.Load(&r.Pipeline.Dissect.Extras, r.say); err != nil {
		return err
	}
	if r.Mask {
		r.prepareMask()
	}
	var result pipeline.Result
	var err error
	switch {
	case r.Layout == Browser:
		result, err = r.browse()
	case r.Hex:
		result, err = r.printHex()
	default:
		result, err = r.printCapture()
	}
	return r.conclude(result, err)
}

func newRun(settings Settings, streams Streams) *run {
	r := &run{Settings: settings, streams: streams, saidFindings: map[string]int{}}
	r.ctx, r.stop = context.WithCancelCause(context.Background())
	r.out = &standardOutput{writer: streams.Out, onClosed: func() { r.stop(errOutputClosed) }}
	r.chooseWork()
	if r.needsReport() {
		r.reporter = &reporter{}
		r.Pipeline.Watch = r.reporter.packets.Add
	}
	r.Pipeline.SetMemory(r.Memory)
	return r
}

func (r *run) say(message string) {
	r.saying.Lock()
	defer r.saying.Unlock()
	r.streams.Say(message)
}

func (r *run) sayf(format string, args ...any) { r.say(fmt.Sprintf(format, args...)) }
