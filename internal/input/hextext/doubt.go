package hextext

import (
	"slices"
	"strings"
)

// isOctets reports whether a run is two or more single octets, which prose seldom has.
func (r run) isOctets() bool {
	return len(r.hex()) >= 2 && len(r.hex()[0].digits) == 2 && len(r.hex()[1].digits) == 2 && joinsLoosely(r.hex()[1].gap)
}

// joinsLoosely leaves out the gaps of 10:30 and 01.02.
func joinsLoosely(gap string) bool { return gap != ":" && gap != "." }

// accept makes sure that the hex starts where the run does, and remembers its style.
func (p *parser) accept(r run, earlier []run) error {
	if i := slices.IndexFunc(earlier, run.isOctets); i >= 0 {
		return doubtful(earlier[i].text())
	}
	if strings.HasPrefix(strings.TrimSpace(r.line), "//") {
		return doubtful(r.line)
	}
	if err := p.checkStart(r); err != nil {
		return err
	}
	p.labels[shape(r.prefix())], p.place = true, r.from
	if hex := r.hex(); len(hex) > 1 {
		p.separator = hex[len(hex)-1].gap
	}
	return nil
}

func (p *parser) checkStart(r run) error {
	first := r.words[r.from]
	loose := r.from > 0 && (first.gap == " " || first.gap == "=") // nothing marks the prefix's end
	if r.followsSlip() {
		return doubtful(r.words[r.from-1].text)
	}
	if len(r.hex()) < 2 {
		return nil
	}
	second, rest := r.words[r.from+1], run{r.line, r.words, r.from + 1, r.to}
	// A length, a line number or the name CC may stand before a PDU.
	beforePDU := startsPDU(rest.digits()) && !startsPDU(r.digits()) && (first.isNumber() || !hasDigit(first.text))
	apart := len(first.text) != len(second.text) || len(rest.hex()) > 1 && second.gap != r.words[r.from+2].gap
	if beforePDU && (apart || loose && !p.expects(r)) {
		return doubtful(first.text)
	}
	// One line cut from a dump, whose spacing was lost.
	if offset := (row{offset: first}); offset.isRound() && !startsPDU(first.digits) && len(second.text) == 2 && rest.isOctets() {
		return doubtful(first.text)
	}
	return nil
}

// followsSlip reports whether the run's true start may be a mistyped word. Before
// a TPKT header, such a word is rather a name, as in "R1 03 00 00 16".
func (r run) followsSlip() bool {
	first := r.words[r.from]
	return r.from > 0 && joins(first.gap) && r.words[r.from-1].slipsBeside(first) && !strings.HasPrefix(r.digits(), "0300")
}

// checkSuffix makes sure that the hex ends where the run does.
func checkSuffix(r run, later []run) error {
	if strings.HasPrefix(strings.TrimSpace(r.suffix()), "...") || strings.Contains(r.suffix(), " ??") && r.to == len(r.words) {
		return doubtful(r.suffix())
	}
	if r.hasRemark() || r.to == len(r.words) {
		return nil
	}
	last, next := r.words[r.to-1], r.words[r.to]
	switch {
	case next.slipsBeside(last), r.breaksOff(), next.digits != "" && !strings.Contains(next.gap, "("):
		return doubtful(next.text)
	case next.gap == " " && last.text == "be":
		return doubtful(last.text)
	}
	for _, other := range later {
		if other.isOctets() || len(other.digits()) >= 2*minOctets && startsPDU(other.digits()) {
			return doubtful(other.text())
		}
	}
	return nil
}

// breaksOff reports whether the word after the run stands where a group would:
// more hex follows it, or it ends the line and has the width of one.
func (r run) breaksOff() bool {
	last, next := r.words[r.to-1], r.words[r.to]
	if !joins(next.gap) || len(next.text) > len(last.text) {
		return false
	}
	if r.to+1 == len(r.words) {
		return len(next.text) == len(last.text) && strings.ContainsAny(next.text, hexSet)
	}
	return len(r.words[r.to+1].digits) == len(last.digits) && joins(r.words[r.to+1].gap)
}

// checkProse makes sure that a line in which no hex was found has none to lose.
func (p *parser) checkProse(line string, runs []run) error {
	words := splitWords(line)
	wordy := slices.ContainsFunc(words, func(w word) bool { return w.digits == "" && !w.isMistyped() })
	for _, w := range words {
		const long = 12
		if w.isMistyped() && (!wordy || len(w.text) >= long) {
			return doubtful(w.text)
		}
	}
	pairs := !slices.ContainsFunc(words, func(w word) bool { return len(w.text) != 2 })
	for _, r := range runs {
		if pairs && (r.from == 0 && r.to < len(words) && r.breaksOff() || r.from > 0 && r.followsSlip()) {
			return doubtful(line)
		}
		labelled := r.endsLine() && strings.ContainsAny(r.words[r.from].gap, ":=>")
		// The tail of the line before, under another label?
		tail := labelled && len(p.octets) > p.pieceStart && r.from == p.place && len(r.hex()[0].text) == 2
		if (tail || r.isOctets() && (labelled || r.from == 0 || r.followsSlip())) && !strings.HasPrefix(strings.TrimSpace(line), "//") {
			return doubtful(r.text())
		}
	}
	return nil
}
