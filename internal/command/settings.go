// Package command carries out a run of tpktdump: it connects the input, the
// pipeline and the outputs, and says on standard error what the records do not.
package command

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/input/live"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline"
)

// Settings is what a command line means, once it is checked.
type Settings struct {
	// Files names the input, unless Live.Interface does. "-" is standard input.
	Files []string
	// Hex says that Files hold pasted hex.
	Hex  bool
	Live live.Options
	// User is who a live capture runs as once it is open; "" lets package live choose.
	User string

	Pipeline pipeline.Config
	Names    NameFiles
	// Mask replaces addresses and blanks secrets in all output.
	Mask bool
	// Memory is the budget in octets, at least pipeline.MinMemory.
	Memory int

	// Filter is compiled from FilterText, or nil.
	Filter     *filter.Filter
	FilterText string
	// Count, if not 0, stops the run after that many printed rows.
	Count  uint64
	FailOn FailOn

	// Rows is the kind of record that the output is about. Problem or Device asks for the report.
	Rows    record.Kind
	Layout  Layout
	Tree    bool
	HexDump bool
	Color   ColorChoice
	Times   output.TimeStyle
	Columns []output.Column
	Dialect output.Dialect
	// Write names the pcapng file, and HTML the report's page. "-" is standard output.
	Write, HTML string
	// Version is the program's, for that page.
	Version string
}

// Layout is a way to show records.
type Layout uint8

// The layouts.
const (
	Text Layout = iota
	JSON
	Columns
	Ladder
	Browser // the terminal interface
	Silent  // no records: only a file is written
)

// ColorChoice says when to use colour.
type ColorChoice uint8

// The choices of --color.
const (
	ColorOnTerminal ColorChoice = iota
	ColorAlways
	ColorNever
)

const standardStream = "-"

func (s *Settings) isLive() bool { return s.Live.Interface != "" }

func (s *Settings) filterUses(kind record.Kind) bool { return s.Filter != nil && s.Filter.Uses(kind) }
