package filter

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// searcher makes a test of text or octets from what follows "contains" or "matches".
type searcher func(typ record.Type, pattern token) (func([]byte) bool, error)

// search parses what follows "contains" or "matches". Besides text and octets
// they look at an address as it is printed, and at the name of a code.
func (p *parser) search(o operand, q quantifier, operation string, compile searcher) (*node, error) {
	pattern, err := p.value(operand{})
	if err != nil {
		return nil, err
	}
	o.sources = convert(o.sources, func(s source) source {
		if s.searched != nil {
			return *s.searched
		}
		return s
	})
	return o.test(q, func(s source) (predicate, error) {
		hasText := s.holdsOctets() || s.typ == record.Address || s.typ == record.Enum
		if !hasText {
			return nil, p.mistyped(o, s, operation)
		}
		found, err := compile(s.typ, pattern)
		if err != nil {
			return nil, pattern.locate(err)
		}
		if s.typ != record.Enum {
			return func(v record.Scalar) bool { return found(v.Bytes) }, nil
		}
		var codes []uint64
		for code, name := range s.field.Names {
			if name != "" && found([]byte(name)) {
				codes = append(codes, uint64(code))
			}
		}
		return func(v record.Scalar) bool { return slices.Contains(codes, v.Num) }, nil
	})
}

func containing(typ record.Type, pattern token) (found func([]byte) bool, err error) {
	part := []byte(pattern.text)
	if typ == record.Octets {
		part, err = parseOctets(pattern)
	}
	return func(whole []byte) bool { return bytes.Contains(whole, part) }, err
}

func matching(typ record.Type, pattern token) (func([]byte) bool, error) {
	if pattern.kind != stringToken {
		return nil, errors.New("a regular expression goes in double quotes")
	}
	text := pattern.text
	if typ == record.Octets {
		text = widenPattern(text)
	}
	re, err := regexp.Compile("(?i)" + text)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, fmt.Errorf("bad regular expression (the syntax is RE2): %s", fault.Code)
	}
	if typ == record.Octets {
		return func(octets []byte) bool { return re.Match(widen(octets)) }, err
	}
	return re.Match, err
}

// Go's regular expressions read UTF-8. So that they can match any octet, each
// one beyond ASCII becomes a private-use character, which has no other case,
// in both the pattern and the subject.
const privateUse = 0xe000

func widen(octets []byte) []byte {
	wide := make([]byte, 0, len(octets))
	for _, octet := range octets {
		if octet < utf8.RuneSelf {
			wide = append(wide, octet)
		} else {
			wide = utf8.AppendRune(wide, privateUse+rune(octet))
		}
	}
	return wide
}

var escapes = regexp.MustCompile(`\\x[89a-fA-F][[:xdigit:]]|\\.`)

func widenPattern(pattern string) string {
	return escapes.ReplaceAllStringFunc(string(widen([]byte(pattern))), func(escape string) string {
		digits, isHex := strings.CutPrefix(escape, `\x`)
		if !isHex || digits == "" {
			return escape
		}
		return fmt.Sprintf(`\x{%x%s}`, privateUse>>8, digits)
	})
}
