package hextext

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"
)

// maxPrefixWords is how far into a line an offset is looked for.
const maxPrefixWords = 40

// startOfDump returns the current line as a row, if something shows that it
// starts with an offset and not with data.
func (p *parser) startOfDump() (row, bool) {
	line := p.lines[p.at]
	if p.inComment {
		return row{}, false
	}
	words := splitWords(line)
	for place := range min(len(words), maxPrefixWords) {
		r, ok := rowAt(line, words, place)
		if !ok || len(r.groups) == 0 {
			continue
		}
		r.number = p.at
		if place == 0 && p.opensDump(r) || place > 0 && opensLoggedDump(r) && !hexEscape.MatchString(line[:r.offset.start]) {
			return r, true
		}
		if len(r.groups) >= minOctets && !r.punctuated() {
			break // this is the hex, and an offset would have come before it
		}
	}
	return row{}, false
}

func (p *parser) opensDump(r row) bool {
	if !r.standsOut() {
		return len(r.groups) >= minOctets && (r.isZero() || r.isRound()) && p.leadsToNext(r) || r.isZero() && r.confirmed(false) != nil
	}
	if r.isZero() {
		// "0000  0005 1001" could be XOT, but "00  00 00 05" is more likely to be.
		return r.punctuated() || len(r.offset.text) > 2
	}
	return r.isRound() && r.spacedOff() && !strings.HasPrefix(r.offset.text, "0300") || r.confirmed(false) != nil || p.leadsToNext(r)
}

// opensLoggedDump is stricter, because a log prefix is full of numbers.
func opensLoggedDump(r row) bool {
	return r.isZero() && len(r.offset.text) >= 4 && r.standsOut() && !strings.HasSuffix(r.offset.gap, ".")
}

// leadsToNext reports whether the next line's offset is this one's plus its octets.
func (p *parser) leadsToNext(r row) bool {
	next, ok := p.rowAfter(r, r.number)
	if !ok {
		return false
	}
	octets, err := r.unconfirmed(false)
	from, _ := strconv.ParseUint(r.offset.digits, 16, 64)
	to, _ := strconv.ParseUint(next.offset.digits, 16, 64)
	return err == nil && len(octets) >= minOctets && to == from+uint64(len(octets))
}

// rowAfter returns the next row of the dump that first opens, passing blank lines and repeat marks.
func (p *parser) rowAfter(first row, number int) (row, bool) {
	for number++; number < len(p.lines); number++ {
		line := p.lines[number]
		if strings.TrimSpace(line) == "" || isRepeatMark(line) {
			continue
		}
		words := splitWords(line)
		r, ok := rowAt(line, words, first.place)
		r.number = number
		if ok && len(r.groups) > 0 && first.punctuated() {
			return r, r.punctuated()
		}
		return r, ok && len(r.offset.text) == len(first.offset.text)
	}
	return row{}, false
}

// dump is the rows of one dump, or of several in a row.
type dump struct {
	lines        []string
	rows         []row
	littleEndian bool
}

// reading is a dump's content, if its offsets are in a certain base.
type reading struct {
	pieces [][]byte // one for each time the offsets start again
	line   int      // the last that was read, or the one at fault
	err    error
}

// readDump consumes the dump that first opens. If derived, its first piece only
// repeats octets of the packets before it.
func (p *parser) readDump(first row, derived bool) error {
	d := dump{lines: p.lines}
	for r, ok := first, true; ok; r, ok = p.rowAfter(first, r.number) {
		d.rows = append(d.rows, r)
	}
	d.littleEndian = d.isLittleEndian()
	best := d.bestReading(MaxSize - len(p.octets))
	for i, piece := range best.pieces {
		if i > 0 || !derived {
			p.endPiece()
			p.octets = append(p.octets, piece...)
		}
	}
	p.endPiece()
	p.at = best.line
	if best.err == nil && p.at+1 < len(p.lines) && isRepeatMark(p.lines[p.at+1]) {
		p.at++
		return errors.New("* stands for repeated lines, but no offset follows to say how many")
	}
	return best.err
}

// isRepeatMark reports whether a line stands for copies of the row before it.
func isRepeatMark(line string) bool { return strings.TrimSpace(line) == "*" }

func (d *dump) repeatsBetween(from, to row) bool {
	return slices.ContainsFunc(d.lines[from.number:to.number], isRepeatMark)
}

// isLittleEndian asks the text columns, then the layout, and last of all
// whether the dump starts with a TPKT header backwards, as from xxd -e.
func (d *dump) isLittleEndian() bool {
	if len(d.rows[0].groups[0].digits) <= 2 {
		return false
	}
	for _, r := range d.rows {
		little, big := r.confirmed(true), r.confirmed(false)
		if (little == nil) != (big == nil) {
			return big == nil
		}
		// Only the spaces are left to tell them apart.
		if isLittle := strings.Contains(r.line, column(little)); isLittle != strings.Contains(r.line, column(big)) {
			return isLittle
		}
	}
	first, _ := d.rows[0].decoder(true)(d.rows[0].groups[0])
	return d.rows[0].fromOd() || len(first) >= minOctets && bytes.HasPrefix(first, []byte{3, 0}) && !startsPDU(d.rows[0].groups[0].digits)
}

// bestReading tries hex, octal and decimal offsets, and returns the reading that gets furthest.
func (d *dump) bestReading(room int) reading {
	best := d.read(16, room)
	// od and hexdump lay their lines out alike, but count in different bases.
	ambiguous := len(d.rows[0].offset.text) == odOffset && d.repeatsBetween(d.rows[0], d.rows[len(d.rows)-1])
	for _, base := range []int{8, 10} {
		if best.err == nil && !ambiguous {
			break
		}
		switch other := d.read(base, room); {
		case best.err != nil && (other.err == nil || other.line > best.line):
			best = other
		case best.err == nil && other.err == nil && !slices.EqualFunc(best.pieces, other.pieces, bytes.Equal):
			return reading{line: d.rows[0].number, err: errors.New("the offsets could be octal or hex, so * has no clear length; dump again with -v")}
		}
	}
	return best
}

func (d *dump) read(base, room int) reading {
	a := assembly{dump: d, base: base, room: room, ends: map[int]uint64{}}
	for _, r := range d.rows {
		if err := a.add(r); err != nil {
			return reading{a.pieces, r.number, err}
		}
		a.previous = r
	}
	return reading{a.pieces, a.previous.number, nil}
}

// isRuler reports whether a line numbers the columns of a dump, as hex editors,
// PowerShell and Netty do above it.
func (p *parser) isRuler(line string) bool {
	next := uint64(0)
	for _, w := range splitWords(line) {
		if n, err := strconv.ParseUint(w.digits, 16, 8); err == nil && n == next {
			next++
		} else if w.digits != "" && len(w.digits) <= 2 {
			return false
		}
	}
	const columns, linesAbove = 16, 3
	if next != columns {
		return false
	}
	for ahead := (parser{lines: p.lines, at: p.at + 1}); ahead.at < min(len(p.lines), p.at+1+linesAbove); ahead.at++ {
		if _, ok := ahead.startOfDump(); ok {
			return true
		}
	}
	return false
}
