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
	Key   string
	Depth int
	// A node without a Label is an item of a list in words.
	Label, Value string
	Tone         widget.Tone // of the label
	// Summary marks a Value that only repeats what is inside the node, and so may be cut.
	Summary bool
	// Folded is how the node starts.
	Folded bool

	// Field and Scalar are what a filter on the node tests; Field is nil if none can.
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
	default:
		return n.Value
	}
}

// lead returns what stands before the node's value.
func (n *Node) lead() string {
	switch {
	case n.Label == "":
		return "- "
	case n.Value == "":
		return n.Label
	default:
		return n.Label + ": "
	}
}

// envelopeField returns the field of a kind of record that has a JSON key.
func envelopeField(kind record.Kind, name string) *record.Field {
	fields := record.Envelope(kind)
	return fields[slices.IndexFunc(fields, func(f *record.Field) bool { return f.Name == name })]
}

// appendEnvelope adds the fields that a kind of record has whatever its protocol.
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

// appendValues adds values that lie side by side, with all inside them.
func appendValues(nodes []Node, r *record.Record, values []record.Value, parent string, depth int) []Node {
	for position := 1; len(values) > 0; position++ {
		value := &values[0]
		label := cmp.Or(value.Field.Name, "["+strconv.Itoa(position)+"]")
		node := Node{
			Key: parent + "/" + label, Depth: depth, Label: label,
			Field: value.Field, Scalar: r.Scalar(value),
			In: value.In, Start: int(value.Start), End: int(value.End),
		}
		if isGroup(value.Field) {
			whole := values[:1+value.Num]
			nodes = appendGroup(nodes, node, r, whole)
			values = values[len(whole):]
			continue
		}
		node.Value = scalarText(value.Field, node.Scalar)
		values = values[1:]
		if len(values) > 0 && values[0].Field == value.Field.Explained {
			node.Value += " (" + string(output.AppendEscaped(nil, r.Bytes(&values[0]))) + ")"
			values = values[1:]
		}
		nodes = append(nodes, node)
	}
	return nodes
}

func isGroup(field *record.Field) bool {
	return field.Type == record.Object || field.Type == record.List
}

// appendGroup adds the node of an Object or a List, whose value is the first of whole.
func appendGroup(nodes []Node, node Node, r *record.Record, whole []record.Value) []Node {
	node.Summary = true
	node.Value = string(output.AppendBrief(nil, &record.Record{Values: whole, Buffers: r.Buffers}))
	if node.Depth == 0 {
		node.Tone = widget.Strong
	}
	if node.Depth == 0 && node.Field.Brief != nil { // the label names the layer already
		node.Value = strings.TrimLeft(strings.TrimPrefix(node.Value, node.Field.Brief.Before), " ")
	}
	return appendValues(append(nodes, node), r, whole[1:], node.Key, node.Depth+1)
}

func scalarText(field *record.Field, scalar record.Scalar) string {
	size := len(scalar.Bytes)
	if field.Type == record.Octets && size > shownOctets {
		return fmt.Sprintf("%x… (%d octets)", scalar.Bytes[:shownOctets], size)
	}
	return cmp.Or(string(output.AppendScalar(nil, field, scalar)), "(empty)")
}
