package bpf

import (
	"math"
	"slices"

	"golang.org/x/net/bpf"
)

// wholeFrame is the most octets of a frame that a kernel is asked to keep.
const wholeFrame = 1 << 20

// field is the code that loads a value.
type field Program

func octet(at uint32) field { return field{{Op: opOctet, K: at}} }
func short(at uint32) field { return field{{Op: opShort, K: at}} }
func word(at uint32) field  { return field{{Op: opWord, K: at}} }

// afterIPv4 is two octets of what follows the IPv4 header at ip.
func afterIPv4(ip, offset uint32) field {
	return field{{Op: opIPv4Size, K: ip}, {Op: opShortIndexed, K: ip + offset}}
}

func extension(which bpf.Extension) field {
	const first = 0xfffff000 // SKF_AD_OFF
	return word(first + uint32(which))
}

func (f field) masked(mask uint32) field { return slices.Concat(f, field{{Op: opAnd, K: mask}}) }

// span is a range of values, with both ends.
type span struct{ low, high uint32 }

func (f field) in(s span) condition { return test{f, []span{s}} }

func (f field) is(values ...uint32) condition {
	t := test{field: f}
	for _, value := range values {
		t.spans = append(t.spans, span{value, value})
	}
	return t
}

// equal compares an even number of octets under a mask.
func equal(at uint32, octets, mask []byte) condition {
	const wordSize = 4
	var parts allOf
	for from := 0; from < len(octets); from += wordSize {
		to := min(from+wordSize, len(octets))
		load := word(at + uint32(from))
		allBits := uint32(math.MaxUint32)
		if to-from < wordSize {
			load = short(at + uint32(from))
			allBits = math.MaxUint16
		}
		bits := bigEndian(mask[from:to])
		if bits == 0 {
			continue
		}
		if bits != allBits {
			load = load.masked(bits)
		}
		parts = append(parts, load.is(bigEndian(octets[from:to])))
	}
	return parts
}

func bigEndian(octets []byte) (value uint32) {
	for _, octet := range octets {
		value = value<<8 | uint32(octet)
	}
	return value
}

// condition is true or false for a frame.
type condition interface {
	// emit writes code that goes on at yes or no, and returns its start.
	emit(a *assembler, yes, no label) label
}

type (
	allOf  []condition
	oneOf  []condition
	not    struct{ inner condition }
	choice struct{ when, then, otherwise condition }
	// test holds if a field is in one of the spans.
	test struct {
		field field
		spans []span
	}
	// branch holds if a branch instruction is taken after load.
	branch struct {
		load  field
		op    uint16
		value uint32
	}
)

var always = allOf{}

func (c allOf) emit(a *assembler, yes, no label) label {
	for _, part := range slices.Backward(c) {
		yes = part.emit(a, yes, no)
	}
	return yes
}

func (c oneOf) emit(a *assembler, yes, no label) label {
	for _, part := range slices.Backward(c) {
		no = part.emit(a, yes, no)
	}
	return no
}

func (c not) emit(a *assembler, yes, no label) label { return c.inner.emit(a, no, yes) }

func (c choice) emit(a *assembler, yes, no label) label {
	otherwise := c.otherwise.emit(a, yes, no)
	then := c.then.emit(a, yes, no)
	return c.when.emit(a, then, otherwise)
}

func (c test) emit(a *assembler, yes, no label) label {
	if len(c.spans) == 0 {
		return no
	}
	for _, s := range slices.Backward(c.spans) {
		switch s.low {
		case s.high:
			no = a.branch(opEqual, s.low, yes, no)
		case 0:
			no = a.branch(opAbove, s.high, no, yes)
		default:
			upperEnd := a.branch(opAbove, s.high, no, yes)
			no = a.branch(opAtLeast, s.low, upperEnd, no)
		}
	}
	return a.load(c.field)
}

func (c branch) emit(a *assembler, yes, no label) label {
	a.branch(c.op, c.value, yes, no)
	return a.load(c.load)
}
