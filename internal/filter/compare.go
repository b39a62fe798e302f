package filter

import (
	"bytes"
	"cmp"
	"math"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// order is a set of results of comparing two values.
type order uint8

const (
	below order = 1 << iota
	same
	above
	unrelated // as an IPv4 address is to an IPv6 address

	atMost    = below | same
	atLeast   = above | same
	different = below | above | unrelated
)

// orderOf takes the result of cmp.Compare.
func orderOf(sign int) order {
	switch {
	case sign < 0:
		return below
	case sign > 0:
		return above
	default:
		return same
	}
}

// mirrored returns the results for the two values swapped.
func (o order) mirrored() order {
	const sides = below | above
	oneSided := o&sides == below || o&sides == above
	if oneSided {
		return o ^ sides
	}
	return o
}

// comparer returns the function that compares values of a type.
func comparer(typ record.Type) func(a, b record.Scalar) order {
	switch typ {
	case record.Text, record.Octets:
		return func(a, b record.Scalar) order { return orderOf(bytes.Compare(a.Bytes, b.Bytes)) }
	case record.Address:
		return func(a, b record.Scalar) order { return compareAddresses(&a, &b) }
	case record.Signed, record.Duration:
		return func(a, b record.Scalar) order { return orderOf(cmp.Compare(int64(a.Num), int64(b.Num))) }
	case record.Real:
		return func(a, b record.Scalar) order {
			return orderOf(cmp.Compare(math.Float64frombits(a.Num), math.Float64frombits(b.Num)))
		}
	default:
		return func(a, b record.Scalar) order { return orderOf(cmp.Compare(a.Num, b.Num)) }
	}
}

func compareAddresses(a, b *record.Scalar) order {
	switch {
	case a.IP.BitLen() != b.IP.BitLen():
		return unrelated
	case a.IP.IsValid():
		return orderOf(a.IP.Compare(b.IP))
	default:
		return compareHexDigits(a.Bytes, b.Bytes)
	}
}

// compareHexDigits compares MAC addresses and NSAPs, with or without colons.
func compareHexDigits(a, b []byte) order {
	for {
		a = bytes.TrimLeft(a, ":")
		b = bytes.TrimLeft(b, ":")
		if len(a) == 0 || len(b) == 0 || a[0] != b[0] {
			return orderOf(bytes.Compare(a, b))
		}
		a = a[1:]
		b = b[1:]
	}
}

func canCompare(a, b source) bool {
	sameType := a.typ == b.typ && a.typ != presenceOnly
	bothOctets := a.holdsOctets() && b.holdsOctets()
	bothNumbers := a.holdsNumbers() && b.holdsNumbers()
	return sameType || bothOctets || bothNumbers
}

// asReal returns a source of numbers as one of type Real.
func (s source) asReal() source {
	if s.typ == record.Real {
		return s
	}
	return s.derive(record.Real, func(v record.Scalar) (record.Scalar, bool) {
		n := float64(v.Num)
		if s.typ == record.Signed {
			n = float64(int64(v.Num))
		}
		return record.Scalar{Num: math.Float64bits(n)}, true
	})
}

// somePair is true if a value of a and a value of b compare in one of the ways that pass.
func somePair(a source, passes order, b source) condition {
	if a.typ != b.typ && a.holdsNumbers() {
		a = a.asReal()
		b = b.asReal()
	}
	compare := comparer(a.typ)
	return func(r *record.Record) bool {
		for x, i := a.read(r, 0); i > 0; x, i = a.read(r, i) {
			for y, j := b.read(r, 0); j > 0; y, j = b.read(r, j) {
				if compare(x, y)&passes != 0 {
					return true
				}
			}
		}
		return false
	}
}

// interval is what a written value stands for. The ends, which belong to it,
// differ for a subnet or a range.
type interval struct{ low, high record.Scalar }

func exactly(value record.Scalar) interval { return interval{value, value} }

// ordered tests whether a value lies below or above the interval, or within it if same passes.
func (i interval) ordered(typ record.Type, passes order) predicate {
	edge := i.high
	if passes == below || passes == atLeast {
		edge = i.low
	}
	compare := comparer(typ)
	return func(v record.Scalar) bool { return compare(v, edge)&passes != 0 }
}

// within tests whether a value lies in one of the intervals. Most filters come
// down to this, so the commonest types have loops that do not call through comparer.
func within(typ record.Type, intervals []interval) predicate {
	switch typ {
	case record.Number, record.Enum, record.Flag:
		return func(v record.Scalar) bool {
			for i := range intervals {
				if intervals[i].low.Num <= v.Num && v.Num <= intervals[i].high.Num {
					return true
				}
			}
			return false
		}
	case record.Address:
		return func(v record.Scalar) bool {
			for i := range intervals {
				fromLow := compareAddresses(&intervals[i].low, &v)&atMost != 0
				if fromLow && compareAddresses(&v, &intervals[i].high)&atMost != 0 {
					return true
				}
			}
			return false
		}
	default:
		compare := comparer(typ)
		return func(v record.Scalar) bool {
			for i := range intervals {
				fromLow := compare(intervals[i].low, v)&atMost != 0
				if fromLow && compare(v, intervals[i].high)&atMost != 0 {
					return true
				}
			}
			return false
		}
	}
}
