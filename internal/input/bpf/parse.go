package bpf

import "slices"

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
	protocolWords = []string{"ether", "ip", "ip6", "iso", "tcp", "udp"}
	kindWords     = []string{"host", "net", "port", "portrange", "proto"}
	headWords     = slices.Concat(protocolWords, kindWords, []string{"src", "dst"})
	andWords      = []string{"and", "&&"}
	orWords       = []string{"or", "||"}
)

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.tokens[0]
	if len(p.tokens) > 1 {
		p.tokens = p.tokens[1:]
	}
	return t
}

// accept takes the next token if it is one of words, and else returns "".
func (p *parser) accept(words ...string) string {
	if slices.Contains(words, p.peek().text) {
		return p.next().text
	}
	return ""
}

func (p *parser) filter() (expression, error) {
	if p.peek().text == "" {
		return nil, nil
	}
	return p.sequence(qualifiers{}, "")
}

// sequence reads terms up to the closing token. As in tcpdump, "and" and "or"
// bind equally, from the left.
func (p *parser) sequence(q qualifiers, closing string) (expression, error) {
	left, err := p.term(&q)
	for err == nil {
		t := p.next()
		switch both := slices.Contains(andWords, t.text); {
		case t.text == closing:
			return left, nil
		case both || slices.Contains(orWords, t.text):
			var right expression
			right, err = p.term(&q)
			left = junction{left, right, both}
		case t.text == "":
			err = p.errorAt(t, `a ")" is missing`)
		case t.text == "vlan" || t.text == "not" || t.text == "(" || t.text == ")" || slices.Contains(headWords, t.text) || startsWithDigit(t.text):
			err = p.errorAt(t, `expected "and" or "or", not %v`, t)
		default:
			err = p.refuse(t)
		}
	}
	return nil, err
}

// term reads one term, and leaves in q what applies to a bare value after it.
func (p *parser) term(q *qualifiers) (expression, error) {
	switch t := p.peek(); {
	case p.accept("not", "!") != "":
		inner, err := p.term(q)
		return inverse{inner}, err
	case p.accept("(") != "":
		return p.sequence(*q, ")")
	case t.text == "" || t.text == ")" || slices.Contains(andWords, t.text) || slices.Contains(orWords, t.text):
		return nil, p.errorAt(t, "something is missing before %v", t)
	case q.onlyValues:
		return p.value(*q)
	case t.text == "vlan":
		*q = qualifiers{}
		return p.vlan()
	case slices.Contains(headWords, t.text):
		return p.qualified(q)
	case q.kind != "" && q.mayBeValue(t.text):
		return p.value(*q)
	case startsWithDigit(t.text):
		return nil, p.errorAt(t, "%v needs host, net or port before it", t)
	default:
		return nil, p.refuse(t)
	}
}

func (p *parser) qualified(q *qualifiers) (expression, error) {
	first := p.peek()
	*q = qualifiers{protocol: p.accept(protocolWords...)}
	directed := p.peek().text == "src" || p.peek().text == "dst"
	if directed {
		q.direction = p.direction()
	}
	kind := p.peek()
	q.kind = p.accept(kindWords...)
	switch {
	case q.kind == "" && directed:
		q.kind = "host"
	case q.kind == "" && q.protocol != "ether":
		return protocolAlone(q.protocol), nil
	case q.kind == "":
		return nil, p.errorAt(kind, `expected host, src, dst or proto after "ether", not %v`, kind)
	case q.kind == "proto" && directed:
		return nil, p.errorAt(kind, `"proto" has no direction`)
	}
	if !q.valid() {
		return nil, p.errorAt(first, "%q does not go with %q", q.protocol, q.kind)
	}
	values := *q
	values.onlyValues = true
	return p.term(&values)
}

func (q *qualifiers) valid() bool {
	switch q.protocol {
	case "ether":
		return q.kind == "host" || q.kind == "proto"
	case "ip", "ip6":
		return q.kind != "port" && q.kind != "portrange"
	case "iso":
		return q.kind == "proto"
	case "tcp", "udp":
		return q.kind == "port" || q.kind == "portrange"
	default:
		return true
	}
}

func (p *parser) direction() direction {
	this, other := source, "dst"
	if p.next().text == "dst" {
		this, other = destination, "src"
	}
	if len(p.tokens) < 2 || p.tokens[1].text != other {
		return this
	}
	switch {
	case p.accept(orWords...) != "":
		this = eitherEnd
	case p.accept(andWords...) != "":
		this = bothEnds
	default:
		return this
	}
	p.next()
	return this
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
