package filter

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// function returns the sources of its result.
type function func(p *parser, argument operand) ([]source, error)

var functions = map[string]function{
	"count": count,
	"len": ofOctets("len()", record.Number, func(octets []byte) record.Scalar {
		return record.Scalar{Num: uint64(len(octets))}
	}),
	"lower": ofOctets("lower()", record.Text, func(octets []byte) record.Scalar {
		return record.Scalar{Bytes: bytes.ToLower(octets)}
	}),
	"upper": ofOctets("upper()", record.Text, func(octets []byte) record.Scalar {
		return record.Scalar{Bytes: bytes.ToUpper(octets)}
	}),
}

// ofOctets returns a function that applies to each value of a text or an octet string.
func ofOctets(name string, result record.Type, apply func([]byte) record.Scalar) function {
	change := func(v record.Scalar) (record.Scalar, bool) { return apply(v.Bytes), true }
	return func(p *parser, argument operand) ([]source, error) {
		return forEach(argument.sources, func(s source) (source, error) {
			if !s.holdsOctets() {
				return source{}, p.mistyped(argument, s, name)
			}
			return s.derive(result, change), nil
		})
	}
}

// count has one value, the number of the argument's values; none if that is 0, as in Wireshark.
func count(_ *parser, argument operand) ([]source, error) {
	counter := computed(record.Number, argument.kinds(), func(r *record.Record) (record.Scalar, bool) {
		var total uint64
		for i := range argument.sources {
			read := argument.sources[i].read
			for _, next := read(r, 0); next > 0; _, next = read(r, next) {
				total++
			}
		}
		return record.Scalar{Num: total}, total > 0
	})
	return []source{counter}, nil
}

// call parses what follows a function's opening bracket.
func (p *parser) call(name token) (operand, error) {
	apply, ok := functions[name.text]
	if !ok {
		known := strings.Join(slices.Sorted(maps.Keys(functions)), ", ")
		return operand{}, name.errorf("there is no function %q; the functions are %s", name.text, known)
	}
	if err := p.descend(); err != nil {
		return operand{}, err
	}
	argument, err := p.operand()
	if err != nil {
		return operand{}, err
	}
	whole := span{name.start, p.peek().end}
	if err := p.closeBracket(); err != nil {
		return operand{}, err
	}
	sources, err := apply(p, argument)
	return operand{span: whole, sources: sources}, err
}
