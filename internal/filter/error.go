package filter

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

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
	oneLine := strings.Map(controlToSpace, expr)
	return oneLine + "\n" + strings.Repeat(" ", indent) + strings.Repeat("^", width)
}

func controlToSpace(c rune) rune {
	if unicode.IsControl(c) {
		return ' '
	}
	return c
}

// span is a place in an expression.
type span struct{ start, end int }

func (s span) errorf(format string, args ...any) error {
	return &Error{Offset: s.start, Length: s.end - s.start, Message: fmt.Sprintf(format, args...)}
}

// locate gives a place to an error that has none.
func (s span) locate(err error) error { return s.errorf("%v", err) }
