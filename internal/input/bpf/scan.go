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

var tokenPattern = regexp.MustCompile(`[\pL\pN_.:\\-]+|&&|\|\||\S`)

func scan(text string) []token {
	var tokens []token
	for _, span := range tokenPattern.FindAllStringIndex(text, -1) {
		tokens = append(tokens, token{text[span[0]:span[1]], span[0]})
	}
	return append(tokens, token{at: len(text)})
}

func (t token) String() string {
	if t.text == "" {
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
	const known = "host, net, port, portrange, src, dst, ether, tcp, udp, ip, ip6, proto, iso, vlan, and, or, not and brackets"
	switch {
	case t.text == "[":
		return p.errorAt(t, "comparing octets with %v is not supported; a capture filter knows %s", t, known)
	case strings.ContainsAny(t.text, "=<>") || strings.Contains(t.text, ".") && unicode.IsLetter(rune(t.text[0])):
		return p.errorAt(t, "%v is not supported; a display filter goes after -Y, and a capture filter knows %s", t, known)
	default:
		return p.errorAt(t, "%v is not supported; a capture filter knows %s", t, known)
	}
}
