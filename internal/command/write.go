package command

import (
	"cmp"
	"context"
	"errors"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/extract"
	"github.com/tpktdump/tpktdump/internal/output/target"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/reassembly"
)

// writing is a pass with -w.
type writing struct {
	*pass
	target *target.File // nil for standard output
	file   *extract.File
	counts extract.Counts
	// failed is set if the file cannot be of use; damage to the input does not set it.
	failed bool
}

// printAndWrite is print with -w.
func (p *pass) printAndWrite() (result pipeline.Result, err error) {
	w := &writing{pass: p}
	if err := w.create(); err != nil {
		return result, err
	}
	if w.target != nil {
		defer w.target.Discard()
	}
	if pipeline.IsRereadable(p.source) {
		result, err = w.writeFromFiles()
	} else {
		result, err = w.writeFromStream()
	}
	return result, w.finish(cmp.Or(err, p.unreadable(result)))
}

func (w *writing) create() (err error) {
	if w.Write == standardStream {
		w.file = extract.NewFile(w.out)
		return target.CheckBinaryStream(w.streams.Out, w.inputPaths())
	}
	w.target, err = target.Create(w.Write, w.inputPaths())
	w.file = extract.NewFile(w.target)
	return err
}

// writeFromFiles decodes the files, and then copies the frames of the flows that matched.
func (w *writing) writeFromFiles() (pipeline.Result, error) {
	var survey extract.Survey
	defer func() { _ = survey.Close() }() // it was only scratch space
	newSelector := func(memory int) flowSelector { return survey.NewSelector(memory) }
	result, readErr := w.print(taps{newSelector: newSelector, membership: survey.AddFrame})
	if w.Count > 0 && result.Stopped && readErr == nil {
		readErr = w.surveyToTheEnd(&survey)
	}
	if errors.Is(readErr, errInterrupted) {
		w.failed = true
		return result, readErr
	}

	w.file.Begin(w.source.(fileSource).Comments())
	again := w.reopenFiles()
	context.AfterFunc(w.ctx, again.Stop)
	var copyErr error
	w.counts, copyErr = survey.Copy(w.file, func(frame *extract.Frame) error {
		err := again.Next(&frame.Frame)
		frame.Annotation = again.Annotation()
		return err
	})
	if copyErr != nil && w.ctx.Err() != nil {
		copyErr = context.Cause(w.ctx)
	}
	if errors.Is(copyErr, errOutputClosed) {
		copyErr = nil
	}
	w.failed = copyErr != nil
	return result, errors.Join(readErr, copyErr, again.Close())
}

// surveyToTheEnd finds the frames that the selected flows have beyond where -c stopped.
func (w *writing) surveyToTheEnd(survey *extract.Survey) error {
	files := w.reopenFiles()
	p := pipeline.New(w.secondPassConfig())
	context.AfterFunc(w.ctx, p.Stop)
	ignore := func(*record.Record) error { return nil }
	_, err := p.Each(files, pipeline.Hooks{Record: ignore, Frame: frameHook(survey.AddFrame)})
	return errors.Join(context.Cause(w.ctx), err, files.Close())
}

// writeFromStream writes the flows of an interface or a pipe. The old file stays
// until the interface is open, or the pipe has given a frame.
func (w *writing) writeFromStream() (pipeline.Result, error) {
	w.writesAsItReads = true
	source := withAnnotations(w.source)
	w.source = source
	started := w.isLive()
	if started {
		if err := w.start(nil); err != nil {
			return pipeline.Result{}, err
		}
	}
	stream := extract.NewStream(w.file, w.outputMemory())
	var annotated extract.Frame
	addFrame := func(frame *reassembly.Frame, flow uint64, earlier []uint64) error {
		if !started {
			started = true
			if err := w.start(source.Comments()); err != nil {
				return err
			}
		}
		annotated = source.annotate(frame)
		return stream.AddFrame(&annotated, flow, earlier)
	}
	newSelector := func(int) flowSelector { return stream }
	result, err := w.print(taps{newSelector: newSelector, frame: addFrame, flush: w.file.Flush})
	w.counts = stream.End()
	return result, err
}

// start gives the file its name and its header.
func (w *writing) start(comments []string) error {
	w.file.Begin(comments)
	if w.target == nil {
		return nil
	}
	err := w.target.Publish()
	w.failed = err != nil
	return err
}

// finish completes the file, and says what became of it. After damage to the
// input it keeps the frames that were written, but replaces no file with them.
func (w *writing) finish(runErr error) error {
	if w.failed {
		return w.giveUp(runErr)
	}
	if err := w.file.Finish(); err != nil {
		return w.giveUp(err)
	}
	if w.target == nil {
		w.sayLosses("standard output")
		return runErr
	}
	if runErr != nil && w.counts.Frames == 0 && !w.target.IsPublished() {
		return runErr
	}
	name, err := w.keep(w.target, w.Write, runErr)
	if err != nil {
		return errors.Join(runErr, err)
	}
	w.sayf("%s: frames written: %d, flows: %d", name, w.counts.Frames, w.counts.Flows)
	w.sayLosses(name)
	return runErr
}

// keep gives a file that is complete its name, and one that is not, after
// readErr, a name that replaces nothing. It returns the name.
func (r *run) keep(file *target.File, wanted string, readErr error) (name string, err error) {
	name = wanted
	if readErr == nil {
		err = file.Commit()
	} else {
		name, err = file.KeepPartial()
	}
	r.say(file.Remark())
	if err == nil && name != wanted {
		r.sayf("%s is left as it was, since not all input was read", wanted)
	}
	return name, err
}

func (w *writing) giveUp(err error) error {
	if w.target != nil {
		w.say(w.target.Remark())
		if !w.target.IsPublished() {
			w.sayf("%s was not written", w.Write)
		}
	}
	return err
}

func (w *writing) sayLosses(name string) {
	if w.counts.LostComments > 0 {
		w.sayf("%s lacks %d findings as comments", name, w.counts.LostComments)
	}
	if w.counts.LostFragments > 0 {
		w.sayf("%s lacks %d IP fragments", name, w.counts.LostFragments)
	}
}
