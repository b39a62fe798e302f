package bpf

import (
	"errors"
	"slices"
)

// quantity is a number that is worked out from a frame, such as tcp[13] & 2.
type quantity interface {
	// code returns what leaves the number in A. It may use the scratch memory from that word on.
	code(c *calculation, scratch uint32) (field, error)
}

// calculation is what the quantities of one comparison have in common.
type calculation struct {
	layout *layout
	// requires has what a frame must be for the numbers to exist: tcp[13] requires TCP.
	requires allOf
}

type constant uint32

func (n constant) code(*calculation, uint32) (field, error) {
	return field{{Op: opConstant, K: uint32(n)}}, nil
}

// frameLength is "len".
type frameLength struct{}

func (frameLength) code(*calculation, uint32) (field, error) { return field{{Op: opLength}}, nil }

// operation is two quantities and an operator, such as opAdd.
type operation struct {
	op          uint16
	left, right quantity
}

func (o operation) code(c *calculation, scratch uint32) (field, error) {
	if right, ok := o.right.(constant); ok {
		left, err := o.left.code(c, scratch)
		return append(left, field{{Op: o.op, K: uint32(right)}}...), err
	}
	both, err := c.loadBoth(o.left, o.right, scratch)
	return append(both, field{{Op: o.op | withX}}...), err
}

// loadBoth leaves left in A and right in X.
func (c *calculation) loadBoth(left, right quantity, scratch uint32) (field, error) {
	if scratch == scratchWords {
		return nil, errors.New("its arithmetic is nested too deeply")
	}
	first, err := left.code(c, scratch)
	if err != nil {
		return nil, err
	}
	second, err := right.code(c, scratch+1)
	setAside := field{{Op: opStore, K: scratch}}
	takeBack := field{{Op: opCopyToX}, {Op: opRecall, K: scratch}}
	return slices.Concat(first, setAside, second, takeBack), err
}

// accessor is octets of a header, such as ip[2:2].
type accessor struct {
	protocol string
	offset   quantity
	size     uint32
}

// accessorLoads has the opcodes for each size.
var accessorLoads = map[uint32]struct{ absolute, indexed uint16 }{
	1: {opOctet, opOctetIndexed},
	2: {opShort, opShortIndexed},
	4: {opWord, opWordIndexed},
}

func (a accessor) code(c *calculation, scratch uint32) (field, error) {
	start, followsIPv4, err := c.locate(a.protocol)
	if err != nil {
		return nil, err
	}
	load := accessorLoads[a.size]
	ipv4Size := field{{Op: opIPv4Size, K: start}}
	if offset, ok := a.offset.(constant); ok {
		if followsIPv4 {
			return append(ipv4Size, field{{Op: load.indexed, K: start + uint32(offset)}}...), nil
		}
		return field{{Op: load.absolute, K: start + uint32(offset)}}, nil
	}
	offset, err := a.offset.code(c, scratch)
	if followsIPv4 {
		offset = slices.Concat(offset, ipv4Size, field{{Op: opAdd | withX}})
	}
	return append(offset, field{{Op: opCopyToX}, {Op: load.indexed, K: start}}...), err
}

// locate requires a protocol, and returns where its header starts: at start, or
// after the IPv4 header there. As in tcpdump, tcp[] and udp[] do not see IPv6.
func (c *calculation) locate(protocol string) (start uint32, followsIPv4 bool, err error) {
	l := c.layout
	if protocol == "ether" {
		if l.framing != ethernetFraming {
			return 0, false, errors.New(`"ether[]" needs an Ethernet header in every frame`)
		}
		return l.macsAt, false, nil
	}
	if etherType, ok := etherProtocols[protocol]; ok {
		c.requires = append(c.requires, l.carries(etherType))
		return l.payloadAt, false, nil
	}
	if protocol == "icmp6" {
		c.requires = append(c.requires, l.carriesInIPv6(ipProtocols[protocol]))
		return l.payloadAt + ipv6Size, false, nil
	}
	c.requires = append(c.requires, l.carriesInIPv4(ipProtocols[protocol]), l.isFirstFragment())
	return l.payloadAt, true, nil
}

// relation is a comparison's sign, as a branch that may be negated.
type relation struct {
	op      uint16
	negated bool
}

var relations = map[string]relation{
	"=":  {op: opEqual},
	"==": {op: opEqual},
	"!=": {op: opEqual, negated: true},
	">":  {op: opAbove},
	"<=": {op: opAbove, negated: true},
	">=": {op: opAtLeast},
	"<":  {op: opAtLeast, negated: true},
}

// comparison is false for a frame that lacks a header which it looks at, whatever its sign.
type comparison struct {
	relation
	left, right quantity
}

func (cmp comparison) on(l *layout) (condition, error) {
	c := calculation{layout: l}
	test := branch{op: cmp.op}
	var err error
	if right, ok := cmp.right.(constant); ok {
		test.value = uint32(right)
		test.load, err = cmp.left.code(&c, 0)
	} else {
		test.op |= withX
		test.load, err = c.loadBoth(cmp.left, cmp.right, 0)
	}
	if cmp.negated {
		return append(c.requires, not{test}), err
	}
	return append(c.requires, test), err
}
