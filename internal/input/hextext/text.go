package hextext

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	colourCode = pattern("\x1b\\[[0-9;]*[A-Za-z]")
	// typography undoes what editors and web pages do to text.
	typography = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u2028", "\n", "&nbsp;", " ",
		"…", "...", "–", "-", "‑", "-", "‘", "'", "’", "'", "“", `"`, "”", `"`, "0×", "0x")
)

// normalize returns text with plain characters, and LF between its lines.
func normalize(text string) string {
	if !utf8.ValidString(text) {
		text = fromLatin1(text)
	}
	if strings.Contains(text, "\x1b") {
		text = colourCode().ReplaceAllString(text, "")
	}
	return strings.Map(plainRune, typography.Replace(text))
}

func plainRune(r rune) rune {
	const firstFullWidth, lastFullWidth = '！', '～'
	switch {
	case r < utf8.RuneSelf:
		return r
	case unicode.Is(unicode.Zs, r):
		return ' '
	case unicode.Is(unicode.Cf, r): // has no width
		return -1
	case firstFullWidth <= r && r <= lastFullWidth:
		return r - firstFullWidth + '!'
	}
	return r
}

// line is a place in a text. Lines are found as they are needed, so that many short ones take no memory.
type line struct {
	text   string
	onward string // the whole text from the start of this line
	number int    // from 1
}

func firstLine(text string) line { return lineAt(text, 1) }

func lineAt(onward string, number int) line {
	text, _, _ := strings.Cut(onward, "\n")
	return line{text: text, onward: onward, number: number}
}

// next returns the line after l, if there is one.
func (l line) next() (line, bool) {
	if len(l.text) == len(l.onward) {
		return l, false
	}
	return lineAt(l.onward[len(l.text)+1:], l.number+1), true
}

// holding returns the line in which rest, an end of the text, starts.
func (l line) holding(rest string) line {
	for len(l.onward)-len(l.text) > len(rest) {
		l, _ = l.next()
	}
	return l
}

// isRepeatMark reports whether the line stands for copies of the row of a dump before it.
func (l line) isRepeatMark() bool { return strings.TrimSpace(l.text) == "*" }

// maxPart is about how much of a line is split into words at one time.
const maxPart = 8 << 10

// cutPart splits a long line just before a word, and after a comma or a space if it can.
func cutPart(text string) (part, rest string) {
	if len(text) <= maxPart {
		return text, ""
	}
	const lookBack = 256
	for _, separator := range []string{",", " "} {
		at := strings.LastIndex(text[maxPart-lookBack:maxPart], separator)
		if at >= 0 {
			end := maxPart - lookBack + at + len(separator)
			return text[:end], text[end:]
		}
	}
	at := strings.IndexFunc(text[maxPart:], func(r rune) bool { return r < utf8.RuneSelf && !inWord(r) })
	if at < 0 {
		return text, ""
	}
	end := maxPart + at + 1
	return text[:end], text[end:]
}

// words splits the line, or the first part of a long one.
func (l line) words() []word {
	part, _ := cutPart(l.text)
	return splitWords(part)
}

func (l line) isLong() bool { return len(l.text) > maxPart }
