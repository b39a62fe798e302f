package filter

import "slices"

// membership parses what follows "in".
func (p *parser) membership(o operand, q quantifier) (*node, error) {
	members, err := p.set(o)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(members, member.isNumericRange) {
		o = o.byNumber()
	}
	return o.test(q, func(s source) (predicate, error) {
		if s.typ == presenceOnly {
			return nil, p.mistyped(o, s, "in")
		}
		var all []interval
		for _, m := range members {
			intervals, err := m.intervals(s)
			if err != nil {
				return nil, err
			}
			all = append(all, intervals...)
		}
		return within(s.typ, all), nil
	})
}

// exclusion parses what follows a "not" that comes after an operand. As in
// Wireshark 4.0, "x not in s" is "not x in s", and so holds where x is absent.
func (p *parser) exclusion(o operand, q quantifier) (*node, error) {
	p.offer("in")
	if !p.accept("in") {
		return nil, p.unexpected(`"in"`)
	}
	// Some value is outside the set unless all are inside.
	inner := anyValue
	if q == anyValue {
		inner = allValues
	}
	inside, err := p.membership(o, inner)
	if err != nil {
		return nil, err
	}
	return newNot(inside), nil
}

// member is one value of a set, or a range.
type member struct {
	low, high token
	isRange   bool
}

func (m member) isNumericRange() bool { return m.isRange && m.low.isNumeral() && m.high.isNumeral() }

func (p *parser) set(o operand) ([]member, error) {
	p.offer("{")
	if !p.accept("{") {
		return nil, p.unexpected("a set, such as {1, 2, 5..9}")
	}
	var members []member
	for {
		m, err := p.member(o)
		if err != nil {
			return nil, err
		}
		members = append(members, m)
		p.offer(",", "}")
		if p.accept("}") {
			return members, nil
		}
		if !p.accept(",") && p.peek().kind == endToken {
			return nil, p.unexpected("a closing }")
		}
	}
}

func (p *parser) member(o operand) (member, error) {
	low, err := p.value(o)
	if err != nil || !p.accept("..") {
		return member{low: low}, err
	}
	high, err := p.value(o)
	return member{low: low, high: high, isRange: true}, err
}

func (m member) intervals(s source) ([]interval, error) {
	if !m.isRange {
		return s.equalTo(m.low)
	}
	low, err := s.bound(m.low)
	if err != nil {
		return nil, err
	}
	high, err := s.bound(m.high)
	if err != nil {
		return nil, err
	}
	if comparer(s.typ)(low.low, high.high)&atMost == 0 {
		return nil, span{m.low.start, m.high.end}.errorf("this range is empty: it must run from a lower value to a higher one")
	}
	return []interval{{low.low, high.high}}, nil
}
