// Package cells fits text to the cells of a terminal.
package cells

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// Charset says which characters a terminal can show.
type Charset uint8

// The character sets.
const (
	UTF8 Charset = iota
	ASCII
)

// Pick returns the form of a symbol that suits the character set.
func (c Charset) Pick(unicode, ascii string) string {
	if c == ASCII {
		return ascii
	}
	return unicode
}

var asciiForms = map[rune]string{
	'§': "sec. ", 'µ': "u", '→': "->", '←': "<-", '…': "...", '–': "-", '—': "-", '·': "-", '×': "x",
	'‘': "'", '’': "'", '“': `"`, '”': `"`, '≥': ">=", '≤': "<=",
}

// Clean returns text with all that the terminal would act on, or could not
// show, spelt out. It leaves clean text as it is.
func (c Charset) Clean(text string) string {
	if plain(text) {
		return text
	}
	var clean strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		invalid := r == utf8.RuneError && size == 1
		inCharset := c == UTF8 || r < utf8.RuneSelf
		switch {
		case !invalid && inCharset && strconv.IsPrint(r):
			clean.WriteRune(r)
		case asciiForms[r] != "":
			clean.WriteString(asciiForms[r])
		default:
			quoted := strconv.QuoteToASCII(text[:size])
			clean.WriteString(quoted[1 : len(quoted)-1])
		}
		text = text[size:]
	}
	return clean.String()
}

// plain reports whether text is printable ASCII, where an octet is a cell.
func plain(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

// Next returns the first character of clean text as people see it, the cells it takes, and the rest.
func Next(text string) (character string, width int, rest string) {
	// What follows an ASCII character may combine with it, unless that is ASCII too.
	nextIsASCII := len(text) == 1 || text[1] < utf8.RuneSelf
	if text[0] < utf8.RuneSelf && nextIsASCII {
		return text[:1], 1, text[1:]
	}
	character, rest, width, _ = uniseg.FirstGraphemeClusterInString(text, -1)
	return character, width, rest
}

// Width returns the cells that clean text takes.
func Width(text string) int {
	if plain(text) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}

// split cuts clean text after the characters that fit in width, and returns the cells that they take.
func split(text string, width int) (head, tail string, taken int) {
	if width >= 0 && plain(text[:min(width+1, len(text))]) {
		taken = min(width, len(text))
		return text[:taken], text[taken:], taken
	}
	tail = text
	for tail != "" {
		_, cells, rest := Next(tail)
		if taken+cells > width {
			break
		}
		taken += cells
		tail = rest
	}
	return text[:len(text)-len(tail)], tail, taken
}

// Fit cleans text and, if it is wider than width, cuts it and marks the cut.
func (c Charset) Fit(text string, width int) string {
	text = c.Clean(text)
	_, tail, _ := split(text, width)
	if tail == "" {
		return text
	}
	mark := c.Pick("…", "..")
	if width < Width(mark) {
		return ""
	}
	head, _, _ := split(text, width-Width(mark))
	return head + mark
}

// Wrap cleans text and breaks it into lines of at most width cells, at spaces
// where it can. There is at least one line.
func (c Charset) Wrap(text string, width int) []string {
	var lines []string
	text = c.Clean(text)
	for {
		line, _, rest := FirstLine(text, width)
		lines = append(lines, line)
		if rest == "" {
			return lines
		}
		text = rest
	}
}

// FirstLine returns the first line that Wrap makes of clean text, the cells it takes, and the rest.
func FirstLine(text string, width int) (line string, taken int, rest string) {
	line, rest, taken = split(text, width)
	if line == "" && rest != "" { // too narrow for even one character
		line, taken, rest = Next(text)
	}
	if rest == "" {
		return line, taken, ""
	}
	space := strings.LastIndexByte(line, ' ')
	if space > 0 && rest[0] != ' ' {
		taken -= Width(line[space:])
		line = text[:space]
		rest = text[space:]
	}
	return line, taken, strings.TrimLeft(rest, " ")
}

// PadRight adds spaces after clean text until it takes width cells.
func PadRight(text string, width int) string { return text + Repeat(" ", width-Width(text)) }

// PadLeft adds spaces before clean text until it takes width cells.
func PadLeft(text string, width int) string { return Repeat(" ", width-Width(text)) + text }

// Repeat is strings.Repeat for a count that a narrow terminal can make negative.
func Repeat(text string, count int) string { return strings.Repeat(text, max(count, 0)) }
