package hextext

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
)

// odOffset is the width of the offsets that od and hexdump print by default.
const odOffset = 7

// row is a line of a dump: perhaps a log prefix, an offset, groups of hex
// digits, and perhaps a text column.
type row struct {
	line   string
	number int // index among the lines
	place  int // index of the offset among the line's words
	offset word
	groups []word // the last few may prove to be part of the text column
}

// rowAt reads a line as a row, given which of its words is the offset.
func rowAt(line string, words []word, place int) (r row, ok bool) {
	if place >= len(words) || words[place].digits == "" || len(words[place].digits) > 16 {
		return row{}, false
	}
	r = row{line: line, place: place, offset: words[place]}
	rest := words[place+1:]
	count := 0
	for count < len(rest) && continuesRow(rest[:count], rest[count]) {
		count++
	}
	r.groups = rest[:count]
	return r, true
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
	return only(next.gap, " \t-") && len(next.text) <= width && len(groups[len(groups)-1].text) == width
}

func (r row) isZero() bool { return only(r.offset.digits, "0") }

// punctuated reports whether a sign sets the offset off from the hex.
func (r row) punctuated() bool { return strings.TrimSpace(r.groups[0].gap) != "" }

// standsOut reports whether the offset differs from the groups in form.
func (r row) standsOut() bool {
	width := len(r.offset.text)
	return r.punctuated() || width > len(r.groups[0].text) || width == odOffset || r.spacedOff()
}

func (r row) spacedOff() bool {
	if len(r.groups) == 1 {
		return spacing(r.groups[0].gap) > 1
	}
	return spacing(r.groups[0].gap) > spacing(r.groups[1].gap)
}

// isRound reports whether the offset is one at which a line of a dump usually starts.
func (r row) isRound() bool {
	digits := r.offset.digits
	return len(digits) >= 4 && digits[0] == '0' && digits[len(digits)-1] == '0'
}

// fromOd reports whether the row is laid out as od and hexdump do it. Their
// groups are little-endian numbers, not octets in order.
func (r row) fromOd() bool {
	width := len(r.offset.text)
	return (width == odOffset || width == odOffset-1) && !r.offset.marked && len(r.groups) > 0 && !r.punctuated()
}

// decoder returns the function that turns one of the row's groups into octets.
func (r row) decoder(littleEndian bool) func(word) ([]byte, error) {
	return func(group word) ([]byte, error) {
		const octalWord = 6 // digits, from od without options
		if r.fromOd() && len(group.text) == octalWord {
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
	octets, _ := beforeColumn(r.line, r.groups, r.decoder(littleEndian))
	return octets
}

// unconfirmed returns the octets of a row that has no text column, or one
// that does not agree with them, as after editing or in EBCDIC.
func (r row) unconfirmed(littleEndian bool) ([]byte, error) {
	var octets []byte
	end, widest, decode := r.offset.end, 2, r.decoder(littleEndian)
	for i, group := range r.groups {
		more, err := decode(group)
		if err != nil {
			return nil, err
		}
		octets, end = append(octets, more...), group.end
		if i > 0 {
			widest = max(widest, spacing(group.gap))
		}
	}
	rest := r.line[end:]
	if strings.Trim(rest, " \t|") == "" {
		return octets, nil
	}
	text := strings.TrimLeft(rest, " \t")
	first := strings.Fields(text + " .")[0]
	couldBeGroup := len(r.groups) == 0 || len(first) <= len(r.groups[0].text)+1 && !strings.ContainsAny(first, ".|<#/;·")
	if couldBeGroup || only(first, hexSet) || spacing(rest[:len(rest)-len(text)]) < widest && text[0] != '|' {
		return nil, doubtful(text)
	}
	return octets, nil
}
