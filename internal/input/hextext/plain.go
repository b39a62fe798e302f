package hextext

import (
	"slices"
	"strings"
)

const (
	// minOctets is the shortest hex that is believed among other words.
	minOctets = 4
	// shortestPDU is a TPKT with an empty DT, and also XOT with the shortest packet.
	shortestPDU = 7
)

// findHex finds the hex of a line that has no offset, perhaps between a prefix
// and a remark. It returns the zero run for prose.
func (p *parser) findHex(line string) (run, error) {
	masked := p.mask(line)
	runs := findRuns(masked)
	for i, r := range runs {
		count := p.wordsBeforeColumn(line, r)
		if count > 0 {
			r.to = r.from + count
			return r, p.accept(r, runs[:i])
		}
		if !p.isData(r) {
			continue
		}
		if err := checkEnd(r, runs[i+1:]); err != nil {
			return run{}, err
		}
		return r, p.accept(r, runs[:i])
	}
	return run{}, p.checkProse(masked, runs)
}

// wordsBeforeColumn returns how many words of a run are hex, if the rest of the line is their text column.
func (p *parser) wordsBeforeColumn(line string, r run) int {
	octets, count := beforeColumn(line, r.hex(), word.octets)
	if count == 0 || len(octets) >= minOctets {
		return count
	}
	// So few may agree by chance.
	isSetOff := strings.HasPrefix(line[r.hex()[count-1].end:], "  ")
	if isSetOff && p.expects(r) {
		return count
	}
	return 0
}

// expects reports whether a run stands where hex is due: at the start of its
// line, or after a prefix that has led to hex before.
func (p *parser) expects(r run) bool {
	startsLine := r.from == 0 && !strings.Contains(r.prefix(), blot)
	return startsLine || r.from < maxPrefixWords && p.labels[shape(r.prefix())]
}

// shape makes the prefixes of one log equal, whatever their numbers and the length of their blots.
func shape(prefix string) string {
	isVariable := func(r rune) bool { return strings.ContainsRune(decimalSet+" \t", r) }
	return string(slices.Compact(slices.DeleteFunc([]rune(prefix), isVariable)))
}

// isData tells hex from the numbers and short words of prose.
func (p *parser) isData(r run) bool {
	hex := r.hex()
	digits := r.digits()
	isLabel := len(hex) == 1 && strings.HasPrefix(r.suffix(), ":")
	if r.endsLine() && p.expects(r) && !isLabel {
		return true
	}
	if len(hex) == 1 {
		isLong := len(digits) >= 2*shortestPDU && !hex[0].isNumber()
		isTPKT := len(digits) >= 2*minOctets && strings.HasPrefix(digits, tpktStart)
		isX25 := r.endsLine() && p.startsX25(digits) && !hex[0].isNumber()
		isS7 := len(digits) >= 2*shortestPDU && s7Start().MatchString(digits)
		return isLong || isTPKT || isX25 || isS7
	}
	allPairs := !slices.ContainsFunc(hex, func(w word) bool { return len(w.digits) != 2 })
	if allPairs && r.endsLine() && p.startsShortMessage(digits) {
		return true
	}
	hasHexDigits := slices.ContainsFunc(hex, func(w word) bool { return !w.isNumber() && hasDigit(w.text) })
	longEnough := len(digits) >= 2*minOctets || len(hex) >= minOctets
	return longEnough && (allPairs || hasHexDigits)
}

// accept makes sure that the hex starts where the run does, and remembers its style.
func (p *parser) accept(r run, earlier []run) error {
	for _, other := range earlier {
		if other.isOctets() {
			return doubtful(other.text())
		}
	}
	if isCommentedOut(r.line) {
		return doubtful(r.line)
	}
	if err := p.checkStart(r); err != nil {
		return err
	}
	p.labels[shape(r.prefix())] = true
	p.place = r.from
	p.wasDecimal = false
	if len(r.hex()) > 1 {
		p.separator = r.last().gap
	}
	return nil
}

func isCommentedOut(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "//") }

// readLongLine reads a line part by part, so that it takes little memory.
func (p *parser) readLongLine() ([]byte, error) {
	rest := p.line.text
	if r, ok := rowAt(p.line, p.line.words(), 0); ok && len(r.groups) > 0 && r.isZero() && r.opensDump() {
		rest = rest[r.groups[0].start:] // a dump of one row
	}
	var octets []byte
	inHex := false // the part before ended in hex
	for rest != "" {
		var part string
		part, rest = cutPart(rest)
		find := p.findHex
		if inHex {
			find = p.continueHex
		}
		r, err := find(part)
		if err != nil {
			return nil, err
		}
		more, err := r.decode()
		if err != nil {
			return nil, err
		}
		octets = append(octets, more...)
		hasHex := len(more) > 0
		endsInRemark := hasHex && r.hasRemark()
		isRemark := inHex && startsRemark(part)
		if endsInRemark || isRemark {
			break
		}
		inHex = hasHex && r.hasLastWord()
	}
	return octets, nil
}

// continueHex is findHex for a part of a line that follows hex.
func (p *parser) continueHex(part string) (run, error) {
	masked := p.mask(part)
	words := splitWords(masked)
	if len(words) == 0 || startsRemark(masked) {
		return run{}, nil
	}
	runs := findRuns(masked)
	if len(runs) > 0 && runs[0].from == 0 {
		return runs[0], checkEnd(runs[0], runs[1:])
	}
	if words[0].isMistyped() || slices.ContainsFunc(runs, run.isOctets) {
		return run{}, doubtful(words[0].text)
	}
	return run{}, nil
}
