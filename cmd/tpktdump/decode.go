package main

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"

	"github.com/tpktdump/tpktdump/cmd/tpktdump/internal/progress"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output/extract"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/reassembly"
)

// decode reads the input and prints its records.
func (c *command) decode() (result pipeline.Result, err error) {
	if c.flags.hex {
		out := c.newPrinter()
		result.Totals, err = c.decodeHex(func(r *record.Record) { _ = out.add(r, c.matches(r)) }) // flush repeats the error
		return result, cmp.Or(out.flush(), err)
	}
	if c.flags.write != "" {
		return c.decodeAndWrite()
	}
	result, _, err = c.pass(func(p *pipeline.Pipeline, source capture.Source) (pipeline.Result, error) {
		if c.flags.count > 0 || c.flags.ladder { // these need the records one by one
			return c.printEach(p, source, nil)
		}
		return p.Print(source, c.headedOutput(), c.newFilteredFormat, runtime.GOMAXPROCS(0))
	})
	return result, err
}

// pass runs a pipeline over the input once.
func (c *command) pass(work func(*pipeline.Pipeline, capture.Source) (pipeline.Result, error)) (result pipeline.Result, interrupted bool, err error) {
	p := pipeline.New(c.settings.pipeline)
	source, err := c.openSource(p.Idle, c.say)
	if err != nil {
		return result, false, err
	}
	release := stopOnSignal(source)
	if files, ok := source.(*capture.Files); !ok {
		c.say("listening on interface " + c.flags.iface)
	} else if terminalWidth(c.stderr) > 0 && terminalWidth(c.stdout) == 0 {
		defer progress.Show(c.stderr, func() progress.Reading {
			done, total := files.Progress()
			return progress.Reading{Done: done, Total: total, Frames: p.Frames()}
		})()
	}
	result, err = work(p, source)
	return result, release(), errors.Join(err, source.Close())
}

// printEach prints records one by one, and passes them and their frames to file, if there is one.
func (c *command) printEach(p *pipeline.Pipeline, source capture.Source, file *extract.Writer) (pipeline.Result, error) {
	out := c.newPrinter()
	hooks := pipeline.Hooks{Record: func(r *record.Record) error { return out.add(r, c.matches(r)) }, Flush: out.flush}
	if file != nil {
		hooks.Record = func(r *record.Record) error {
			matched := c.matches(r)
			file.Note(r, matched && !out.full())
			return unlessClosedPipe(out.add(r, matched))
		}
		hooks.Frame, hooks.Flush = file.Frame, func() error { return errors.Join(unlessClosedPipe(out.flush()), file.Flush()) }
	}
	result, err := p.Each(source, hooks)
	return result, cmp.Or(unlessClosedPipe(out.flush()), err)
}

// unlessClosedPipe lets -w finish its file although nobody reads the records any more.
func unlessClosedPipe(err error) error {
	if isClosedPipe(err) {
		return nil
	}
	return err
}

// decodeAndWrite is decode with -w. Files are read twice, to get the frames that come before a flow's first match.
func (c *command) decodeAndWrite() (pipeline.Result, error) {
	file, err := extract.Create(c.flags.write, c.flags.files, c.stdout)
	if err != nil {
		return pipeline.Result{}, err
	}
	twice := false
	result, interrupted, err := c.pass(func(p *pipeline.Pipeline, source capture.Source) (pipeline.Result, error) {
		if files, ok := source.(*capture.Files); ok && files.Rereadable() {
			twice = true
			file.Survey()
		}
		return c.printEach(p, source, file)
	})
	if twice {
		file.Rewind()
		limit := ^uint64(0)
		if interrupted {
			limit = result.Totals.Frames
		}
		err = cmp.Or(err, c.writeFrames(file, limit)) // damage to the input is met twice, and told once
	}
	if closeErr := file.Close(); closeErr != nil && !errors.Is(err, closeErr) {
		err = errors.Join(err, closeErr)
	}
	c.reportWritten(file.Counts(), err)
	return result, err
}

// writeFrames makes the second pass of -w, over that many frames at most.
func (c *command) writeFrames(file *extract.Writer, limit uint64) error {
	c.settings.pipeline.Dissect.SkipPDUs = true
	_, _, err := c.pass(func(p *pipeline.Pipeline, source capture.Source) (pipeline.Result, error) {
		return p.Each(source, pipeline.Hooks{
			Record: func(*record.Record) error { return nil },
			Frame: func(frame *reassembly.Frame, flow uint64, earlier []uint64) error {
				if frame.Number > limit {
					return pipeline.ErrEnough
				}
				return file.Frame(frame, flow, earlier)
			},
		})
	})
	return err
}

func (c *command) reportWritten(counts extract.Counts, err error) {
	if err == nil && c.flags.write != "-" {
		c.say(fmt.Sprintf("%s: frames written: %d, flows: %d", c.flags.write, counts.Frames, counts.Flows))
	}
	if counts.LostComments > 0 || counts.LostFragments > 0 {
		c.say(fmt.Sprintf("%s lacks %d findings as comments, and %d IP fragments", c.flags.write, counts.LostComments, counts.LostFragments))
	}
}
