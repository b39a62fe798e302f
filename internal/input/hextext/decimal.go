package hextext

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"
)

// minElements is the shortest array that is believed: an X.25 packet.
const minElements = 3

var (
	// element matches a number as a program's source has it, after any cast. With a leading zero it would be hex.
	element = pattern(`^(?:\((?:s?byte|Byte)\) ?)?(-?(?:0[xX][[:xdigit:]]{1,2}|0|[1-9]\d{0,2}))\b`)
	// filler matches a piece of what may lie between the elements of an array.
	filler = pattern(`^(?:[ \t]+|//.*|#.*|/\*(?s:.{0,1000}?)\*/)`)
)

// array is numbers in a row, which may go on over lines.
type array struct {
	octets    []byte
	rest      string // the text after the last number
	bracketed bool

	hasCommas  bool
	hasHex     bool   // a number has 0x
	hasDecimal bool   // a number has not
	notHex     bool   // such a number has a sign, or one or three digits
	outOfRange string // the text from the first number that is no octet
}

// readDecimal reads an array of decimal numbers, signed or not, if one starts on the current line.
func (p *parser) readDecimal() ([]byte, error) {
	if p.inComment {
		return nil, nil
	}
	l := p.line
	for at := max(len(l.onward)-p.searchedUntil, 0); at < len(l.text); at++ {
		before := l.text[:at]
		if strings.HasSuffix(before, "//") || strings.HasSuffix(before, "/*") {
			break
		}
		if !mayStartArray(before, l.text[at]) {
			continue
		}
		a := scanArray(l.onward[at:], endsInBracket(before))
		if p.isDecimalData(&a, before) {
			return p.takeArray(&a)
		}
		if len(a.octets) > 0 {
			p.searchedUntil = len(a.rest)
			at = len(l.onward) - len(a.rest)
		}
	}
	return nil, nil
}

// mayStartArray leaves out the later digits of a word, a time or an address.
func mayStartArray(before string, first byte) bool {
	if first != '(' && first != '-' && !isDigit(first) {
		return false
	}
	if before == "" {
		return true
	}
	last := before[len(before)-1]
	joinsNumbers := strings.IndexByte(":.-/", last) >= 0 && len(before) > 1 && isDigit(before[len(before)-2])
	return !joinsNumbers && !inWord(rune(last))
}

func endsInBracket(text string) bool {
	text = strings.TrimRight(text, " \t")
	return text != "" && strings.ContainsAny(text[len(text)-1:], "[{(")
}

func scanArray(text string, bracketed bool) array {
	a := array{rest: text, bracketed: bracketed}
	for next := text; ; {
		const longestElement = len("(sbyte) -0x00 ")
		match := element().FindStringSubmatch(next[:min(len(next), longestElement)])
		if match == nil {
			return a
		}
		a.add(match[1], next)
		a.rest = next[len(match[0]):]

		var hasComma bool
		next, hasComma = a.skipSeparator(a.rest)
		if len(next) == len(a.rest) {
			return a
		}
		a.hasCommas = a.hasCommas || hasComma
	}
}

// add takes a number; onward is the text from there.
func (a *array) add(number, onward string) {
	value, _ := strconv.ParseInt(number, 0, 16) // element has checked its form
	isOctet := math.MinInt8 <= value && value <= math.MaxUint8
	if !isOctet && a.outOfRange == "" {
		a.outOfRange = onward
	}
	a.octets = append(a.octets, byte(value))
	if strings.ContainsAny(number, "xX") {
		a.hasHex = true
		return
	}
	a.hasDecimal = true
	a.notHex = a.notHex || len(number) != 2 || value < 0
}

// skipSeparator passes one comma, spaces and comments. It passes the end of a line only if the array is unfinished.
func (a *array) skipSeparator(text string) (rest string, hasComma bool) {
	for text != "" {
		isUnfinished := hasComma || a.bracketed
		switch {
		case text[0] == ',' && !hasComma:
			hasComma = true
			text = text[1:]
		case text[0] == ' ', text[0] == '\n' && isUnfinished:
			text = text[1:]
		case strings.IndexByte("\t/#", text[0]) >= 0 && filler().MatchString(text):
			text = text[len(filler().FindString(text)):]
		default:
			return text, hasComma
		}
	}
	return text, hasComma
}

// isDecimalData tells octets from hex, and from the numbers of prose.
func (p *parser) isDecimalData(a *array, before string) bool {
	if len(a.octets) == 0 || a.touchesHex(before) {
		return false
	}
	restOfLine, _, _ := strings.Cut(a.rest[:min(len(a.rest), maxPart)], "\n")
	fillsLine := strings.TrimSpace(before) == "" && strings.Trim(restOfLine, " \t,") == ""
	if p.wasDecimal && p.inParagraph() && fillsLine {
		return true // the line before goes on
	}
	// Among 0x03 and commas, a bare 22 is decimal.
	isMixed := a.hasHex && a.hasDecimal && a.hasCommas
	isDecimal := a.notHex || isMixed
	if !isDecimal || len(a.octets) < minElements {
		return false
	}
	const headerOctets = 6
	digits := hex.EncodeToString(a.octets[:min(len(a.octets), headerOctets)])
	standsApart := a.bracketed || fillsLine
	if standsApart && x25Start().MatchString(digits) {
		return true
	}
	isNoProse := standsApart || len(a.octets) >= shortestPDU
	return isNoProse && startsMessage(digits)
}

// touchesHex reports whether the numbers are among hex that lacks its leading zeros, as in "3 0 0 16 11 e0".
func (a *array) touchesHex(before string) bool {
	if a.bracketed && a.hasCommas {
		return false
	}
	const near = 8
	following := strings.TrimLeft(a.rest[:min(len(a.rest), near)], " \t,")
	next := splitWords(following)
	hexFollows := len(next) > 0 && next[0].start == 0 && next[0].digits != "" && len(next[0].text) <= 2

	preceding := strings.TrimRight(before[max(len(before)-near, 0):], " \t,")
	previous := splitWords(preceding)
	if len(previous) == 0 {
		return hexFollows
	}
	last := previous[len(previous)-1]
	hexPrecedes := last.end == len(preceding) && last.digits != "" && len(last.text) == 2 && !joinsNumbers(last.gap)
	return hexFollows || hexPrecedes
}

// takeArray moves to the array's last line, and makes sure that the array ends where its numbers do.
func (p *parser) takeArray(a *array) ([]byte, error) {
	if a.outOfRange != "" {
		p.line = p.line.holding(a.outOfRange)
		return nil, &textError{element().FindString(a.outOfRange), "%s is no octet: those are from -128 to 255"}
	}
	after, hasComma := a.skipSeparator(a.rest)
	isClosed := after == "" || strings.ContainsAny(after[:1], "]})")
	goesOn := a.bracketed || hasComma && strings.HasPrefix(after, "...")
	if !isClosed && goesOn {
		p.line = p.line.holding(after)
		unread, _, _ := strings.Cut(after, "\n")
		return nil, doubtful(unread)
	}
	p.line = p.line.holding(a.rest)
	p.wasDecimal = true
	return a.octets, nil
}
