package hextext

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

var errTooLarge = fmt.Errorf("more than %d MiB, which is the limit for hex; make a capture of it with text2pcap", MaxSize>>20)

// maxQuoted is the longest text that a message repeats. Anything longer could be a password.
const maxQuoted = 4

// textError is about a piece of a line.
type textError struct {
	text   string
	format string // has a %s for what the text is called
}

func (e *textError) Error() string { return e.within("") }

// within quotes a short text, and gives the place of a longer one.
func (e *textError) within(line string) string {
	text := strings.TrimSpace(e.text)
	if len(text) <= maxQuoted {
		return fmt.Sprintf(e.format, fmt.Sprintf("%q", text))
	}
	// The text may have been masked from some point on.
	unmasked, _, _ := strings.Cut(text, blot)
	before, _, found := strings.Cut(line, unmasked)
	if !found {
		return fmt.Sprintf(e.format, "some text")
	}
	return fmt.Sprintf(e.format, fmt.Sprintf("the text at column %d", utf8.RuneCountInString(before)+1))
}

func errorOn(l line, err error) error {
	if problem, ok := errors.AsType[*textError](err); ok {
		return fmt.Errorf("line %d: %s", l.number, problem.within(l.text))
	}
	return fmt.Errorf("line %d: %w", l.number, err)
}

func doubtful(text string) error {
	return &textError{text, "cannot tell whether %s belongs to the hex; mend it or remove it"}
}

func oddDigits(text string) error { return &textError{text, "%s has an odd number of hex digits"} }
