// Package hextext finds the octets in text that people paste: plain hex, arrays,
// string literals and dumps, among log prefixes and prose. A line that could
// be read in two ways is an error, never a guess.
package hextext

import (
	"errors"
	"strings"
)

// MaxSize is the most octets of one text, and the most that all texts may stand for.
const MaxSize = 16 << 20

// derivedHeading is what tshark -x prints between a frame and what it reassembled.
var derivedHeading = pattern(`^(?:Reassembled|Unaligned|Bitstring) .*\(\d+ bytes?\):`)

// parser goes through the lines of one text.
type parser struct {
	*Paste
	line line // the current one

	hasEscapes bool // the text has \x escapes
	inComment  bool // inside /* and */

	// What the hex so far looked like:
	labels     map[string]bool // the shapes of the prefixes that it has followed
	place      int             // how many words came before the last
	separator  string          // between the last octets of the previous line
	wasDecimal bool            // the last octets were decimal numbers

	lineAfterDump line // the one after the latest dump
	// searchedUntil is how much of the text was left where the last search for a decimal array ended.
	searchedUntil int
}

// Read adds the octets that raw spells, in UTF-8 or UTF-16. With an error it has
// added those before the line at fault.
func (p *Paste) Read(raw []byte) error {
	if len(raw) > MaxSize {
		return errTooLarge
	}
	text, _ := Decode(raw)
	text = normalize(text)
	sizeBefore := len(p.Octets)
	lines := parser{
		Paste:         p,
		line:          firstLine(text),
		hasEscapes:    hasEscape(text),
		labels:        map[string]bool{},
		searchedUntil: len(text),
	}
	err := lines.readLines()
	p.endParagraph()
	switch {
	case err != nil:
		return errorOn(lines.line, err)
	case strings.TrimSpace(text) == "":
		return errors.New("is empty")
	case len(p.Octets) == sizeBefore:
		return errors.New("no hex octets found, or only packets with no TCP payload; expected text such as 03 00 00 07 02 f0 80")
	}
	return nil
}

func (p *parser) readLines() error {
	for more := true; more; p.line, more = p.line.next() {
		var err error
		if first, ok := p.startOfDump(); ok {
			err = p.readDump(first)
		} else {
			err = p.readMessage()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readMessage adds the octets of a line that is not part of a dump.
func (p *parser) readMessage() error {
	followsDump := p.line.number == p.lineAfterDump.number
	octets, err := p.octetsOfLine()
	switch {
	case err != nil:
		return err
	case len(octets) == 0:
		p.endParagraph()
	case followsDump:
		return errors.New("hex follows a dump, but has no offset like the lines before")
	case len(p.Octets)+len(octets) > MaxSize:
		return errTooLarge
	}
	p.addMessage(octets)
	return nil
}

// octetsOfLine returns none for prose. After an array, the current line is its last.
func (p *parser) octetsOfLine() ([]byte, error) {
	switch {
	case p.line.isRuler():
		return nil, nil
	case p.line.isRepeatMark() && len(p.Octets) > 0:
		return nil, errors.New("* stands for repeated lines, but no offsets say how many; dump again with -v")
	case p.hasEscapes && !p.inComment && hasLiteral(p.line.text):
		return readLiterals(p.line.text)
	}
	octets, err := p.readDecimal()
	if len(octets) > 0 || err != nil {
		return octets, err
	}
	if p.line.isLong() {
		return p.readLongLine()
	}
	r, err := p.findHex(p.line.text)
	if err != nil {
		return nil, err
	}
	return r.decode()
}
