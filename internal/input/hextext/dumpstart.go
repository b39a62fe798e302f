package hextext

import (
	"strconv"
	"strings"
)

// maxPrefixWords is how far into a line an offset is looked for.
const maxPrefixWords = 40

// startOfDump returns the current line as a row, if something shows that it
// starts with an offset and not with data.
func (p *parser) startOfDump() (row, bool) {
	if p.inComment {
		return row{}, false
	}
	return p.line.asFirstRow()
}

func (l line) asFirstRow() (row, bool) {
	if l.isLong() {
		return row{}, false
	}
	words := l.words()
	for place := range min(len(words), maxPrefixWords) {
		r, ok := rowAt(l, words, place)
		if !ok || len(r.groups) == 0 {
			continue
		}
		opens := r.opensDump
		if place > 0 {
			opens = r.opensLoggedDump
		}
		if opens() {
			return r, true
		}
		if len(r.groups) >= minOctets && !r.isPunctuated() {
			break // this is the hex, and an offset would have come before it
		}
	}
	return row{}, false
}

func (r row) opensDump() bool {
	isRound := isRoundOffset(r.offset.digits)
	hasColumn := func() bool { return r.confirmed(false) != nil }
	if !r.standsOut() {
		if r.isZero() && hasColumn() {
			return true
		}
		isUsualOffset := r.isZero() || isRound
		return len(r.groups) >= minOctets && isUsualOffset && r.leadsToNext()
	}
	if r.isZero() {
		// "0000  0005 1001" could be XOT, but "00  00 00 05" is more likely to be.
		return r.isPunctuated() || len(r.offset.text) > 2
	}
	isExcerpt := isRound && r.isSpacedOff() && !strings.HasPrefix(r.offset.text, tpktStart)
	return isExcerpt || hasColumn() || r.leadsToNext()
}

// opensLoggedDump is stricter, because a log prefix is full of numbers.
func (r row) opensLoggedDump() bool {
	isFraction := strings.HasSuffix(r.offset.gap, ".")
	isInLiteral := hasEscape(r.line.text[:r.offset.start])
	return r.isZero() && len(r.offset.text) >= minOffsetDigits && r.standsOut() && !isFraction && !isInLiteral
}

// leadsToNext reports whether the next line's offset is this one's plus its octets.
func (r row) leadsToNext() bool {
	next, ok := r.rowAfter(r.line)
	if !ok {
		return false
	}
	octets, err := r.unconfirmed(false)
	from, _ := strconv.ParseUint(r.offset.digits, 16, 64)
	to, _ := strconv.ParseUint(next.offset.digits, 16, 64)
	return err == nil && len(octets) >= minOctets && to == from+uint64(len(octets))
}

// isRuler reports whether a line numbers the columns of a dump, as hex editors,
// PowerShell and Netty do above it.
func (l line) isRuler() bool {
	const columns, maxLinesAbove = 16, 3
	if len(l.text) < 2*columns-1 {
		return false
	}
	counted := uint64(0)
	for _, w := range l.words() {
		n, err := strconv.ParseUint(w.digits, 16, 8)
		if err == nil && n == counted {
			counted++
		} else if w.digits != "" && len(w.digits) <= 2 {
			return false
		}
	}
	if counted != columns {
		return false
	}
	below, more := l.next()
	for more && below.number <= l.number+maxLinesAbove {
		if _, ok := below.asFirstRow(); ok {
			return true
		}
		below, more = below.next()
	}
	return false
}
