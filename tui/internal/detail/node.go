// Package detail shows one record in full: as a tree of fields, and as octets.
package detail

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// shownOctets is how much of an octet string the tree spells; the hex view has it all.
const shownOctets = 24

// Node is one field in the tree. A tree is a list in which each node is followed by those inside it.
type Node struct {
	// Key names the same field in every record, so that folds and the cursor carry over.
	Key          string
	Depth        int
	Label, Value string
	Tone         widget.Tone // of the label
	// Summary marks a Value that only repeats what is inside the node, and so may be cut.
	Summary bool
	// Folded is how the node starts.
	Folded bool

	// Field and Scalar are what a filter on the node tests.
	Field  *record.Field
	Scalar record.Scalar

	// Start and End are the node's octets in buffer In.
	In         record.Buffer
	Start, End int
}

// Text returns the node's value in full, or its label if it has none.
func (n *Node) Text() string {
	switch {
	case n.Field != nil && n.Field.Type == record.Octets:
		return string(output.AppendScalar(nil, n.Field, n.Scalar))
	case n.Value == "":
		return n.Label
	}
	return n.Value
}

// envelopeField returns the field of a kind of record that has a JSON key.
func envelopeField(kind record.Kind, name string) *record.Field {
	fields := record.Envelope(kind)
	return fields[slices.IndexFunc(fields, func(f *record.Field) bool { return f.Name == name })]
}

// AppendPDU adds a PDU: where it was seen, and its layers. In a compact tree
// only the innermost layer starts open. The nodes refer to the record's octets.
func AppendPDU(nodes []Node, r *record.Record, compact bool) []Node {
	if r.Ends != nil {
		nodes = append(nodes, Node{
			Key: "frame", Label: "frame " + strconv.FormatUint(r.Frame, 10), Tone: widget.Strong, Summary: true, Folded: true,
			Value: fmt.Sprintf("%s > %s", output.AppendEndpoint(nil, r.Ends, r.From), output.AppendEndpoint(nil, r.Ends, r.From.Peer())),
			Field: envelopeField(record.PDU, "frame"), Scalar: record.Scalar{Num: r.Frame},
		})
		nodes = appendEnvelope(nodes, r, 1, "type", "frame")
	}
	first := len(nodes)
	nodes = appendValues(nodes, r, r.Values, "", 0)
	innermost := true
	for i := len(nodes) - 1; i >= first; i-- {
		if node := &nodes[i]; node.Depth == 0 && node.Summary {
			node.Folded, innermost = compact && !innermost, false
		}
	}
	return nodes
}

// AppendFinding adds a finding, with what it means and how it is cured.
func AppendFinding(nodes []Node, r *record.Record, open bool) []Node {
	return AppendRule(nodes, r.Rule, r.Severity, string(output.AppendEscaped(nil, r.Text)), open)
}

// AppendRule adds a kind of finding, with text beside its id.
func AppendRule(nodes []Node, rule *record.Rule, severity record.Severity, text string, open bool) []Node {
	head := Node{
		Key: "finding", Label: "! " + severity.String() + " " + rule.ID, Value: text, Tone: widget.SeverityTone(severity), Folded: !open,
		Field: envelopeField(record.Finding, "id"), Scalar: record.Scalar{Bytes: []byte(rule.ID)},
	}
	// Several findings in one tree each need a key of their own.
	for slices.ContainsFunc(nodes, func(n Node) bool { return n.Key == head.Key }) {
		head.Key += "+"
	}
	nodes = append(nodes, head)
	for _, part := range [...][2]string{{"meaning", rule.Meaning}, {"cure", rule.Cure}, {"ref", rule.Ref}} {
		if part[1] != "" {
			nodes = append(nodes, Node{Key: head.Key + "/" + part[0], Depth: 1, Label: part[0], Value: part[1], Field: head.Field, Scalar: head.Scalar})
		}
	}
	return nodes
}

// Outcome names a flow's outcome, and says if it may yet change.
func Outcome(report *record.Report) string {
	if report.Provisional {
		return report.Outcome.String() + " so far"
	}
	return report.Outcome.String()
}

// AppendFlow adds a flow: its verdict, its findings and its fields.
func AppendFlow(nodes []Node, r *record.Record) []Node {
	report := r.Report
	verdict := Node{
		Key: "verdict", Label: Outcome(report), Value: report.Verdict, Tone: widget.OutcomeTone(report.Outcome),
		Field: envelopeField(record.Flow, "outcome"), Scalar: record.Scalar{Num: uint64(report.Outcome)},
	}
	nodes = append(nodes, verdict)
	tallies := slices.Clone(report.Findings)
	slices.SortStableFunc(tallies, func(a, b record.Tally) int { return int(b.Worst) - int(a.Worst) })
	for _, tally := range tallies {
		times := "once"
		if tally.Count > 1 {
			times = strconv.FormatUint(tally.Count, 10) + " times"
		}
		nodes = AppendRule(nodes, tally.Rule, tally.Worst, times, false)
	}
	if r.Ends != nil {
		nodes = appendEnvelope(nodes, r, 0, "type", "outcome", "verdict", "findings")
	}
	return appendValues(nodes, r, r.Values, "", 0)
}

func appendEnvelope(nodes []Node, r *record.Record, depth int, except ...string) []Node {
	for _, field := range record.Envelope(r.Kind) {
		if slices.Contains(except, field.Name) {
			continue
		}
		for _, scalar := range r.AppendScalars(nil, field) {
			value := string(output.AppendScalar(nil, field, scalar))
			nodes = append(nodes, Node{Key: field.Path, Depth: depth, Label: field.Name, Value: value, Field: field, Scalar: scalar})
		}
	}
	return nodes
}

func appendValues(nodes []Node, r *record.Record, values []record.Value, parent string, depth int) []Node {
	for position := 1; len(values) > 0; position++ {
		value := &values[0]
		node := Node{
			Depth: depth, Label: value.Field.Name, Field: value.Field, Scalar: r.Scalar(value),
			In: value.In, Start: int(value.Start), End: int(value.End),
		}
		if node.Label == "" {
			node.Label = "[" + strconv.Itoa(position) + "]"
		}
		node.Key = parent + "/" + node.Label
		if value.Field.Type == record.Object || value.Field.Type == record.List {
			whole := values[:1+value.Num]
			node.Summary, node.Value = true, summary(r, whole)
			if depth == 0 {
				node.Tone = widget.Strong
				if brief := value.Field.Brief; brief != nil { // the label names the layer already
					node.Value = strings.TrimLeft(strings.TrimPrefix(node.Value, brief.Before), " ")
				}
			}
			nodes, values = appendValues(append(nodes, node), r, whole[1:], node.Key, depth+1), values[len(whole):]
			continue
		}
		node.Value, values = scalarText(value.Field, node.Scalar), values[1:]
		if len(values) > 0 && values[0].Field == value.Field.Explained {
			node.Value, values = node.Value+" ("+string(output.AppendEscaped(nil, r.Bytes(&values[0])))+")", values[1:]
		}
		nodes = append(nodes, node)
	}
	return nodes
}

// summary returns the part of the one-line summary that values make.
func summary(r *record.Record, values []record.Value) string {
	return string(output.AppendBrief(nil, &record.Record{Values: values, Buffers: r.Buffers}))
}

func scalarText(field *record.Field, scalar record.Scalar) string {
	if size := len(scalar.Bytes); field.Type == record.Octets && size > shownOctets {
		return fmt.Sprintf("%x… (%d octets)", scalar.Bytes[:shownOctets], size)
	}
	return cmp.Or(string(output.AppendScalar(nil, field, scalar)), "(empty)")
}
