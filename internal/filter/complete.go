package filter

import (
	"slices"
	"strings"
)

// Complete returns what could stand in place of expr[start:], the word being
// typed: fields, operators or values. Those that start with the word come
// before those that only contain it.
func (n *Names) Complete(expr string) (start int, candidates []string) {
	start = lastWord(expr)
	p, err := newParser(n, expr[:start])
	if err != nil {
		return start, nil
	}
	// An unfinished expression fails to parse, but on the way the parser notes what it wanted.
	_, _ = p.expression()

	typed := strings.ToLower(strings.TrimPrefix(expr[start:], `"`))
	var further []string
	for _, word := range p.expected {
		if slices.Contains(candidates, word) || slices.Contains(further, word) {
			continue
		}
		at := strings.Index(strings.ToLower(strings.TrimPrefix(word, `"`)), typed)
		switch {
		case at == 0:
			candidates = append(candidates, word)
		case at > 0 && len(typed) >= minInfix:
			further = append(further, word)
		}
	}
	return start, append(candidates, further...)
}

// minInfix is how much must be typed before it is looked for inside names.
const minInfix = 3

// lastWord returns where the unfinished token at the end starts, or len(expr) if there is none.
func lastWord(expr string) int {
	at := skipBlanks(expr, 0)
	for at < len(expr) {
		next, err := scan(expr, at)
		if err != nil {
			return at
		}
		if next.kind == wordToken && next.end == len(expr) {
			return at
		}
		at = skipBlanks(expr, next.end)
	}
	return at
}
