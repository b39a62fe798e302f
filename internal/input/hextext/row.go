package hextext

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
)

// The widths of offsets.
const (
	minOffsetDigits = 4 // of most tools
	odOffsetDigits  = 7 // of od and hexdump by default
	maxOffsetDigits = 16
)

// row is a line of a dump: perhaps a log prefix, an offset, groups of hex
// digits, and perhaps a text column.
type row struct {
	line              line
	place             int // index of the offset among the line's words
	offset            word
	groups            []word // the last few may prove to be part of the text column
	followsRepeatMark bool
}

// rowAt reads a line as a row, given which of its words is the offset.
func rowAt(l line, words []word, place int) (row, bool) {
	if place >= len(words) || words[place].digits == "" || len(words[place].digits) > maxOffsetDigits {
		return row{}, false
	}
	rest := words[place+1:]
	count := 0
	for count < len(rest) && continuesRow(rest[:count], rest[count]) {
		count++
	}
	return row{line: l, place: place, offset: words[place], groups: rest[:count]}, true
}

// continuesRow allows groups of one width, but for a shorter one at the end.
func continuesRow(groups []word, next word) bool {
	if next.digits == "" {
		return false
	}
	if len(groups) == 0 {
		return spacing(next.gap) > 0 && only(next.gap, " \t:|])-")
	}
	width := len(groups[0].text)
	lastIsFull := len(groups[len(groups)-1].text) == width
	return lastIsFull && len(next.text) <= width && only(next.gap, " \t-")
}

// rowAfter returns the row after a line of the dump that r opens, passing blank lines and repeat marks.
func (r row) rowAfter(previous line) (row, bool) {
	followsRepeatMark := false
	l, more := previous.next()
	for more && (l.isRepeatMark() || strings.TrimSpace(l.text) == "") {
		followsRepeatMark = followsRepeatMark || l.isRepeatMark()
		l, more = l.next()
	}
	if !more || l.isLong() {
		return row{}, false
	}
	next, ok := rowAt(l, l.words(), r.place)
	next.followsRepeatMark = followsRepeatMark
	if ok && len(next.groups) > 0 && r.isPunctuated() {
		return next, next.isPunctuated()
	}
	return next, ok && len(next.offset.text) == len(r.offset.text)
}

func (r row) isZero() bool { return only(r.offset.digits, "0") }

// isPunctuated reports whether a sign sets the offset off from the hex.
func (r row) isPunctuated() bool { return strings.TrimSpace(r.groups[0].gap) != "" }

// isSpacedOff reports whether more space follows the offset than lies between groups.
func (r row) isSpacedOff() bool {
	if len(r.groups) == 1 {
		return spacing(r.groups[0].gap) > 1
	}
	return spacing(r.groups[0].gap) > spacing(r.groups[1].gap)
}

// standsOut reports whether the offset differs from the groups in form.
func (r row) standsOut() bool {
	width := len(r.offset.text)
	return r.isPunctuated() || r.isSpacedOff() || width > len(r.groups[0].text) || width == odOffsetDigits
}

// isRoundOffset reports whether a line of a dump usually starts at such an offset.
func isRoundOffset(digits string) bool {
	return len(digits) >= minOffsetDigits && strings.HasPrefix(digits, "0") && strings.HasSuffix(digits, "0")
}

// isFromOd reports whether the row is laid out as od and hexdump do it. Their
// groups are little-endian numbers, not octets in order.
func (r row) isFromOd() bool {
	const hexOffsetDigits = odOffsetDigits - 1 // with od -Ax
	width := len(r.offset.text)
	hasWidth := width == odOffsetDigits || width == hexOffsetDigits
	return hasWidth && !r.offset.marked && len(r.groups) > 0 && !r.isPunctuated()
}

// decoder returns the function that turns one of the row's groups into octets.
func (r row) decoder(littleEndian bool) func(word) ([]byte, error) {
	const octalWordDigits = 6 // from od without options
	isFromOd := r.isFromOd()
	return func(group word) ([]byte, error) {
		if isFromOd && len(group.text) == octalWordDigits {
			n, err := strconv.ParseUint(group.text, 8, 16)
			if err != nil {
				return nil, doubtful(group.text)
			}
			return binary.LittleEndian.AppendUint16(nil, uint16(n)), nil
		}
		octets, err := group.octets()
		if littleEndian {
			slices.Reverse(octets)
		}
		return octets, err
	}
}

// confirmed returns the row's octets if its text column agrees with them.
func (r row) confirmed(littleEndian bool) []byte {
	octets, _ := beforeColumn(r.line.text, r.groups, r.decoder(littleEndian))
	return octets
}

// unconfirmed returns the octets of a row that has no text column, or one
// that does not agree with them, as after editing or in EBCDIC.
func (r row) unconfirmed(littleEndian bool) ([]byte, error) {
	var octets []byte
	decode := r.decoder(littleEndian)
	hexEnd := r.offset.end
	for _, group := range r.groups {
		more, err := decode(group)
		if err != nil {
			return nil, err
		}
		octets = append(octets, more...)
		hexEnd = group.end
	}
	rest := r.line.text[hexEnd:]
	if strings.Trim(rest, " \t|") != "" && !r.looksLikeColumn(rest) {
		return nil, doubtful(rest)
	}
	return octets, nil
}

// looksLikeColumn reports whether what follows the groups is set off from them, and is no mistyped group.
func (r row) looksLikeColumn(rest string) bool {
	if len(r.groups) == 0 {
		return false
	}
	widestGap := 2
	for _, group := range r.groups[1:] {
		widestGap = max(widestGap, spacing(group.gap))
	}
	text := strings.TrimLeft(rest, " \t")
	gap := rest[:len(rest)-len(text)]
	isSetOff := spacing(gap) >= widestGap || strings.HasPrefix(text, "|")

	first := strings.Fields(text + " .")[0]
	couldBeGroup := len(first) <= len(r.groups[0].text)+1 && !strings.ContainsAny(first, ".|<#/;·")
	return isSetOff && !couldBeGroup && !only(first, hexSet)
}
