package hextext

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var (
	hexEscape = regexp.MustCompile(`\\x[0-9a-fA-F]{2}`)
	// quoted matches a string literal, and Python's b before it.
	quoted = regexp.MustCompile(`(?:^|[^\pL\d])(b?)('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")`)
	// bareEscapes matches escapes outside quotes, as in a shell command.
	bareEscapes = regexp.MustCompile(`(?:\\+x[0-9a-fA-F]{2}[ ,]*)+`)
)

// hasLiteral reports whether a line has \x escapes, or is a further line of a long literal.
func hasLiteral(line string) bool {
	if hexEscape.MatchString(line) {
		return true
	}
	literal := quoted.FindStringSubmatch(line)
	return literal != nil && (literal[1] != "" || strings.Trim(strings.Replace(line, literal[2], "", 1), " \t+,;)\\") == "")
}

// readLiterals returns the octets of a line's string literals, in Python's or C's notation.
func readLiterals(line string) ([]byte, error) {
	var octets []byte
	end := 0
	for _, at := range quoted.FindAllStringSubmatchIndex(line, -1) {
		between, isBytes, body := line[end:at[2]], at[3] > at[2], line[at[4]+1:at[5]-1]
		continues := strings.Trim(between, " \t+") == ""
		if !isBytes && !continues && !strings.Contains(body, `\x`) {
			continue // a name or a key
		}
		if hexEscape.MatchString(between) || end > 0 && strings.Trim(between, " \t+,") != "" {
			return nil, doubtful(between)
		}
		if !isBytes && !hexEscape.MatchString(body) && hexEscape.MatchString(line) && end == 0 {
			continue
		}
		more, err := unescape(body)
		if err != nil {
			return nil, err
		}
		octets, end = append(octets, more...), at[5]
	}
	if end == 0 {
		return readBareEscapes(line)
	}
	// An operator may repeat the literal, or add what only the program knows.
	if rest := strings.TrimSpace(line[end:]); hexEscape.MatchString(rest) || len(rest) > 1 && strings.ContainsAny(rest[:1], "*+%") && strings.ContainsFunc(rest, inWord) {
		return nil, doubtful(rest)
	}
	return octets, nil
}

func readBareEscapes(line string) ([]byte, error) {
	at := bareEscapes.FindStringIndex(line)
	if at == nil {
		return nil, doubtful(line)
	}
	before, escapes, after := line[:at[0]], line[at[0]:at[1]], line[at[1]:]
	if strings.Contains(before, `\x`) || before != "" && inWord(rune(before[len(before)-1])) {
		return nil, doubtful(before)
	}
	if strings.Contains(after, `\x`) || !strings.HasSuffix(escapes, " ") && strings.Trim(after, `\"'.;)`) != "" {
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
		if len(body) > 1 && body[0] == '\\' && (body[1] == '"' || body[1] == '\'') {
			quote = body[1]
		}
		if strings.HasPrefix(body, `\0`) && (len(body) == 2 || !hasDigit(body[2:3])) {
			octets, body = append(octets, 0), body[2:]
			continue
		}
		value, multibyte, rest, err := strconv.UnquoteChar(body, quote)
		if err != nil || multibyte && value > unicode.MaxASCII {
			return nil, fmt.Errorf("%s does not start with an octet; an escape needs two hex digits", excerpt(body))
		}
		octets, body = append(octets, byte(value)), rest
	}
	return octets, nil
}
