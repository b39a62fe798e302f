package filter

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/flowkey"
)

// A test of a PDU's fields holds for a flow if one of its PDUs passes; so with
// findings, values, and TCP's flags and troubles. Tests that "and" joins must be passed by
// the same PDU, as in "s7.function == write and s7.items.db == 1".

// probe is a part of an expression that a record inside a flow can pass.
type probe struct {
	kinds kindSet
	test  condition
}

// Passed says which of a filter's probes the records of one flow have passed. It is nil until one has.
type Passed []bool

// flowCondition is a part of an expression, compiled for whole flows.
type flowCondition func(flow *record.Record, passed Passed) bool

// Note adds what a PDU, a finding or a value passes to what its flow has passed before.
func (f *Filter) Note(passed Passed, r *record.Record) Passed {
	for i, probe := range f.probes {
		known := passed != nil && passed[i]
		if known || !probe.kinds.has(r.Kind) || !probe.test(r) {
			continue
		}
		if passed == nil {
			passed = make(Passed, len(f.probes))
		}
		passed[i] = true
	}
	return passed
}

// MatchFlow reports whether the filter selects a flow, given what Note has gathered.
func (f *Filter) MatchFlow(flow *record.Record, passed Passed) bool { return f.flowTest(flow, passed) }

// FlowSelector selects flows by their own fields and by what they hold. It
// keeps a few octets for each open flow, and serves one goroutine.
type FlowSelector struct {
	filter *Filter
	open   map[flowkey.Key]Passed
}

// NewFlowSelector returns a FlowSelector that has seen no record.
func (f *Filter) NewFlowSelector() *FlowSelector {
	return &FlowSelector{filter: f, open: map[flowkey.Key]Passed{}}
}

// Match must see every record, in order. It is true for the flow records that are selected.
func (s *FlowSelector) Match(r *record.Record) bool {
	if r.Kind != record.Flow {
		s.note(r)
		return false
	}
	passed := s.open[flowkey.Of(r)]
	if !r.Report.Provisional {
		delete(s.open, flowkey.Of(r))
	}
	return s.filter.MatchFlow(r, passed)
}

func (s *FlowSelector) note(r *record.Record) {
	if len(s.filter.probes) == 0 || r.Ends == nil {
		return
	}
	before := s.open[flowkey.Of(r)]
	after := s.filter.Note(before, r)
	if before == nil && after != nil {
		s.open[flowkey.Of(r)] = after
	}
}

// insideFlow reports whether a node can be true for one record inside a flow, but never for the flow record.
func (n *node) insideFlow() bool {
	return !n.possible.has(record.Flow) && n.common != 0
}

// overFlow compiles a node for whole flows, and adds the probes that it needs.
func (f *Filter) overFlow(n *node) flowCondition {
	switch {
	case n.insideFlow():
		return f.holds(n)
	case n.connective == leafNode:
		return func(flow *record.Record, _ Passed) bool { return n.test(flow) }
	case n.connective == notNode:
		inner := f.overFlow(n.parts[0])
		return func(flow *record.Record, passed Passed) bool { return !inner(flow, passed) }
	case n.connective == andNode:
		return f.joinOverFlow(andNode, groupByRecord(n.parts))
	default:
		return f.joinOverFlow(n.connective, n.parts)
	}
}

func (f *Filter) joinOverFlow(how connective, parts []*node) flowCondition {
	tests := make([]flowCondition, len(parts))
	for i, part := range parts {
		tests[i] = f.overFlow(part)
	}
	return func(flow *record.Record, passed Passed) bool {
		holding := 0
		for _, test := range tests {
			if test(flow, passed) {
				holding++
			}
		}
		switch how {
		case andNode:
			return holding == len(tests)
		case orNode:
			return holding > 0
		default:
			return holding%2 == 1
		}
	}
}

// groupByRecord joins the parts of an "and" that one record inside the flow must pass together.
func groupByRecord(parts []*node) []*node {
	var groups, others []*node
	addToGroup := func(part *node) bool {
		at := slices.IndexFunc(groups, func(group *node) bool { return group.common.overlaps(part.common) })
		if at >= 0 {
			groups[at] = join(andNode, []*node{groups[at], part})
		}
		return at >= 0
	}
	for _, part := range parts {
		if part.insideFlow() && !addToGroup(part) {
			groups = append(groups, part)
		}
	}
	// Addresses and negations narrow a group if its records have their fields.
	for _, part := range parts {
		if !part.insideFlow() && !addToGroup(part) {
			others = append(others, part)
		}
	}
	return append(groups, others...)
}

// holds is true for the flows that hold a record which passes a node.
func (f *Filter) holds(n *node) flowCondition {
	switch n.common {
	case segments:
		return func(flow *record.Record, _ Passed) bool { return someSegment(flow, n.test) }
	case troubles:
		return func(flow *record.Record, _ Passed) bool { return someTrouble(flow, n.test) }
	}
	index := len(f.probes)
	f.probes = append(f.probes, probe{kinds: n.possible, test: n.test})
	return func(_ *record.Record, passed Passed) bool { return passed != nil && passed[index] }
}
