// Package filter compiles display filters, written in Wireshark's syntax, into
// tests of records.
package filter

import (
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Filter is a compiled expression. It is safe for concurrent use.
type Filter struct {
	// test applies the expression to one record.
	test condition
	// flowTest applies it to a flow and to what the flow held.
	flowTest flowCondition
	probes   []probe
	uses     kindSet
}

// Compile checks an expression and compiles it. An empty one matches every
// record. The error is an *Error.
func (n *Names) Compile(expr string) (*Filter, error) {
	tree, err := n.parse(expr)
	if err != nil {
		return nil, adviseOnCaptureFilter(expr, err)
	}
	f := &Filter{test: tree.test, uses: tree.uses}
	f.flowTest = f.overFlow(tree)
	return f, nil
}

func (n *Names) parse(expr string) (*node, error) {
	if strings.TrimSpace(expr) == "" {
		return newLeaf(func(*record.Record) bool { return true }, everyKind), nil
	}
	p, err := newParser(n, expr)
	if err != nil {
		return nil, err
	}
	return p.expression()
}

// Match reports whether the filter selects a record by its own fields. The summary always passes.
// On a PDU only regular expressions, lower, upper and joined slices allocate.
func (f *Filter) Match(r *record.Record) bool {
	switch r.Kind {
	case record.Summary:
		return true
	case record.Flow:
		return f.flowTest(r, nil)
	default:
		return f.test(r)
	}
}

// Uses reports whether the filter names a field for which records of a kind
// must be made. Addresses and ports, which all kinds have, ask for none.
func (f *Filter) Uses(kind record.Kind) bool { return f.uses.has(kind) }
