package hextext

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode"
)

var (
	hexEscape = pattern(`\\x[0-9a-fA-F]{2}`)
	// quoted matches a string literal, and Python's b before it.
	quoted = pattern(`(?:^|[^\pL\d])(b?)('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")`)
	// bareEscapes matches escapes outside quotes, as in a shell command.
	bareEscapes = pattern(`(?:\\+x[0-9a-fA-F]{2}[ ,]*)+`)
)

func hasEscape(text string) bool {
	return strings.Contains(text, `\x`) && hexEscape().MatchString(text)
}

// literal is a quoted string in a line.
type literal struct {
	start, end int // with its quotes and any b
	body       string
	isBytes    bool // it has Python's b
}

// findLiteral returns the first literal of line that starts at or after from.
func findLiteral(line string, from int) (literal, bool) {
	const prefixStart, prefixEnd, quotesStart, quotesEnd = 2, 3, 4, 5 // of the groups in quoted
	match := quoted().FindStringSubmatchIndex(line[from:])
	if match == nil {
		return literal{}, false
	}
	return literal{
		start:   from + match[prefixStart],
		end:     from + match[quotesEnd],
		body:    line[from+match[quotesStart]+1 : from+match[quotesEnd]-1],
		isBytes: match[prefixEnd] > match[prefixStart],
	}, true
}

// hasLiteral reports whether a line has \x escapes, or is a further line of a long literal.
func hasLiteral(line string) bool {
	if hasEscape(line) {
		return true
	}
	first, ok := findLiteral(line, 0)
	fillsLine := strings.Trim(line[:first.start]+line[first.end:], " \t+,;)\\") == ""
	return ok && (first.isBytes || fillsLine)
}

// readLiterals returns the octets of a line's string literals, in Python's or C's notation.
func readLiterals(line string) ([]byte, error) {
	var octets []byte
	lineHasEscape := hasEscape(line)
	dataEnd := 0 // of the last literal that gave octets
	for l, ok := findLiteral(line, 0); ok; l, ok = findLiteral(line, l.end) {
		between := line[dataEnd:l.start]
		isJoined := strings.Trim(between, " \t+") == ""
		if !l.isBytes && !isJoined && !strings.Contains(l.body, `\x`) {
			continue // a name or a key
		}
		isFirst := dataEnd == 0
		followsOtherText := !isFirst && strings.Trim(between, " \t+,") != ""
		if hasEscape(between) || followsOtherText {
			return nil, doubtful(between)
		}
		if isFirst && lineHasEscape && !l.isBytes && !hasEscape(l.body) {
			continue // a key at the start of the line
		}
		more, err := unescape(l.body)
		if err != nil {
			return nil, err
		}
		octets = append(octets, more...)
		dataEnd = l.end
	}
	if dataEnd == 0 {
		return readBareEscapes(line)
	}
	// An operator may repeat the literal, or add what only the program knows.
	rest := strings.TrimSpace(line[dataEnd:])
	hasOperand := len(rest) > 1 && strings.ContainsAny(rest[:1], "*+%") && strings.ContainsFunc(rest, inWord)
	if hasOperand || hasEscape(rest) {
		return nil, doubtful(rest)
	}
	return octets, nil
}

func readBareEscapes(line string) ([]byte, error) {
	escapes := bareEscapes().FindString(line)
	if escapes == "" {
		return nil, doubtful(line)
	}
	before, after, _ := strings.Cut(line, escapes)
	touchesWord := before != "" && inWord(rune(before[len(before)-1]))
	if touchesWord || strings.Contains(before, `\x`) {
		return nil, doubtful(before)
	}
	touchesText := !strings.HasSuffix(escapes, " ") && strings.Trim(after, `\"'.;)`) != ""
	if touchesText || strings.Contains(after, `\x`) {
		return nil, doubtful(after)
	}
	return hex.DecodeString(strings.NewReplacer(`\`, "", "x", "", " ", "", ",", "").Replace(escapes))
}

// unescape decodes the inside of a literal.
func unescape(body string) ([]byte, error) {
	if strings.HasPrefix(body, `\\x`) { // escaped twice, as in JSON
		body = strings.ReplaceAll(body, `\\`, `\`)
	}
	var octets []byte
	for body != "" {
		var quote byte
		if strings.HasPrefix(body, `\"`) || strings.HasPrefix(body, `\'`) {
			quote = body[1]
		}
		// Go wants three octal digits, where C takes \0.
		afterZero, isZero := strings.CutPrefix(body, `\0`)
		digitFollows := afterZero != "" && isDigit(afterZero[0])
		if isZero && !digitFollows {
			octets = append(octets, 0)
			body = afterZero
			continue
		}
		value, multibyte, rest, err := strconv.UnquoteChar(body, quote)
		isCharacter := multibyte && value > unicode.MaxASCII
		if err != nil || isCharacter {
			return nil, &textError{body, "%s does not start with an octet; an escape needs two hex digits"}
		}
		octets = append(octets, byte(value))
		body = rest
	}
	return octets, nil
}
