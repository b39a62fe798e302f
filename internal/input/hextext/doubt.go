package hextext

import (
	"slices"
	"strings"
)

// checkStart makes sure that the first word of a run is hex, and the word before it is not.
func (p *parser) checkStart(r run) error {
	if r.followsTypo() {
		return doubtful(r.words[r.from-1].text)
	}
	if len(r.hex()) < 2 {
		return nil
	}
	first := r.first()
	rest := r
	rest.from++
	if p.mayBeLabel(r, rest) {
		return doubtful(first.text)
	}
	// One line cut from a dump, whose spacing was lost.
	if isRoundOffset(first.digits) && !startsPDU(first.digits) && len(rest.first().text) == 2 && rest.isOctets() {
		return doubtful(first.text)
	}
	return nil
}

// mayBeLabel reports whether the first word of a run could be a length, a line
// number or the name CC, before a message in the rest of it.
func (p *parser) mayBeLabel(r, rest run) bool {
	first := r.first()
	readsAsLabel := first.isNumber() || !hasDigit(first.text)
	if !readsAsLabel || !startsMessage(rest.digits()) || startsMessage(r.digits()) {
		return false
	}
	hasOtherWidth := len(first.text) != len(rest.first().text)
	hasOtherGap := len(rest.hex()) > 1 && rest.hex()[0].gap != rest.hex()[1].gap
	prefixRunsOn := r.from > 0 && (first.gap == " " || first.gap == "=") // nothing marks its end
	mayEndPrefix := prefixRunsOn && !p.expects(r)
	return hasOtherWidth || hasOtherGap || mayEndPrefix
}

// followsTypo reports whether the run's true start may be a mistyped word. Before
// a TPKT header, such a word is rather a name, as in "R1 03 00 00 16".
func (r run) followsTypo() bool {
	if r.from == 0 || strings.HasPrefix(r.digits(), tpktStart) || s7Start().MatchString(r.digits()) {
		return false
	}
	return separatesOctets(r.first().gap) && r.words[r.from-1].mayBeTypoBeside(r.first())
}

// checkEnd makes sure that the hex ends where the run does.
func checkEnd(r run, later []run) error {
	isAbridged := strings.HasPrefix(strings.TrimSpace(r.suffix()), "...")
	hasUnknownOctets := strings.Contains(r.suffix(), " ??") && r.hasLastWord()
	if isAbridged || hasUnknownOctets {
		return doubtful(r.suffix())
	}
	if r.endsLine() {
		return nil
	}
	next := r.words[r.to]
	isHexOutsideBrackets := next.digits != "" && !strings.Contains(next.gap, "(")
	if next.mayBeTypoBeside(r.last()) || r.breaksOff() || isHexOutsideBrackets {
		return doubtful(next.text)
	}
	if r.last().text == "be" && next.gap == " " {
		return doubtful(r.last().text)
	}
	for _, other := range later {
		isAnotherPDU := len(other.digits()) >= 2*minOctets && startsPDU(other.digits())
		if other.isOctets() || isAnotherPDU {
			return doubtful(other.text())
		}
	}
	return nil
}

// breaksOff reports whether the word after the run stands where a group would:
// more hex follows it, or it ends the line and has the width of one.
func (r run) breaksOff() bool {
	if r.hasLastWord() {
		return false
	}
	last := r.last()
	next := r.words[r.to]
	if !separatesOctets(next.gap) || len(next.text) > len(last.text) {
		return false
	}
	if r.to+1 == len(r.words) {
		return len(next.text) == len(last.text) && strings.ContainsAny(next.text, hexSet)
	}
	afterNext := r.words[r.to+1]
	return len(afterNext.digits) == len(last.digits) && separatesOctets(afterNext.gap)
}

// checkProse makes sure that a line in which no hex was found has none to lose.
func (p *parser) checkProse(line string, runs []run) error {
	const longWord = 12
	words := splitWords(line)
	hasPlainWords := slices.ContainsFunc(words, func(w word) bool { return w.digits == "" && !w.isMistyped() })
	for _, w := range words {
		mayBeProse := hasPlainWords && len(w.text) < longWord
		if w.isMistyped() && !mayBeProse {
			return doubtful(w.text)
		}
	}
	allPairs := !slices.ContainsFunc(words, func(w word) bool { return len(w.text) != 2 })
	for _, r := range runs {
		isBroken := r.from == 0 && r.breaksOff() || r.followsTypo()
		if allPairs && isBroken {
			return doubtful(line)
		}
		if p.mayBeShortHex(r) && !isCommentedOut(line) {
			return doubtful(r.text())
		}
	}
	return nil
}

// mayBeShortHex reports whether a run that is too short to be believed stands where hex would.
func (p *parser) mayBeShortHex(r run) bool {
	hasLabel := r.endsLine() && strings.ContainsAny(r.first().gap, ":=>")
	continuesLineBefore := hasLabel && p.inParagraph() && r.from == p.place && len(r.first().text) == 2
	if continuesLineBefore {
		return true
	}
	isWhereHexStarts := hasLabel || r.from == 0 || r.followsTypo()
	return r.isOctets() && isWhereHexStarts
}
