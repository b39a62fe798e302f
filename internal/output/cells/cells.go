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
		switch invalid := r == utf8.RuneError && size == 1; {
		case !invalid && strconv.IsPrint(r) && (c == UTF8 || r < utf8.RuneSelf):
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
	if text[0] < utf8.RuneSelf && (len(text) == 1 || text[1] < utf8.RuneSelf) {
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

// split cuts clean text after the characters that fit in width.
func split(text string, width int) (head, tail string) {
	for tail = text; tail != ""; {
		_, taken, rest := Next(tail)
		if width -= taken; width < 0 {
			break
		}
		tail = rest
	}
	return text[:len(text)-len(tail)], tail
}

// Fit cleans text and, if it is wider than width, cuts it and marks the cut.
func (c Charset) Fit(text string, width int) string {
	text = c.Clean(text)
	if _, tail := split(text, width); tail == "" {
		return text
	}
	mark := c.Pick("…", "..")
	if width < Width(mark) {
		return ""
	}
	head, _ := split(text, width-Width(mark))
	return head + mark
}

// Wrap cleans text and breaks it into lines of at most width cells, at spaces
// where it can. There is at least one line.
func (c Charset) Wrap(text string, width int) []string {
	var lines []string
	for text = c.Clean(text); ; {
		head, tail := split(text, width)
		if head == "" && tail != "" { // too narrow for even one character
			head, _, tail = Next(text)
		}
		if tail == "" {
			return append(lines, head)
		}
		if space := strings.LastIndexByte(head, ' '); space > 0 && tail[0] != ' ' {
			head, tail = text[:space], text[space:]
		}
		lines = append(lines, head)
		if text = strings.TrimLeft(tail, " "); text == "" {
			return lines
		}
	}
}

// PadRight adds spaces after clean text until it takes width cells.
func PadRight(text string, width int) string { return text + Repeat(" ", width-Width(text)) }

// PadLeft adds spaces before clean text until it takes width cells.
func PadLeft(text string, width int) string { return Repeat(" ", width-Width(text)) + text }

// Repeat is strings.Repeat for a count that a narrow terminal can make negative.
func Repeat(text string, count int) string { return strings.Repeat(text, max(count, 0)) }
