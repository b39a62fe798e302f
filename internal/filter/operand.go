package filter

import (
	"cmp"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// operand is a name with the functions, slices and mask applied to it.
type operand struct {
	span
	sources []source
	masked  bool
}

// kinds returns the kinds of record in which the operand can have a value.
func (o operand) kinds() kindSet { return kindsWith(o.sources) }

// forEach applies build to each source and keeps the results that worked. The
// fields behind one name may differ in type, so it fails only if all do.
func forEach[T any](sources []source, build func(source) (T, error)) ([]T, error) {
	var results []T
	var firstErr error
	for _, s := range sources {
		result, err := build(s)
		if err != nil {
			firstErr = cmp.Or(firstErr, err)
			continue
		}
		results = append(results, result)
	}
	if len(results) == 0 {
		return nil, firstErr
	}
	return results, nil
}

// mistyped is the error for an operation that an operand's type rules out.
func (p *parser) mistyped(o operand, s source, operation string) error {
	advice := ""
	if s.typ == presenceOnly {
		advice = `; the octets of a PDU are in its layers, as in tpkt contains "text"`
	}
	return o.errorf("%s does not apply to %s, which is %s%s", operation, p.quote(o.span), typeNames[s.typ], advice)
}

func (p *parser) operand() (operand, error) {
	defer p.restoreDepth(p.depth)
	o, err := p.primary()
	for err == nil && p.peek().kind == sliceToken {
		o, err = p.slice(o)
	}
	if err == nil && p.accept("&", "bitwise_and") {
		return p.mask(o)
	}
	return o, err
}

func (p *parser) primary() (operand, error) {
	p.offer(p.names.listed...)
	if p.peek().kind != wordToken || p.peek().isConnective() {
		return operand{}, p.unexpected("a field")
	}
	name := p.take()
	if p.accept("(") {
		return p.call(name)
	}
	sources, err := p.names.resolve(name.text)
	if err != nil {
		return operand{}, name.locate(err)
	}
	return operand{span: name.span, sources: sources}, nil
}

func (p *parser) slice(o operand) (operand, error) {
	if err := p.descend(); err != nil {
		return operand{}, err
	}
	brackets := p.take()
	cuts, err := parseCuts(brackets.text)
	if err != nil {
		return operand{}, brackets.locate(err)
	}
	sources, err := forEach(o.sources, func(s source) (source, error) {
		if !s.holdsOctets() {
			return source{}, p.mistyped(o, s, "a slice")
		}
		return s.derive(record.Octets, cuts.apply), nil
	})
	return operand{span: span{o.start, brackets.end}, sources: sources}, err
}

// mask parses what follows an &.
func (p *parser) mask(o operand) (operand, error) {
	mask, err := p.value(o)
	if err != nil {
		return operand{}, err
	}
	sources, err := forEach(o.sources, func(s source) (source, error) {
		switch s.typ {
		case record.Number, record.Signed, record.Enum, record.Flag:
			return maskNumber(s, mask)
		case record.Octets:
			return maskOctets(s, mask)
		default:
			return source{}, p.mistyped(o, s, "&")
		}
	})
	return operand{span: span{o.start, mask.end}, sources: sources, masked: true}, err
}

func maskNumber(s source, mask token) (source, error) {
	bits, err := parseNumber(mask)
	if err != nil {
		return source{}, mask.locate(err)
	}
	return s.derive(record.Number, func(v record.Scalar) (record.Scalar, bool) {
		return record.Scalar{Num: v.Num & bits}, true
	}), nil
}

// maxMask is the longest mask for octets. The result is kept as a number, which needs no allocation.
const maxMask = 8

func maskOctets(s source, mask token) (source, error) {
	octets, err := parseOctets(mask)
	if err != nil {
		return source{}, mask.locate(err)
	}
	if len(octets) == 0 || len(octets) > maxMask {
		return source{}, mask.errorf("a mask has 1 to %d octets", maxMask)
	}
	bits := bigEndian(octets)
	masked := s.derive(record.Number, func(v record.Scalar) (record.Scalar, bool) {
		if len(v.Bytes) < len(octets) {
			return record.Scalar{}, false
		}
		return record.Scalar{Num: bigEndian(v.Bytes[:len(octets)]) & bits}, true
	})
	masked.width = len(octets)
	return masked, nil
}

func bigEndian(octets []byte) uint64 {
	var n uint64
	for _, octet := range octets {
		n = n<<8 | uint64(octet)
	}
	return n
}
