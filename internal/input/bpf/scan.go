package bpf

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// token is a word or a sign. The last one of a filter has no text.
type token struct {
	text string
	at   int
}

var tokenPattern = regexp.MustCompile(`[\pL\pN_.:\\-]+|&&|\|\||<<|>>|[<>=!]=|\S`)

// scan returns the tokens of text[from:to].
func scan(text string, from, to int, pattern *regexp.Regexp) []token {
	part := text[from:to]
	var tokens []token
	for _, match := range pattern.FindAllStringIndex(part, -1) {
		tokens = append(tokens, token{text: part[match[0]:match[1]], at: from + match[0]})
	}
	return append(tokens, token{at: to})
}

func (t token) isEnd() bool { return t.text == "" }
func (t token) isAnd() bool { return t.text == "and" || t.text == "&&" }
func (t token) isOr() bool  { return t.text == "or" || t.text == "||" }

func (t token) String() string {
	if t.isEnd() {
		return "the end"
	}
	return fmt.Sprintf("%q", t.text)
}

// errorAt shows the filter with a mark under the token.
func (p *parser) errorAt(t token, format string, args ...any) error {
	line := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, p.text)
	column := utf8.RuneCountInString(p.text[:t.at])
	return fmt.Errorf("capture filter, column %d: %s\n  %s\n  %s^",
		column+1, fmt.Sprintf(format, args...), line, strings.Repeat(" ", column))
}

// refuse names a token that has no place in the language.
func (p *parser) refuse(t token) error {
	const known = "host, net, port, portrange, src, dst, proto, protocols such as ether, arp, ip, icmp, tcp and iso, " +
		"vlan, broadcast, multicast, greater, less, comparisons such as tcp[13] & 2 != 0, and, or, not and brackets"
	isFieldName := strings.Contains(t.text, ".") && unicode.IsLetter(rune(t.text[0]))
	if isFieldName {
		return p.errorAt(t, "%v is not supported; a display filter goes after -Y, and a capture filter knows %s", t, known)
	}
	return p.errorAt(t, "%v is not supported; a capture filter knows %s", t, known)
}
