package filter

import "strings"

// maxDepth limits how deep brackets, nots, functions and slices may nest, and
// with it the stack that compiling and matching take.
const maxDepth = 100

// parser checks and compiles in one pass:
//
//	expression = term {("or" | "xor" | "and") term}
//	term       = "not" term | "(" expression ")" | relation
//	relation   = ["any" | "all"] operand [operator (value | operand) | ["not"] "in" set]
//	           | value operator operand
//	operand    = (name | function "(" operand ")") {slice} ["&" value]
//	set        = "{" value [".." value] {[","] value [".." value]} "}"
type parser struct {
	names  *Names
	expr   string
	tokens []token // those not yet taken; never empty
	depth  int
	// excluding is set inside an odd number of nots.
	excluding bool
	// expected gathers what could have followed the last token, for completion.
	expected []string
}

func newParser(names *Names, expr string) (*parser, error) {
	tokens, err := tokenize(expr)
	return &parser{names: names, expr: expr, tokens: tokens}, err
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) take() token {
	next := p.peek()
	if next.kind != endToken {
		p.tokens = p.tokens[1:]
	}
	return next
}

// accept takes the next token if it has one of the spellings.
func (p *parser) accept(spellings ...string) bool {
	if !p.peek().is(spellings...) {
		return false
	}
	p.take()
	return true
}

// offer notes words that may come next, if the expression ends here.
func (p *parser) offer(words ...string) {
	if p.peek().kind == endToken {
		p.expected = append(p.expected, words...)
	}
}

// unexpected is the error for a next token that is not what is wanted.
func (p *parser) unexpected(wanted string) error {
	next := p.peek()
	switch {
	case next.kind == endToken:
		return next.errorf("the filter ends too soon: expected %s", wanted)
	case next.is("+", "-", "/"):
		return next.errorf("arithmetic is not supported")
	default:
		return next.errorf("expected %s, not %s", wanted, p.quote(next.span))
	}
}

// quote returns a part of the expression for use in a message.
func (p *parser) quote(s span) string {
	return strings.Join(strings.Fields(p.expr[s.start:s.end]), " ")
}

func (p *parser) descend() error {
	p.depth++
	if p.depth > maxDepth {
		return p.peek().errorf("the filter is nested more than %d deep", maxDepth)
	}
	return nil
}

func (p *parser) restoreDepth(depth int) { p.depth = depth }

func (p *parser) closeBracket() error {
	p.offer(")")
	if !p.accept(")") {
		return p.unexpected("a closing bracket")
	}
	return nil
}

func (p *parser) expression() (*node, error) {
	tree, err := p.chain(0)
	if err == nil && p.peek().kind != endToken {
		return nil, p.unexpected(`"and", "or" or the end`)
	}
	return tree, err
}

// precedence goes from the loosest binding to the tightest.
var precedence = []struct {
	word, symbol string
	connective   connective
}{
	{"or", "||", orNode},
	{"xor", "^^", xorNode},
	{"and", "&&", andNode},
}

// chain parses terms joined by the connectives from level on.
func (p *parser) chain(level int) (*node, error) {
	if level == len(precedence) {
		return p.term()
	}
	joint := precedence[level]
	var parts []*node
	for {
		part, err := p.chain(level + 1)
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
		p.offer(joint.word)
		if !p.accept(joint.word, joint.symbol) {
			return join(joint.connective, parts), nil
		}
	}
}

func (p *parser) term() (*node, error) {
	defer p.restoreDepth(p.depth)
	if err := p.descend(); err != nil {
		return nil, err
	}
	p.offer("not")
	switch {
	case p.accept("not", "!"):
		return p.negation()
	case p.accept("("):
		inner, err := p.chain(0)
		if err != nil {
			return nil, err
		}
		return inner, p.closeBracket()
	}
	if leaf, ok := p.absentLeaf(); ok {
		return leaf, nil
	}
	return p.relation()
}

// negation parses what follows a not.
func (p *parser) negation() (*node, error) {
	p.excluding = !p.excluding
	inner, err := p.term()
	p.excluding = !p.excluding
	if err != nil {
		return nil, err
	}
	return newNot(inner), nil
}
