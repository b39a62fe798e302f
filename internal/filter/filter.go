// Package filter compiles display filters, written in Wireshark's syntax, into
// tests of records.
package filter

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Filter is a compiled expression. It is safe for concurrent use.
type Filter struct{ test condition }

// condition is a compiled part of an expression.
type condition func(*record.Record) bool

// Compile checks an expression and compiles it. An empty one matches every
// record. The error is an *Error.
func (n *Names) Compile(expr string) (*Filter, error) {
	if strings.TrimSpace(expr) == "" {
		return &Filter{test: func(*record.Record) bool { return true }}, nil
	}
	p, err := newParser(n, expr)
	if err != nil {
		return nil, err
	}
	test, err := p.expression()
	if err != nil {
		return nil, err
	}
	return &Filter{test: test}, nil
}

// Match reports whether the filter selects a record. The summary always passes.
// On a PDU only regular expressions, lower, upper and joined slices allocate.
func (f *Filter) Match(r *record.Record) bool {
	return r.Kind == record.Summary || f.test(r)
}

// Error is a fault in an expression.
type Error struct {
	// Offset and Length give the place in bytes. Length is 0 where something is missing.
	Offset, Length int
	Message        string
}

func (e *Error) Error() string { return e.Message }

// Show returns two lines: the expression, and carets under the place of the fault.
func (e *Error) Show(expr string) string {
	indent := utf8.RuneCountInString(expr[:e.Offset])
	width := max(1, utf8.RuneCountInString(expr[e.Offset:e.Offset+e.Length]))
	oneLine := strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, expr)
	return oneLine + "\n" + strings.Repeat(" ", indent) + strings.Repeat("^", width)
}

// span is a place in an expression.
type span struct{ start, end int }

func (s span) errorf(format string, args ...any) error {
	return &Error{Offset: s.start, Length: s.end - s.start, Message: fmt.Sprintf(format, args...)}
}

// blame gives a place to an error that has none.
func (s span) blame(err error) error { return s.errorf("%v", err) }
