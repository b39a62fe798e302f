package main

import (
	"bufio"
	"io"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline"
)

// rowKind is the kind of record that -e prints and -c counts.
func (c *command) rowKind() record.Kind {
	if c.flags.flows {
		return record.Flow
	}
	return record.PDU
}

func (c *command) newFormat() output.Format {
	f := &c.flags
	text := output.TextOptions{Tree: f.tree, HexDump: f.hexDump, Color: c.colored()}
	switch {
	case f.json:
		return &output.JSON{Bulk: f.hexDump}
	case len(c.settings.columns) > 0:
		return &output.Columns{Kind: c.rowKind(), Columns: c.settings.columns, CSV: f.csv}
	case f.flows:
		return output.NewFlowTable(c.outputWidth(), text)
	}
	return output.NewText(text)
}

func (c *command) matches(r *record.Record) bool {
	if c.settings.display == nil {
		return true
	}
	matched := c.settings.display.Match(r)
	if matched && r.Kind != record.Summary && !c.matchedAny.Load() {
		c.matchedAny.Store(true)
	}
	return matched
}

// wanted reports whether records of that kind are printed.
func (c *command) wanted(kind record.Kind) bool {
	if c.flags.values {
		return kind == record.ProcessValue || kind == record.Summary
	}
	return !c.flags.flows || kind >= record.Flow
}

// filteredFormat leaves out the records that the flags do not ask for.
type filteredFormat struct {
	format  output.Format
	command *command
}

func (c *command) newFilteredFormat() output.Format { return &filteredFormat{c.newFormat(), c} }

func (f *filteredFormat) Append(dst []byte, r *record.Record) []byte {
	if !f.command.wanted(r.Kind) || !f.command.matches(r) {
		return dst
	}
	return f.format.Append(dst, r)
}

// headedOutput returns where records go, after writing the format's header there.
// A failed write shows again at the first record.
func (c *command) headedOutput() io.Writer {
	if c.flags.write == "-" {
		return io.Discard
	}
	if headed, ok := c.newFormat().(output.Headed); ok {
		_, _ = c.stdout.Write(headed.AppendHeader(nil))
	}
	return c.stdout
}

// printer prints records one by one, up to the count of -c.
type printer struct {
	command *command
	out     *bufio.Writer
	// write takes every record, and whether it is to be shown.
	write func(r *record.Record, shown bool) error
	rows  uint64
	// beyond is set once a row was left out; the findings after it are left out too.
	beyond bool
}

func (c *command) newPrinter() *printer {
	const bufferSize = 64 << 10
	p := &printer{command: c, out: bufio.NewWriterSize(c.headedOutput(), bufferSize)}
	if c.flags.ladder {
		p.write = c.newLadderPrinter(p.out)
		return p
	}
	format := c.newFormat()
	var line []byte
	p.write = func(r *record.Record, shown bool) error {
		if !shown {
			return nil
		}
		line = format.Append(line[:0], r)
		_, err := p.out.Write(line)
		return err
	}
	return p
}

func (p *printer) full() bool { return p.command.flags.count > 0 && p.rows == p.command.flags.count }

func (p *printer) add(r *record.Record, matched bool) error {
	shown := matched && p.command.wanted(r.Kind)
	switch isRow := r.Kind == p.command.rowKind(); {
	case isRow && p.full() || r.Kind == record.Finding && p.beyond:
		p.beyond = true
		return pipeline.ErrEnough
	case isRow && shown:
		p.rows++
	}
	if err := p.write(r, shown); err != nil || !p.full() {
		return err
	}
	return pipeline.ErrEnough
}

func (p *printer) flush() error { return p.out.Flush() }
