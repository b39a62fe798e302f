package filter

import "github.com/tpktdump/tpktdump/dissect/record"

// condition is a compiled part of an expression.
type condition func(*record.Record) bool

// connective says how a node is made from its parts.
type connective uint8

const (
	leafNode connective = iota
	notNode
	andNode
	orNode
	xorNode
)

// node is a part of an expression.
type node struct {
	connective connective
	parts      []*node
	test       condition

	// common are the kinds of record that have every field in it.
	common kindSet
	// possible are the kinds of record for which it can be true.
	possible kindSet
	// uses gathers what its fields need; see Filter.Uses.
	uses kindSet
}

// newLeaf returns the node of a test that is false but for some kinds of record.
func newLeaf(test condition, kinds kindSet) *node {
	return &node{test: test, common: kinds, possible: kinds, uses: kinds.needed()}
}

func newNot(inner *node) *node {
	return &node{
		connective: notNode,
		parts:      []*node{inner},
		test:       negate(inner.test),
		common:     inner.common,
		possible:   everyKind,
		uses:       inner.uses,
	}
}

// join returns the node of parts with "and", "or" or "xor" between them.
func join(how connective, parts []*node) *node {
	if len(parts) == 1 {
		return parts[0]
	}
	joined := &node{connective: how, common: everyKind, possible: parts[0].possible}
	var tests []condition
	for _, part := range parts {
		if part.connective == how {
			joined.parts = append(joined.parts, part.parts...) // its brackets change nothing
		} else {
			joined.parts = append(joined.parts, part)
		}
		tests = append(tests, part.test)
		joined.common &= part.common
		joined.uses |= part.uses
		if how == andNode {
			joined.possible &= part.possible
		} else {
			joined.possible |= part.possible
		}
	}
	switch how {
	case andNode:
		joined.test = eachOf(tests)
	case orNode:
		joined.test = someOf(tests)
	default:
		joined.test = oddOf(tests)
	}
	return joined
}

func negate(inner condition) condition {
	return func(r *record.Record) bool { return !inner(r) }
}

func someOf(parts []condition) condition { return decidedBy(true, parts) }

func eachOf(parts []condition) condition { return decidedBy(false, parts) }

// decidedBy joins parts so that the first to give the decisive result ends the test.
func decidedBy(decisive bool, parts []condition) condition {
	if len(parts) == 1 {
		return parts[0]
	}
	return func(r *record.Record) bool {
		for _, part := range parts {
			if part(r) == decisive {
				return decisive
			}
		}
		return !decisive
	}
}

func oddOf(parts []condition) condition {
	return func(r *record.Record) bool {
		odd := false
		for _, part := range parts {
			if part(r) {
				odd = !odd
			}
		}
		return odd
	}
}
