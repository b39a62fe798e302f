package hextext

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxRow is the most octets on a line that has a text column.
const maxRow = 256

// columnFrames lists the pairs of characters that tools put around a text column.
var columnFrames = []string{"||", "><", "[]", "**", `""`, "''"}

// column returns the usual text column for octets.
func column(octets []byte) string {
	text := make([]byte, len(octets))
	for i, octet := range octets {
		text[i] = '.'
		if octet == ' ' || isVisible(octet) {
			text[i] = octet
		}
	}
	return string(text)
}

func isVisible(octet byte) bool { return octet > ' ' && octet < unicode.MaxASCII }

// renders reports whether text is the column that a dump prints beside octets.
// That settles where the hex ends even when the column itself looks like hex.
// Spaces are ignored, as tools add them and web pages drop them.
func renders(text string, octets []byte) bool {
	const maxColumn = 8 * maxRow // with spaces, and characters of several octets
	if len(text) > maxColumn {
		return false
	}
	text = strings.Join(strings.Fields(text), "")
	if text == "" {
		return false
	}
	candidates := []string{text, strings.TrimLeft(text, "|;")}
	if len(text) >= 2 && slices.Contains(columnFrames, text[:1]+text[len(text)-1:]) {
		candidates = append(candidates, text[1:len(text)-1])
	}
	for _, candidate := range candidates {
		if spells(candidate, octets, false) || spells(candidate, octets, true) {
			return true
		}
	}
	return false
}

// spells compares character by character. Some tools print a space as a dot.
func spells(text string, octets []byte, dottedSpace bool) bool {
	for _, octet := range octets {
		if octet == ' ' && !dottedSpace {
			continue
		}
		r, size := utf8.DecodeRuneInString(text)
		if size == 0 || !shows(r, octet) {
			return false
		}
		text = text[size:]
	}
	return text == ""
}

// shows reports whether a tool may print that character for an octet.
func shows(r rune, octet byte) bool {
	if isVisible(octet) {
		return r == rune(octet)
	}
	return r == '.' || r == '?' || r > unicode.MaxASCII
}

// beforeColumn returns the octets of the leading groups if the rest of the
// line is their text column, and how many groups that is.
func beforeColumn(line string, groups []word, decode func(word) ([]byte, error)) (octets []byte, count int) {
	for i, group := range groups {
		more, err := decode(group)
		octets = append(octets, more...)
		if err != nil || len(octets) > maxRow {
			break
		}
		if renders(line[group.end:], octets) {
			return octets, i + 1
		}
	}
	return nil, 0
}
