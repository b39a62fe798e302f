package bpf

import (
	"math"
	"slices"

	"golang.org/x/net/bpf"
)

// The opcodes that programs are made of.
const (
	opWord       = 0x20 // A = the word at K
	opShort      = 0x28
	opOctet      = 0x30
	opShortAfter = 0x48 // A = the two octets at X + K
	opIPv4Size   = 0xb1 // X = the size of the IPv4 header at K
	opAnd        = 0x54
	opJump       = 0x05
	opEqual      = 0x15
	opAbove      = 0x25
	opAtLeast    = 0x35
	opReturn     = 0x06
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
	return field{{Op: opIPv4Size, K: ip}, {Op: opShortAfter, K: ip + offset}}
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
	var parts allOf
	for from := 0; from < len(octets); from += 4 {
		var value, bits, full uint32
		for i := from; i < min(from+4, len(octets)); i++ {
			value, bits, full = value<<8|uint32(octets[i]), bits<<8|uint32(mask[i]), full<<8|0xff
		}
		part := word(at + uint32(from))
		if full == math.MaxUint16 {
			part = short(at + uint32(from))
		}
		if bits != full {
			part = part.masked(bits)
		}
		if bits != 0 {
			parts = append(parts, part.is(value))
		}
	}
	return parts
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
	test   struct {
		field field
		spans []span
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
	return c.when.emit(a, c.then.emit(a, yes, no), otherwise)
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
			no = a.branch(opAtLeast, s.low, a.branch(opAbove, s.high, no, yes), no)
		}
	}
	for _, load := range slices.Backward(c.field) {
		a.add(load)
	}
	return a.start()
}
