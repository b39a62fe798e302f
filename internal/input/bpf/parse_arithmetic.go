package bpf

import (
	"math"
	"regexp"
	"slices"
)

const (
	// maxComparison is how many tokens the left side of a comparison may have.
	maxComparison = 1000
	// maxOffset keeps an accessor away from the offsets to which Linux gives a meaning.
	maxOffset = 1 << 18
)

// arithmeticToken splits what tokenPattern joins for the sake of addresses and ranges, as in 2:2 and len-14.
var arithmeticToken = regexp.MustCompile(`(?:tcp|icmp6?)-[a-z]+|[\pL\pN_.]+|<<|>>|[<>=!]=|\S`)

var accessorProtocols = []string{"ether", "arp", "rarp", "ip", "ip6", "tcp", "udp", "sctp", "icmp", "icmp6", "igmp", "pim", "vrrp"}

var namedConstants = map[string]constant{
	"tcpflags": 13,
	"tcp-fin":  0x01, "tcp-syn": 0x02, "tcp-rst": 0x04, "tcp-push": 0x08, "tcp-ack": 0x10, "tcp-urg": 0x20, "tcp-ece": 0x40, "tcp-cwr": 0x80,

	"icmptype": 0, "icmpcode": 1,
	"icmp-echoreply": 0, "icmp-unreach": 3, "icmp-sourcequench": 4, "icmp-redirect": 5, "icmp-echo": 8,
	"icmp-routeradvert": 9, "icmp-routersolicit": 10, "icmp-timxceed": 11, "icmp-paramprob": 12,
	"icmp-tstamp": 13, "icmp-tstampreply": 14, "icmp-ireq": 15, "icmp-ireqreply": 16, "icmp-maskreq": 17, "icmp-maskreply": 18,

	"icmp6type": 0, "icmp6code": 1,
	"icmp6-destinationunreach": 1, "icmp6-packettoobig": 2, "icmp6-timeexceeded": 3, "icmp6-parameterproblem": 4,
	"icmp6-echo": 128, "icmp6-echoreply": 129, "icmp6-routersolicit": 133, "icmp6-routeradvert": 134,
	"icmp6-neighborsolicit": 135, "icmp6-neighboradvert": 136, "icmp6-redirect": 137,
}

// operator binds more tightly the higher its precedence is.
type operator struct {
	op uint16
	// precedence is its own, and rightPrecedence the least that its right side may have.
	precedence, rightPrecedence int
}

const tightest = 6

var operators = map[string]operator{
	"|":  {opOr, 1, 2},
	"&":  {opAnd, 2, 3},
	"<<": {opShiftLeft, 3, 4},
	">>": {opShiftRight, 3, 4},
	"+":  {opAdd, 4, 5},
	"-":  {opSubtract, 4, 5},
	"*":  {opMultiply, 5, 6},
	"/":  {opDivide, 5, 6},
	// In tcpdump these take one operand from their left, and all that is on their right.
	"%": {opRemainder, tightest, 0},
	"^": {opXor, tightest, 0},
}

// comparisonLength returns how many tokens the next term has if it is a comparison, or else 0.
func (p *parser) comparisonLength() int {
	depth := 0
	compares := false
	for i, t := range p.tokens {
		closesGroup := t.text == ")" && depth == 0
		endsTerm := t.isEnd() || t.isAnd() || t.isOr() || closesGroup
		if endsTerm && compares {
			return i
		}
		searchedEnough := !compares && i > maxComparison
		if endsTerm || searchedEnough {
			break
		}
		_, isRelation := relations[t.text]
		showsComparison := isRelation || t.text == "["
		switch {
		case t.text == "(":
			depth++
		case t.text == ")":
			depth--
		case depth == 0 && showsComparison:
			compares = true
		}
	}
	return 0
}

// comparison reads a term of that many tokens.
func (p *parser) comparison(length int) (expression, error) {
	from := p.tokens[0].at
	to := p.tokens[length].at
	p.tokens = p.tokens[length:]
	inner := parser{text: p.text, tokens: scan(p.text, from, to, arithmeticToken)}

	left, err := inner.quantity(0)
	if err != nil {
		return nil, err
	}
	sign := inner.next()
	relation, ok := relations[sign.text]
	if !ok {
		return nil, p.errorAt(sign, "expected a comparison, such as != 0, not %v", sign)
	}
	right, err := inner.quantity(0)
	if err != nil {
		return nil, err
	}
	if !inner.peek().isEnd() {
		return nil, p.errorAt(inner.peek(), `expected "and" or "or", not %v`, inner.peek())
	}
	return comparison{relation, left, right}, nil
}

// quantity reads operands and the operators between them that have at least that precedence.
func (p *parser) quantity(precedence int) (quantity, error) {
	left, err := p.operand()
	for err == nil {
		operator, ok := operators[p.peek().text]
		if !ok || operator.precedence < precedence {
			return left, nil
		}
		left, err = p.operation(left, operator)
	}
	return nil, err
}

// operation reads an operator and its right side. It works out what is constant.
func (p *parser) operation(left quantity, operator operator) (quantity, error) {
	sign := p.next()
	right, err := p.quantity(operator.rightPrecedence)
	if err != nil {
		return nil, err
	}
	rightValue, rightIsConstant := right.(constant)
	if !rightIsConstant {
		return operation{operator.op, left, right}, nil
	}
	leftValue, leftIsConstant := left.(constant)
	result, ok := calculate(operator.op, uint32(leftValue), uint32(rightValue))
	isShift := operator.op == opShiftLeft || operator.op == opShiftRight
	switch {
	case !ok:
		return nil, p.errorAt(sign, "this divides by zero")
	case isShift && rightValue > 31:
		return nil, p.errorAt(sign, "this shifts by more than 31 bits")
	case leftIsConstant:
		return constant(result), nil
	}
	return operation{operator.op, left, right}, nil
}

func (p *parser) operand() (quantity, error) {
	if p.peek().text == "-" {
		return p.operation(constant(0), operator{op: opSubtract, rightPrecedence: tightest})
	}
	t := p.next()
	if value, ok := namedConstants[t.text]; ok {
		return value, nil
	}
	if value, ok := number(t.text, math.MaxUint32); ok {
		return constant(value), nil
	}
	switch {
	case t.text == "len" || t.text == "length":
		return frameLength{}, nil
	case t.text == "(":
		inner, err := p.quantity(0)
		if err != nil {
			return nil, err
		}
		return inner, p.expect(")")
	case slices.Contains(accessorProtocols, t.text) && p.peek().text == "[":
		return p.accessor(t.text)
	}
	return nil, p.errorAt(t, "expected a number, len, or octets such as tcp[13], not %v; a display filter goes after -Y", t)
}

// accessor reads [offset] or [offset:size].
func (p *parser) accessor(protocol string) (quantity, error) {
	bracket := p.next()
	offset, err := p.quantity(0)
	if err != nil {
		return nil, err
	}
	if value, ok := offset.(constant); ok && value > maxOffset {
		return nil, p.errorAt(bracket, "no frame has an octet at offset %d", value)
	}
	octets := accessor{protocol: protocol, offset: offset, size: 1}
	if p.accept(":") {
		size := p.next()
		octets.size, _ = number(size.text, 4)
		if _, ok := accessorLoads[octets.size]; !ok {
			return nil, p.errorAt(size, "the size must be 1, 2 or 4, not %v", size)
		}
	}
	return octets, p.expect("]")
}
