package hextext

import (
	"slices"
	"strings"
)

// run is hex words side by side: words[from:to] of a line.
type run struct {
	line     string // masked
	words    []word
	from, to int
}

func (r run) hex() []word    { return r.words[r.from:r.to] }
func (r run) first() word    { return r.words[r.from] }
func (r run) last() word     { return r.words[r.to-1] }
func (r run) prefix() string { return r.line[:r.first().start] }
func (r run) suffix() string { return r.line[r.last().end:] }
func (r run) text() string   { return r.line[r.first().start:r.last().end] }

// hasLastWord reports whether no word follows the run.
func (r run) hasLastWord() bool { return r.to == len(r.words) }

// endsLine reports whether nothing but punctuation or a remark follows the run.
func (r run) endsLine() bool { return r.hasLastWord() || r.hasRemark() }

var remarkMarks = []string{"//", "#", ";", "<-", "<=", "←", "-- "}

func (r run) hasRemark() bool { return startsRemark(r.suffix()) }

func startsRemark(text string) bool {
	text = strings.TrimLeft(text, " \t,'\"]})\\")
	return slices.ContainsFunc(remarkMarks, func(mark string) bool { return strings.HasPrefix(text, mark) })
}

// digits returns the digits of the first few words.
func (r run) digits() string {
	const enough = 2 * minOctets
	var digits strings.Builder
	for _, w := range r.hex()[:min(len(r.hex()), enough)] {
		digits.WriteString(w.digits[:min(len(w.digits), maxPart)])
	}
	return digits.String()
}

// isOctets reports whether a run is two or more single octets, which prose seldom has.
func (r run) isOctets() bool {
	hex := r.hex()
	return len(hex) >= 2 && len(hex[0].digits) == 2 && len(hex[1].digits) == 2 && !joinsNumbers(hex[1].gap)
}

var octetSeparators = []string{":", "-", ".", "%", " - ", "][", "] [", "><"}

// separatesOctets reports whether a gap may lie between the groups of one run.
func separatesOctets(gap string) bool {
	return only(gap, " \t,;'\"+|$") || slices.Contains(octetSeparators, gap)
}

// joinsNumbers reports whether a gap is also that of 10:30 or 01.02.
func joinsNumbers(gap string) bool { return gap == ":" || gap == "." }

func findRuns(line string) []run {
	var runs []run
	words := splitWords(line)
	for i, w := range words {
		if w.digits == "" {
			continue
		}
		last := len(runs) - 1
		if last >= 0 && runs[last].to == i && separatesOctets(w.gap) {
			runs[last].to++
		} else if !isProse(words, i) {
			runs = append(runs, run{line: line, words: words, from: i, to: i + 1})
		}
	}
	return runs
}

// isProse reports whether words[i], although made of hex digits, is rather
// English, a name, or the b of a Python literal.
func isProse(words []word, i int) bool {
	text := words[i].text
	if hasDigit(text) {
		return false
	}
	opensLiteral := text == "b" && i+1 < len(words) && only(words[i+1].gap, `'"`)
	hasMixedCase := text != strings.ToLower(text) && text != strings.ToUpper(text)
	followsProse := i > 0 && words[i-1].digits == "" && words[i].gap == " "
	readsAsWord := text == "a" || text == "be" || 2 < len(text) && len(text) < 2*minOctets
	continuesProse := followsProse && readsAsWord
	return opensLiteral || hasMixedCase || continuesProse
}

// decode returns no octets for the zero run.
func (r run) decode() ([]byte, error) {
	var octets []byte
	hex := r.hex()
	for i, w := range hex {
		if i > 0 && !isAlike(hex[i-1], w, i == 1) {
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

// isAlike reports whether a group is written as the one before it.
func isAlike(previous, group word, previousIsFirst bool) bool {
	// A colon or a dot between groups of unlike width is a time or a version.
	if joinsNumbers(group.gap) && len(group.text) > len(previous.text) {
		return false
	}
	// In an array of 0x03, a bare 22 is decimal. But one 0x may serve a whole line.
	sharesMark := previousIsFirst && previous.marked && !strings.Contains(group.gap, ",")
	return group.marked == previous.marked || sharesMark
}
