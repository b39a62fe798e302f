package filter

import (
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// quantifier says how many of a repeated field's values must pass.
type quantifier uint8

const (
	unstated quantifier = iota
	anyValue
	allValues // and there must be one
)

// operator is a comparison.
type operator struct {
	spellings  []string
	passes     order // the results of comparing that satisfy it
	quantifier quantifier
}

var operators = []operator{
	{[]string{"==", "eq", "any_eq"}, same, anyValue},
	{[]string{"!=", "ne", "all_ne"}, different, allValues},
	{[]string{"===", "all_eq"}, same, allValues},
	{[]string{"!==", "any_ne"}, different, anyValue},
	{[]string{"<", "lt"}, below, anyValue},
	{[]string{"<=", "le"}, atMost, anyValue},
	{[]string{">", "gt"}, above, anyValue},
	{[]string{">=", "ge"}, atLeast, anyValue},
}

// operator takes a comparison, if one is next. A stated quantifier overrides its own.
func (p *parser) operator(stated quantifier) (operator, bool) {
	for _, op := range operators {
		if p.accept(op.spellings...) {
			if stated != unstated {
				op.quantifier = stated
			}
			return op, true
		}
	}
	return operator{}, false
}

func (p *parser) quantifier() quantifier {
	switch {
	case p.accept("any"):
		return anyValue
	case p.accept("all"):
		return allValues
	default:
		return unstated
	}
}

func (p *parser) relation() (*node, error) {
	stated := p.quantifier()
	startsWithValue := p.peek().kind == stringToken || p.peek().isNumeral()
	if startsWithValue {
		return p.reversed(stated)
	}
	left, err := p.operand()
	if err != nil {
		return nil, err
	}
	p.offer(operatorsFor(left.sources[0])...)
	if op, ok := p.operator(stated); ok {
		return p.comparison(left, op)
	}
	wordFollows := p.peek().kind == wordToken && !p.peek().isConnective()
	switch {
	case p.accept("contains"):
		return p.search(left, stated, "contains", containing)
	case p.accept("matches", "~"):
		return p.search(left, stated, "matches", matching)
	case p.accept("in"):
		return p.membership(left, stated)
	case p.accept("not"):
		return p.exclusion(left, stated)
	case stated != unstated || wordFollows:
		return nil, p.unexpected("an operator, such as ==, contains or in")
	case left.masked:
		return left.test(anyValue, func(source) (predicate, error) {
			return func(v record.Scalar) bool { return v.Num != 0 }, nil
		})
	default:
		return newLeaf(left.present(), left.kinds()), nil
	}
}

// operatorsFor lists the usual operators for a type.
func operatorsFor(s source) []string {
	switch {
	case s.typ == presenceOnly:
		return nil
	case s.typ == record.Flag:
		return []string{"==", "!="}
	case s.holdsOctets():
		return []string{"==", "!=", "contains", "matches", "in"}
	default:
		return []string{"==", "!=", "<", "<=", ">", ">=", "in"}
	}
}

func (o operand) present() condition {
	parts := make([]condition, len(o.sources))
	for i, s := range o.sources {
		parts[i] = s.present()
	}
	return someOf(parts)
}

// test applies to each source's values the predicate that build makes for its type.
func (o operand) test(q quantifier, build func(source) (predicate, error)) (*node, error) {
	parts, err := forEach(o.sources, func(s source) (condition, error) {
		passes, err := build(s)
		if q == allValues {
			passes = passes.not()
		}
		return s.some(passes), err
	})
	if err != nil {
		return nil, err
	}
	test := someOf(parts)
	if q == allValues { // none fails, and there is one
		test = eachOf([]condition{negate(test), o.present()})
	}
	return newLeaf(test, o.kinds()), nil
}

// byNumber returns the operand with numbers in place of the texts that have one.
func (o operand) byNumber() operand {
	o.sources = convert(o.sources, func(s source) source {
		if s.numeric != nil {
			return *s.numeric
		}
		return s
	})
	return o
}

// value takes a value that is meant for an operand.
func (p *parser) value(o operand) (token, error) {
	if p.peek().kind == endToken {
		for _, s := range o.sources {
			p.offer(s.suggestions()...)
		}
	}
	if !p.peek().isValue() {
		return token{}, p.unexpected("a value")
	}
	return p.take(), nil
}

// comparison parses what follows a comparing operator.
func (p *parser) comparison(left operand, op operator) (*node, error) {
	if p.operandIsNext(left.sources[0]) {
		right, err := p.operand()
		if err != nil {
			return nil, err
		}
		return p.compareOperands(left, op, right)
	}
	value, err := p.value(left)
	if err != nil {
		return nil, err
	}
	return p.compareWithValue(left, op, value)
}

// operandIsNext tells a field on the right from a bare value. Many values are
// also names, as in "closed_by == server" and "protocol == xot".
func (p *parser) operandIsNext(left source) bool {
	next := p.peek()
	if next.kind != wordToken {
		return false
	}
	isKnownValue := left.ids != nil || len(left.codesNamed(next.text)) > 0
	if isKnownValue {
		return false
	}
	after := p.tokens[1]
	if after.is("(") || after.kind == sliceToken {
		return true
	}
	layer, _, dotted := strings.Cut(next.text, ".")
	sources, isName := p.names.sources[next.text]
	if dotted {
		// A mistyped field must not pass for text.
		return isName || slices.ContainsFunc(p.names.sources[layer], source.isObject)
	}
	if !isName || sources[0].isObject() {
		return false
	}
	// The fields of values have everyday names, as in "operation == report".
	isEverydayWord := left.holdsOctets() && !sources[0].kinds.overlaps(pdus|findings|flows)
	return canCompare(left, sources[0]) && !isEverydayWord
}

// reversed parses a comparison that starts with its value, as in "102 == tcp.port".
func (p *parser) reversed(stated quantifier) (*node, error) {
	value := p.take()
	op, ok := p.operator(stated)
	if !ok {
		return nil, value.errorf("expected a field, not the value %s", p.quote(value.span))
	}
	right, err := p.operand()
	if err != nil {
		return nil, err
	}
	op.passes = op.passes.mirrored()
	return p.compareWithValue(right, op, value)
}

func (p *parser) compareWithValue(o operand, op operator, value token) (*node, error) {
	ordering := op.passes != same && op.passes != different
	if ordering && value.isNumeral() {
		o = o.byNumber()
	}
	return o.test(op.quantifier, func(s source) (predicate, error) {
		if s.typ == presenceOnly {
			return nil, p.mistyped(o, s, op.spellings[0])
		}
		if ordering {
			bound, err := s.bound(value)
			return bound.ordered(s.typ, op.passes), err
		}
		equal, err := s.equalTo(value)
		if op.passes == different {
			return within(s.typ, equal).not(), err
		}
		return within(s.typ, equal), err
	})
}

func (p *parser) compareOperands(left operand, op operator, right operand) (*node, error) {
	passes := op.passes
	if op.quantifier == allValues {
		passes = ^passes
	}
	var pairs []condition
	for _, a := range left.sources {
		for _, b := range right.sources {
			if canCompare(a, b) {
				pairs = append(pairs, somePair(a, passes, b))
			}
		}
	}
	if pairs == nil {
		return nil, span{left.start, right.end}.errorf("%s is %s, but %s is %s",
			p.quote(left.span), typeNames[left.sources[0].typ], p.quote(right.span), typeNames[right.sources[0].typ])
	}
	test := someOf(pairs)
	if op.quantifier == allValues {
		test = eachOf([]condition{negate(test), left.present(), right.present()})
	}
	return newLeaf(test, left.kinds()&right.kinds()), nil
}
