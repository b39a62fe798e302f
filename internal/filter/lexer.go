package filter

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken    tokenKind = iota
	wordToken             // a name, a keyword or an unquoted value; only its place tells which
	stringToken           // text is the content, with escapes undone
	charToken             // text is the one octet
	sliceToken            // text is what stands between the square brackets
	symbolToken
)

type token struct {
	span
	kind tokenKind
	text string
}

// is reports whether the token is one of the given keywords or symbols.
func (t token) is(spellings ...string) bool {
	if t.kind != wordToken && t.kind != symbolToken {
		return false
	}
	for _, spelling := range spellings {
		if strings.EqualFold(t.text, spelling) {
			return true
		}
	}
	return false
}

// isConnective reports whether the token is a word that joins two tests.
func (t token) isConnective() bool { return t.is("and", "or", "xor") }

// isValue reports whether the token could be a value.
func (t token) isValue() bool {
	return t.kind == wordToken || t.kind == stringToken || t.kind == charToken
}

// isNumeral reports whether the token is a word that starts with a digit, after any minus sign.
func (t token) isNumeral() bool {
	unsigned := strings.TrimPrefix(t.text, "-")
	return t.kind == wordToken && unsigned != "" && isDigit(unsigned[0])
}

// symbols has each symbol before those that it starts with.
var symbols = []string{
	"===", "!==", "==", "!=", "<=", ">=", "&&", "||", "^^", "..",
	"<", ">", "!", "~", "&", "(", ")", "{", "}", ",",
}

// misplaced explains characters that start no token but are likely to be typed.
var misplaced = map[rune]string{
	'=': "to compare, write ==",
	'|': "for either of two tests, write || or the word or",
	'#': "the layer operator is not supported: a record has only the innermost of tunnelled headers",
	'*': "arithmetic is not supported",
	'%': "arithmetic is not supported",
	'“': `use plain double quotes (")`,
	'”': `use plain double quotes (")`,
}

const blanks = " \t\r\n"

// tokenize splits an expression. The last token is an endToken.
func tokenize(expr string) ([]token, error) {
	var tokens []token
	at := skipBlanks(expr, 0)
	for at < len(expr) {
		next, err := scan(expr, at)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, next)
		at = skipBlanks(expr, next.end)
	}
	return append(tokens, token{span: span{at, at}}), nil
}

// skipBlanks returns the first offset from at on that holds no blank.
func skipBlanks(expr string, at int) int {
	return len(expr) - len(strings.TrimLeft(expr[at:], blanks))
}

func scan(expr string, start int) (token, error) {
	rest := expr[start:]
	switch {
	case rest[0] == '"':
		return scanQuoted(expr, start)
	case rest[0] == '\'':
		return scanChar(expr, start)
	case strings.HasPrefix(rest, `r"`), strings.HasPrefix(rest, `R"`):
		return scanRaw(expr, start)
	case rest[0] == '[':
		inside, _, closed := strings.Cut(rest[1:], "]")
		if !closed {
			return token{}, span{start, len(expr)}.errorf("this slice has no closing ]")
		}
		return token{span{start, start + len(inside) + len("[]")}, sliceToken, inside}, nil
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return token{span{start, start + len(symbol)}, symbolToken, symbol}, nil
		}
	}
	length := wordLength(rest)
	if length > 0 {
		return token{span{start, start + length}, wordToken, rest[:length]}, nil
	}
	character, size := utf8.DecodeRuneInString(rest)
	if advice, ok := misplaced[character]; ok {
		return token{}, span{start, start + size}.errorf("unexpected %q: %s", character, advice)
	}
	return token{}, span{start, start + size}.errorf("unexpected %q", character)
}

// wordLength measures the word that text starts with. Two dots end it, as they make a range.
func wordLength(text string) int {
	length := 0
	for length < len(text) && isWordByte(text[length]) && !strings.HasPrefix(text[length:], "..") {
		length++
	}
	return length
}

func isWordByte(c byte) bool {
	return isLetter(c) || isDigit(c) || strings.IndexByte("_.:-+/", c) >= 0
}

func isLetter(c byte) bool {
	isLower := 'a' <= c && c <= 'z'
	isUpper := 'A' <= c && c <= 'Z'
	return isLower || isUpper
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// scanQuoted reads up to the next quote of the kind that stands at start.
func scanQuoted(expr string, start int) (token, error) {
	var content []byte
	for at := start + 1; at < len(expr); {
		switch {
		case expr[at] == expr[start]:
			return token{span{start, at + 1}, stringToken, string(content)}, nil
		case expr[at] == '\\' && at+1 < len(expr):
			octets, length := unescape(expr[at:])
			if length == 0 {
				_, size := utf8.DecodeRuneInString(expr[at+1:])
				return token{}, span{at, at + 1 + size}.errorf(`unknown escape: double the backslash, or use a raw string, r"..."`)
			}
			content = append(content, octets...)
			at += length
		default:
			content = append(content, expr[at])
			at++
		}
	}
	return token{}, span{start, len(expr)}.errorf("the closing quote is missing")
}

// unescape reads the escape that text starts with. The length is 0 if it is not valid.
func unescape(text string) (octets string, length int) {
	if text[1] == '"' || text[1] == '\'' {
		return text[1:2], 2
	}
	// Go wants three octal digits; C and Wireshark take fewer.
	digits := len(text[1:]) - len(strings.TrimLeft(text[1:], "01234567"))
	if digits == 1 || digits == 2 {
		value, _ := strconv.ParseUint(text[1:1+digits], 8, 8)
		return string([]byte{byte(value)}), 1 + digits
	}
	value, multibyte, rest, err := strconv.UnquoteChar(text, 0)
	switch {
	case err != nil:
		return "", 0
	case multibyte:
		return string(value), len(text) - len(rest)
	default:
		return string([]byte{byte(value)}), len(text) - len(rest)
	}
}

func scanChar(expr string, start int) (token, error) {
	char, err := scanQuoted(expr, start)
	if err == nil && len(char.text) != 1 {
		return token{}, char.errorf("single quotes hold one character; put text in double quotes")
	}
	char.kind = charToken
	return char, err
}

// scanRaw reads r"...", in which a backslash keeps a quote from ending the string, and stays.
func scanRaw(expr string, start int) (token, error) {
	first := start + len(`r"`)
	for at := first; at < len(expr); at++ {
		switch expr[at] {
		case '"':
			return token{span{start, at + 1}, stringToken, expr[first:at]}, nil
		case '\\':
			at++
		}
	}
	return token{}, span{start, len(expr)}.errorf("the closing quote is missing")
}
