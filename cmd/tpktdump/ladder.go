package main

import (
	"cmp"
	"io"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
)

// widestLadder keeps the arrows short enough to follow on a wide terminal.
const widestLadder = 160

// newLadderPrinter returns what takes each record for --ladder.
func (c *command) newLadderPrinter(out io.Writer) func(r *record.Record, shown bool) error {
	width := min(cmp.Or(c.outputWidth(), ladder.DefaultWidth), widestLadder)
	return ladder.NewPrinter(out, ladder.Text{Width: width, Charset: cells.LocaleCharset()}).Add
}
