package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/internal/command"
	"github.com/tpktdump/tpktdump/internal/output"
)

func (f *flags) printsCSV() bool { return f.csv || f.spreadsheet != "" }

func (f *flags) printsColumns() bool { return len(f.columns) > 0 || f.printsCSV() }

func (f *flags) namesProblemFields() bool {
	return slices.ContainsFunc(f.columns, func(name string) bool { return strings.HasPrefix(name, "problem.") })
}

func (f *flags) setColumns(s *command.Settings) error {
	if !f.printsColumns() {
		return nil
	}
	isFlag := func(name string) bool { return strings.HasPrefix(name, "-") }
	if slices.ContainsFunc(f.columns, isFlag) { // tcpdump's -e takes no value
		return errors.New("-e takes a field, as in tshark; for MAC addresses, use -e eth.src -e eth.dst")
	}
	columns, err := command.ChooseColumns(s.Rows, f.columns)
	if err != nil {
		return fmt.Errorf("-e: %w", err)
	}
	s.Columns = columns
	return nil
}

func (f *flags) setDialect(s *command.Settings) error {
	switch f.spreadsheet {
	case "":
		s.Dialect = output.Tabs
		if f.csv {
			s.Dialect = output.CSV
		}
	case "comma", ",":
		s.Dialect = output.Spreadsheet(false)
	case "semicolon", ";":
		s.Dialect = output.Spreadsheet(true)
	default:
		return fmt.Errorf("--spreadsheet takes comma or semicolon, not %q", f.spreadsheet)
	}
	for _, option := range f.fieldOptions {
		if !applyFieldOption(&s.Dialect, option) {
			return fmt.Errorf("-E takes header=y|n, separator=C, aggregator=C, quote=d|s|n, occurrence=f|l|a or bom=y|n, not %q; "+
				"C is one character, /t for a tab or /s for a space", option)
		}
	}
	if s.Dialect.Separator != '\t' && s.Dialect.Quote != 0 { // a tab never stands in a cell
		s.Dialect.QuoteAt += string([]byte{s.Dialect.Separator, s.Dialect.Quote})
	}
	return nil
}

// The values of tshark's -E.
var (
	answers     = map[string]bool{"y": true, "n": false}
	quotes      = map[string]byte{"d": '"', "s": '\'', "n": 0}
	occurrences = map[string]output.Occurrence{"a": output.AllOccurrences, "f": output.FirstOccurrence, "l": output.LastOccurrence}
)

// applyFieldOption takes one -E, and reports whether it is valid.
func applyFieldOption(d *output.Dialect, option string) (ok bool) {
	name, value, _ := strings.Cut(option, "=")
	switch name {
	case "header":
		d.Header, ok = answers[value]
	case "bom":
		d.ByteOrderMark, ok = answers[value]
	case "separator":
		d.Separator, ok = parseCharacter(value)
	case "aggregator":
		d.Aggregator, ok = parseCharacter(value)
	case "occurrence":
		d.Occurrence, ok = occurrences[value]
	case "quote":
		d.Quote, ok = quotes[value]
		d.QuoteAll = d.Quote != 0
		d.QuoteAt = ""
	}
	return ok
}

func parseCharacter(text string) (character byte, ok bool) {
	switch {
	case text == "/t" || text == `\t`:
		return '\t', true
	case text == "/s":
		return ' ', true
	case len(text) == 1:
		return text[0], true
	default:
		return 0, false
	}
}
