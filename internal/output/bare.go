package output

import "encoding/binary"

// bareTest tells the text that is a cell as it stands: with no escape, quotes, apostrophe or decimal comma.
// It may fail some that is.
type bareTest struct {
	isBare [256]bool
	// byWords is set if the dialect objects only to what isPlainWord does, and to two marks.
	byWords bool
	marks   [2]uint64 // each in every octet of a word
}

func newBareTest(dialect Dialect) (t bareTest) {
	if dialect.QuoteAll {
		return t
	}
	special := dialect.QuoteAt
	if dialect.DecimalComma {
		special += "."
	}
	t.isBare = plainInJSON
	var marks []uint64
	for _, mark := range []byte(special) {
		if t.isBare[mark] {
			marks = append(marks, uint64(mark)*ones)
		}
		t.isBare[mark] = false
	}
	t.byWords = copy(t.marks[:], marks) == len(marks)
	return t
}

func (t *bareTest) passes(text []byte) bool {
	if len(text) < wordSize || !t.byWords {
		return t.passesOctets(text)
	}
	for next := 0; next < len(text); next += wordSize {
		start := min(next, len(text)-wordSize) // the last word overlaps the one before
		word := binary.LittleEndian.Uint64(text[start:])
		marked := ((word ^ t.marks[0]) - ones) | ((word ^ t.marks[1]) - ones)
		if !isPlainWord(word) || marked&topBits != 0 {
			return false
		}
	}
	return !startsFormula(text)
}

func (t *bareTest) passesOctets(text []byte) bool {
	for _, octet := range text {
		if !t.isBare[octet] {
			return false
		}
	}
	return !startsFormula(text)
}
