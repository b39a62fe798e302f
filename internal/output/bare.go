package output

import "encoding/binary"

// treatment is what a text needs to be a cell. Where it has several needs, they are joined by OR.
type treatment uint8

const (
	asItStands treatment = iota
	onlyQuotes
	// fullCare may be an escape, doubled quotes, an apostrophe or a decimal comma.
	fullCare
)

// bareTest finds a text's treatment quickly. It may give fullCare to some that needs less.
type bareTest struct {
	ofOctet [256]treatment
	// byWords is set if the dialect objects only to what isPlain does, and to two marks.
	byWords bool
	marks   [2]uint64 // each in every octet of a word
	ofMark  treatment
}

func newBareTest(dialect Dialect) bareTest {
	t := bareTest{ofMark: onlyQuotes}
	special := dialect.QuoteAt
	if dialect.DecimalComma {
		special += "."
	}
	if dialect.DecimalComma || dialect.Quote != '"' {
		t.ofMark = fullCare
	}
	for octet, isPlain := range plainInJSON {
		if !isPlain || dialect.QuoteAll {
			t.ofOctet[octet] = fullCare
		}
	}
	var marks []uint64
	for _, mark := range []byte(special) {
		if t.ofOctet[mark] == asItStands {
			marks = append(marks, uint64(mark)*ones)
			t.ofOctet[mark] = t.ofMark
		}
	}
	t.byWords = copy(t.marks[:], marks) == len(marks) && !dialect.QuoteAll
	return t
}

func (t *bareTest) treatmentOf(text []byte) treatment {
	if startsFormula(text) {
		return fullCare
	}
	if len(text) < wordSize || !t.byWords {
		needs := asItStands
		for _, octet := range text {
			needs |= t.ofOctet[octet]
		}
		return needs
	}

	var objections, marked uint64
	word := binary.LittleEndian.Uint64(text[len(text)-wordSize:]) // it overlaps the one before
	for {
		objections |= objectionsTo(word)
		marked |= ((word ^ t.marks[0]) - ones) | ((word ^ t.marks[1]) - ones)
		if len(text) <= wordSize {
			break
		}
		word = binary.LittleEndian.Uint64(text)
		text = text[wordSize:]
	}
	switch {
	case objections&topBits != 0:
		return fullCare
	case marked&topBits != 0:
		return t.ofMark
	}
	return asItStands
}
