package bpf

import (
	"math"
	"slices"
)

type parser struct {
	text    string
	tokens  []token
	sawVLAN bool
}

// qualifiers are the words before a value, such as "tcp dst port". They also
// apply to the bare values that follow, as in "port 102 or 1998".
type qualifiers struct {
	protocol  string
	direction direction
	kind      string // empty if there are none
	// onlyValues is set inside the brackets of "port (102 or 1998)".
	onlyValues bool
}

var (
	protocolWords = []string{
		"ether", "arp", "rarp", "stp", "ip", "ip6", "iso", "clnp", "esis", "isis",
		"tcp", "udp", "sctp", "icmp", "icmp6", "igmp", "pim", "vrrp", "ah", "esp",
	}
	kindWords = []string{"host", "net", "port", "portrange", "proto", "broadcast", "multicast"}
	// qualifierWords can start a term that has qualifiers, and termWords any term.
	qualifierWords = slices.Concat(protocolWords, kindWords, []string{"src", "dst"})
	termWords      = slices.Concat(qualifierWords, []string{"vlan", "greater", "less", "len", "not", "("})

	// protocolsOfKind lists the protocols that may stand before each of kindWords.
	protocolsOfKind = map[string][]string{
		"host":      {"ether", "ip", "ip6", "arp", "rarp"},
		"net":       {"ip", "ip6", "arp", "rarp"},
		"port":      {"tcp", "udp", "sctp"},
		"portrange": {"tcp", "udp", "sctp"},
		"proto":     {"ether", "ip", "ip6", "iso"},
		"broadcast": {"ether"}, // that of IP would need the network's mask
		"multicast": {"ether", "ip", "ip6"},
	}
)

func (p *parser) peek() token { return p.tokens[0] }

// next stays at the end.
func (p *parser) next() token {
	t := p.tokens[0]
	if len(p.tokens) > 1 {
		p.tokens = p.tokens[1:]
	}
	return t
}

// take consumes and returns the next token if it is one of words, and else returns "".
func (p *parser) take(words ...string) string {
	if slices.Contains(words, p.peek().text) {
		return p.next().text
	}
	return ""
}

func (p *parser) accept(words ...string) bool { return p.take(words...) != "" }

func (p *parser) expect(sign string) error {
	if !p.accept(sign) {
		return p.errorAt(p.peek(), "a %q is missing", sign)
	}
	return nil
}

// filter returns nil for an empty one.
func (p *parser) filter() (expression, error) {
	if p.peek().isEnd() {
		return nil, nil
	}
	return p.sequence(qualifiers{}, "")
}

// sequence reads terms up to the closing token. As in tcpdump, "and" and "or"
// bind equally, from the left.
func (p *parser) sequence(q qualifiers, closing string) (expression, error) {
	left, err := p.term(&q)
	if err != nil {
		return nil, err
	}
	for p.peek().isAnd() || p.peek().isOr() {
		both := p.next().isAnd()
		right, err := p.term(&q)
		if err != nil {
			return nil, err
		}
		left = junction{left, right, both}
	}
	t := p.next()
	switch {
	case t.text == closing:
		return left, nil
	case t.isEnd():
		return nil, p.errorAt(t, `a ")" is missing`)
	case t.text == ")" || slices.Contains(termWords, t.text) || startsWithDigit(t.text):
		return nil, p.errorAt(t, `expected "and" or "or", not %v`, t)
	}
	return nil, p.refuse(t)
}

// term reads one term, and leaves in q what applies to a bare value after it.
func (p *parser) term(q *qualifiers) (expression, error) {
	if p.accept("not", "!") {
		inner, err := p.term(q)
		return inverse{inner}, err
	}
	length := p.comparisonLength()
	if length > 0 && !q.onlyValues {
		*q = qualifiers{}
		return p.comparison(length)
	}
	if p.accept("(") {
		return p.sequence(*q, ")")
	}
	t := p.peek()
	switch {
	case t.isEnd() || t.text == ")" || t.isAnd() || t.isOr():
		return nil, p.errorAt(t, "something is missing before %v", t)
	case q.onlyValues:
		return p.value(*q)
	case t.text == "vlan":
		*q = qualifiers{}
		return p.vlan()
	case t.text == "greater" || t.text == "less":
		*q = qualifiers{}
		return p.lengthLimit()
	case slices.Contains(qualifierWords, t.text):
		return p.qualified(q)
	case q.kind != "" && q.mayBeValue(t.text):
		return p.value(*q)
	case startsWithDigit(t.text):
		return nil, p.errorAt(t, "%v needs host, net or port before it", t)
	}
	return nil, p.refuse(t)
}

func (p *parser) qualified(q *qualifiers) (expression, error) {
	protocolToken := p.peek()
	*q = qualifiers{protocol: p.take(protocolWords...)}
	hasDirection := p.peek().text == "src" || p.peek().text == "dst"
	if hasDirection {
		q.direction = p.direction()
	}
	kindToken := p.peek()
	q.kind = p.take(kindWords...)
	isGroup := q.kind == "broadcast" || q.kind == "multicast"
	takesNoDirection := isGroup || q.kind == "proto"
	switch {
	case q.kind == "" && hasDirection:
		q.kind = "host"
	case q.kind == "" && q.protocol != "ether":
		return protocolAlone(q.protocol), nil
	case q.kind == "":
		return nil, p.errorAt(kindToken, `expected host, src, dst, proto, broadcast or multicast after "ether", not %v`, kindToken)
	case hasDirection && takesNoDirection:
		return nil, p.errorAt(kindToken, "%v has no direction", kindToken)
	}
	if q.protocol != "" && !slices.Contains(protocolsOfKind[q.kind], q.protocol) {
		return nil, p.errorAt(protocolToken, "%q does not go with %q", q.protocol, q.kind)
	}
	if isGroup {
		group := groupAddress(q.protocol, q.kind)
		*q = qualifiers{}
		return group, nil
	}
	values := *q
	values.onlyValues = true
	return p.term(&values)
}

// direction reads "src", "dst", or both with "and" or "or" between them.
func (p *parser) direction() direction {
	first := source
	opposite := "dst"
	if p.next().text == "dst" {
		first = destination
		opposite = "src"
	}
	joiner := p.peek()
	namesBoth := (joiner.isAnd() || joiner.isOr()) && p.tokens[1].text == opposite
	if !namesBoth {
		return first
	}
	p.tokens = p.tokens[2:]
	if joiner.isAnd() {
		return bothEnds
	}
	return eitherEnd
}

func (p *parser) vlan() (expression, error) {
	p.next()
	p.sawVLAN = true
	if !startsWithDigit(p.peek().text) {
		return vlan{span{0, maxVLAN}}, nil
	}
	t := p.next()
	id, ok := number(t.text, maxVLAN)
	if !ok {
		return nil, p.errorAt(t, "%v is not a VLAN id from 0 to %d", t, maxVLAN)
	}
	return vlan{span{id, id}}, nil
}

// lengthLimit reads "greater N" or "less N". Both include N.
func (p *parser) lengthLimit() (expression, error) {
	relation := relations[">="]
	if p.next().text == "less" {
		relation = relations["<="]
	}
	t := p.next()
	length, ok := number(t.text, math.MaxUint32)
	if !ok {
		return nil, p.errorAt(t, "%v is not a length", t)
	}
	return comparison{relation, frameLength{}, constant(length)}, nil
}
