package hextext

import (
	"slices"
	"strings"
)

// minOctets is the shortest hex that is believed among other words.
const minOctets = 4

// run is hex words side by side: words[from:to] of a line.
type run struct {
	line     string // masked
	words    []word
	from, to int
}

func (r run) hex() []word    { return r.words[r.from:r.to] }
func (r run) prefix() string { return r.line[:r.words[r.from].start] }
func (r run) suffix() string { return r.line[r.words[r.to-1].end:] }
func (r run) text() string   { return r.line[r.words[r.from].start:r.words[r.to-1].end] }

// digits returns the digits of the first few words.
func (r run) digits() string {
	var digits strings.Builder
	for _, w := range r.hex()[:min(len(r.hex()), 2*minOctets)] {
		digits.WriteString(w.digits)
	}
	return digits.String()
}

// joins reports whether a gap is one that separates octets.
func joins(gap string) bool {
	return only(gap, " \t,;'\"+|$") || slices.Contains([]string{":", "-", ".", "%", " - ", "][", "] [", "><"}, gap)
}

func findRuns(line string) []run {
	var runs []run
	words := splitWords(line)
	for i, w := range words {
		switch last := len(runs) - 1; {
		case w.digits == "":
		case last >= 0 && runs[last].to == i && joins(w.gap):
			runs[last].to++
		case isProse(words, i):
		default:
			runs = append(runs, run{line, words, i, i + 1})
		}
	}
	return runs
}

// isProse reports whether words[i], although made of hex digits, is rather
// English, a name, or the b of a Python literal.
func isProse(words []word, i int) bool {
	text := words[i].text
	switch {
	case hasDigit(text):
		return false
	case text == "b" && i+1 < len(words) && only(words[i+1].gap, `'"`):
		return true
	case text != strings.ToLower(text) && text != strings.ToUpper(text):
		return true
	}
	afterProse := i > 0 && words[i-1].digits == "" && words[i].gap == " "
	return afterProse && (text == "a" || text == "be" || len(text) > 2 && len(text) < 2*minOctets)
}

// readPlain reads a line that has no offset: hex, perhaps between a prefix and a remark.
func (p *parser) readPlain(line string) ([]byte, error) {
	masked := p.mask(line)
	runs := findRuns(masked)
	for i, r := range runs {
		if count := p.wordsBeforeColumn(line, r); count > 0 {
			r.to = r.from + count
		} else if !p.isData(r) {
			continue
		} else if err := checkSuffix(r, runs[i+1:]); err != nil {
			return nil, err
		}
		if err := p.accept(r, runs[:i]); err != nil {
			return nil, err
		}
		return r.decode()
	}
	return nil, p.checkProse(masked, runs)
}

// wordsBeforeColumn returns how many words of a run are hex, if the rest of the line is their text column.
func (p *parser) wordsBeforeColumn(line string, r run) int {
	octets, count := beforeColumn(line, r.hex(), word.octets)
	if count > 0 && len(octets) < minOctets && (!p.expects(r) || !strings.HasPrefix(line[r.hex()[count-1].end:], "  ")) {
		return 0 // so few may agree by chance
	}
	return count
}

// expects reports whether a run stands where hex is due: at the start of its
// line, or after a prefix that has led to hex before.
func (p *parser) expects(r run) bool {
	return r.from == 0 && !strings.Contains(r.prefix(), blot) || r.from < maxPrefixWords && p.labels[shape(r.prefix())]
}

// shape makes the prefixes of one log equal, whatever their numbers and the length of their blots.
func shape(prefix string) string {
	return string(slices.Compact([]rune(strings.Map(func(r rune) rune {
		if strings.ContainsRune(decimalSet+" \t", r) {
			return -1
		}
		return r
	}, prefix))))
}

// isData tells hex from the numbers and short words of prose.
func (p *parser) isData(r run) bool {
	hex, digits := r.hex(), r.digits()
	if r.endsLine() && p.expects(r) && (len(hex) > 1 || !strings.HasPrefix(r.suffix(), ":")) {
		return true
	}
	if len(hex) == 1 {
		const shortestPDU = 7
		return len(digits) >= 2*shortestPDU && !hex[0].isNumber() || len(digits) >= 2*minOctets && strings.HasPrefix(digits, "0300")
	}
	numbers := !slices.ContainsFunc(hex, func(w word) bool { return !w.isNumber() && hasDigit(w.text) })
	pairs := !slices.ContainsFunc(hex, func(w word) bool { return len(w.digits) != 2 })
	return (pairs || !numbers) && (len(digits) >= 2*minOctets || len(hex) >= minOctets)
}

// endsLine reports whether nothing but punctuation or a remark follows the run.
func (r run) endsLine() bool { return r.to == len(r.words) || r.hasRemark() }

func (r run) hasRemark() bool {
	suffix := strings.TrimLeft(r.suffix(), " \t,'\"]})\\")
	for _, mark := range []string{"//", "#", ";", "<-", "<=", "←", "-- "} {
		if strings.HasPrefix(suffix, mark) {
			return true
		}
	}
	return false
}

func (r run) decode() ([]byte, error) {
	var octets []byte
	hex := r.hex()
	for i, w := range hex {
		// In an array of 0x03, a bare 22 is decimal. But one 0x may serve a whole line.
		if i > 0 && w.marked != hex[i-1].marked && (i > 1 || w.marked || strings.Contains(w.gap, ",")) {
			return nil, doubtful(r.line[hex[i-1].start:w.end])
		}
		// A colon or a dot between groups of unlike width is a time or a version.
		if i > 0 && !joinsLoosely(w.gap) && len(w.text) > len(hex[i-1].text) {
			return nil, doubtful(r.line[hex[i-1].start:w.end])
		}
		more, err := w.octets()
		if err != nil {
			return nil, err
		}
		octets = append(octets, more...)
	}
	return octets, nil
}
