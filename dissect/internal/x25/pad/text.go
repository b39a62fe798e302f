package pad

import (
	"math/bits"
	"strings"
	"unicode/utf8"
)

// parity says how the top bit of seven-bit characters is set.
type parity uint8

const (
	noParity parity = iota
	evenParity
	oddParity
)

var parityNames = []string{evenParity: "even", oddParity: "odd"}

const parityBit = 0x80

func parityOf(c byte) parity {
	if bits.OnesCount8(c)%2 == 0 {
		return evenParity
	}
	return oddParity
}

// convincingRun is how many characters in a row must have one parity, once some had the other.
const convincingRun = 12

// parityDetector tells seven bits with parity from text in eight bits, in one direction.
type parityDetector struct {
	last  parity
	run   uint8 // characters in a row with that parity, up to convincingRun
	mixed bool  // both parities were seen
}

// detect returns the parity of data, or noParity if its top bits are no parity bits or all clear.
func (d *parityDetector) detect(data []byte) parity {
	current := parityOf(data[0])
	var allBits byte
	for _, c := range data {
		if parityOf(c) != current {
			*d = parityDetector{mixed: true}
			return noParity
		}
		allBits |= c
	}
	if current != d.last {
		d.mixed = d.mixed || d.last != noParity
		d.last = current
		d.run = 0
	}
	d.run = uint8(min(int(d.run)+len(data), convincingRun))

	convinced := !d.mixed || d.run == convincingRun
	if !convinced || allBits&parityBit == 0 {
		return noParity
	}
	return current
}

func appendSevenBits(dst, data []byte) []byte {
	for _, c := range data {
		dst = append(dst, c&^parityBit)
	}
	return dst
}

const (
	escape = 0x1b
	del    = 0x7f
)

// terminalControls are the control characters that are usual in a terminal's text.
const terminalControls = "\x00\a\b\t\n\f\r\x11\x13\x1b\x7f"

func printable(c byte) bool { return c >= ' ' && c != del }

// CouldBeText reports whether data has only the characters of a terminal, with or without parity.
func CouldBeText(data []byte) bool {
	if len(data) == 0 || data[0] == 0 {
		return false
	}
	var detector parityDetector
	withParity := detector.detect(data) != noParity
	for _, c := range data {
		if withParity {
			c &^= parityBit
		}
		isUsual := printable(c) || strings.IndexByte(terminalControls, c) >= 0
		if c >= parityBit || !isUsual {
			return false
		}
	}
	return true
}

// minProof is the fewest letters that prove text to be a terminal's.
const minProof = 2

// IsText reports whether data, which CouldBeText, has words in a line or a prompt.
// A line that ends in a bare CR may be a password whose prompt was not captured,
// so it counts only if the call was seen from its start.
func IsText(data []byte, fromStart bool) bool {
	letters := 0
	hasLine := false
	var last byte
	for _, c := range data {
		c &^= parityBit
		if isLetter(c) {
			letters++
		}
		isSafeCR := c == '\r' && fromStart
		if c == '\n' || isSafeCR {
			hasLine = true
		}
		if c > ' ' {
			last = c
		}
	}
	isLineOrPrompt := hasLine || endsQuestion(last) || endsCommandPrompt(last)
	return letters >= minProof && isLineOrPrompt
}

func isLetter(c byte) bool {
	lower := 'a' <= c && c <= 'z'
	upper := 'A' <= c && c <= 'Z'
	return lower || upper
}

const lineEnds = "\r\n"

// lineLength counts the characters before the first end of a line.
func lineLength(text []byte) int {
	for i, c := range text {
		// The CR may have a parity bit that the text was too short to prove.
		isCRWithParity := c == '\r'|parityBit && startsCharacter(text, i)
		if c == '\r' || c == '\n' || isCRWithParity {
			return i
		}
	}
	return len(text)
}

// startsCharacter reports whether text[i] is not the inside of a character in UTF-8.
func startsCharacter(text []byte, i int) bool { return i == 0 || !utf8.Valid(text) }

func endsQuestion(c byte) bool      { return c == ':' || c == '?' || c == '=' }
func endsCommandPrompt(c byte) bool { return strings.IndexByte(">#$%", c) >= 0 }
