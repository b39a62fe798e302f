package filter

import (
	"bytes"
	"cmp"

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

func orderOf(sign int) order { return below << (sign + 1) }

// mirrored returns the results for the two values swapped.
func (o order) mirrored() order {
	if sides := o & (below | above); sides == below || sides == above {
		return o ^ (below | above)
	}
	return o
}

func comparer(typ record.Type) func(a, b record.Scalar) order {
	switch typ {
	case record.Text, record.Octets:
		return func(a, b record.Scalar) order { return orderOf(bytes.Compare(a.Bytes, b.Bytes)) }
	case record.Address:
		return func(a, b record.Scalar) order { return compareAddresses(&a, &b) }
	default:
		return func(a, b record.Scalar) order { return orderOf(cmp.Compare(a.Num, b.Num)) }
	}
}

// compareAddresses compares MAC addresses and NSAPs by their hex digits alone.
func compareAddresses(a, b *record.Scalar) order {
	if a.IP.BitLen() != b.IP.BitLen() {
		return unrelated
	}
	if a.IP.IsValid() {
		return orderOf(a.IP.Compare(b.IP))
	}
	for x, y := a.Bytes, b.Bytes; ; x, y = x[1:], y[1:] {
		x, y = bytes.TrimLeft(x, ":"), bytes.TrimLeft(y, ":")
		if len(x) == 0 || len(y) == 0 || x[0] != y[0] {
			return orderOf(bytes.Compare(x, y))
		}
	}
}

func canCompare(a, b source) bool {
	return a.typ == b.typ && a.typ != presenceOnly || a.holdsOctets() && b.holdsOctets()
}

// somePair is true if a value of a and a value of b compare in one of the ways that pass.
func somePair(a source, passes order, b source) condition {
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
// down to this, so each type has its own loop, with no call through comparer.
func within(typ record.Type, intervals []interval) predicate {
	switch typ {
	case record.Text, record.Octets:
		return func(v record.Scalar) bool {
			for i := range intervals {
				if in := &intervals[i]; bytes.Compare(in.low.Bytes, v.Bytes) <= 0 && bytes.Compare(v.Bytes, in.high.Bytes) <= 0 {
					return true
				}
			}
			return false
		}
	case record.Address:
		return func(v record.Scalar) bool {
			for i := range intervals {
				if in := &intervals[i]; compareAddresses(&in.low, &v)&atMost != 0 && compareAddresses(&v, &in.high)&atMost != 0 {
					return true
				}
			}
			return false
		}
	default:
		return func(v record.Scalar) bool {
			for i := range intervals {
				if in := &intervals[i]; in.low.Num <= v.Num && v.Num <= in.high.Num {
					return true
				}
			}
			return false
		}
	}
}
