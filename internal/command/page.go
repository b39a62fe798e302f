package command

import (
	"bufio"
	"context"
	"io"
	"path/filepath"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output/html"
	"github.com/tpktdump/tpktdump/internal/output/target"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/reassembly"
)

// createPage opens the file of --html, so that a bad name shows before the capture is read.
func (p *pass) createPage() (err error) {
	if p.HTML == "" || p.HTML == standardStream {
		return nil
	}
	p.page, err = target.Create(p.HTML, p.inputPaths())
	if err != nil || !p.isLive() {
		return err
	}
	return p.page.Publish() // at the end there may be no privilege left to rename it
}

// writePage writes the report as HTML. After readErr it replaces no file.
func (p *pass) writePage(summed *report.Report, readErr error) error {
	var out io.Writer = p.out
	if p.page != nil {
		out = p.page
	}
	buffered := bufio.NewWriter(out)
	// The page gets mailed, so it does not name the user's folders.
	options := html.Options{Input: filepath.Base(p.publicName()), Version: p.Version, Zone: p.Times.Zone}
	if err := html.Write(buffered, summed, p.drawLadders(summed), options); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil || p.page == nil {
		return err
	}
	name, err := p.keep(p.page, p.HTML, readErr)
	if err == nil {
		p.sayf("%s: report written, problems: %d", name, len(summed.Problems))
	}
	return err
}

// drawLadders reads the host pairs that have problems again. It returns nil if it cannot.
func (p *pass) drawLadders(summed *report.Report) *html.Ladders {
	ladders := html.NewLadders(summed)
	if ladders.LastFrame() == 0 {
		return ladders
	}
	files := p.reopen()
	if files == nil {
		return nil
	}
	defer func() { _ = files.Close() }() // it was only read

	config := p.secondPassConfig()
	config.Wants = ladders.Wants
	config.Dissect.SkipPDUs = false
	config.Dissect.Extras.PDUValues = extras.FirstValues
	again := pipeline.New(config)
	if pipeline.IsRereadable(p.source) { // a pipe is often ended by a signal, and its copy is short
		context.AfterFunc(p.ctx, again.Stop)
	}
	// Damage to the input has been told once, and the ladders before it are whole.
	_, _ = again.Each(files, pipeline.Hooks{
		Record: func(r *record.Record) error {
			ladders.Record(r)
			return nil
		},
		Frame: func(frame *reassembly.Frame, flow uint64, _ []uint64) error {
			ladders.Frame(frame, flow)
			if frame.Number >= ladders.LastFrame() {
				return pipeline.ErrEnough
			}
			return nil
		},
	})
	return ladders
}

// reopen returns the input once more, or nil if that is gone.
func (p *pass) reopen() fileSource {
	if pipeline.IsRereadable(p.source) {
		return p.reopenFiles()
	}
	if p.stdinCopy != nil {
		return p.asFirstRead(capture.FromReader(p.stdinCopy.content(), p.inputName()))
	}
	return nil
}
