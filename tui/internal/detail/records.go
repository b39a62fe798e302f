package detail

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// AppendPDU adds a PDU: where it was seen, and its layers. In a compact tree
// only the innermost layer starts open. The nodes refer to the record's octets.
func AppendPDU(nodes []Node, r *record.Record, compact bool) []Node {
	if r.Ends != nil {
		nodes = appendFrame(nodes, r)
	}
	first := len(nodes)
	nodes = appendValues(nodes, r, r.Values, "", 0)
	isInnermost := true
	for i := len(nodes) - 1; i >= first; i-- {
		isLayer := nodes[i].Depth == 0 && nodes[i].Summary
		if isLayer {
			nodes[i].Folded = compact && !isInnermost
			isInnermost = false
		}
	}
	return nodes
}

func appendFrame(nodes []Node, r *record.Record) []Node {
	sender := output.AppendEndpoint(nil, r.Ends, r.From)
	receiver := output.AppendEndpoint(nil, r.Ends, r.From.Peer())
	nodes = append(nodes, Node{
		Key:     "frame",
		Label:   "frame " + strconv.FormatUint(r.Frame, 10),
		Value:   fmt.Sprintf("%s > %s", sender, receiver),
		Tone:    widget.Strong,
		Summary: true,
		Folded:  true,
		Field:   envelopeField(record.PDU, "frame"),
		Scalar:  record.Scalar{Num: r.Frame},
	})
	return appendEnvelope(nodes, r, 1, "type", "frame")
}

// AppendValue adds a value that was read, written or reported.
func AppendValue(nodes []Node, r *record.Record) []Node {
	nodes = appendValues(nodes, r, r.Values, "", 0)
	return appendEnvelope(nodes, r, 0, "type")
}

// AppendFinding adds a finding, with what it means and how it is cured.
func AppendFinding(nodes []Node, r *record.Record, open bool) []Node {
	return AppendRule(nodes, r.Rule, r.Severity, string(output.AppendEscaped(nil, r.Text)), open)
}

// AppendRule adds a kind of finding, with text beside its id.
func AppendRule(nodes []Node, rule *record.Rule, severity record.Severity, text string, open bool) []Node {
	head := Node{
		Key:    uniqueKey(nodes, "finding"),
		Label:  "! " + severity.String() + " " + rule.ID,
		Value:  text,
		Tone:   widget.SeverityTone(severity),
		Folded: !open,
		Field:  envelopeField(record.Finding, "id"),
		Scalar: record.Scalar{Bytes: []byte(rule.ID)},
	}
	nodes = append(nodes, head)
	nodes = AppendPart(nodes, head, "meaning", rule.Meaning)
	nodes = AppendPart(nodes, head, "cure", rule.Cure)
	return AppendPart(nodes, head, "ref", rule.Ref)
}

// uniqueKey lengthens a key until no node has it.
func uniqueKey(nodes []Node, key string) string {
	for slices.ContainsFunc(nodes, func(n Node) bool { return n.Key == key }) {
		key += "+"
	}
	return key
}

// AppendPart adds a line of text inside head, unless it is empty. A filter on it tests what one on head does.
func AppendPart(nodes []Node, head Node, label, text string) []Node {
	if text == "" {
		return nodes
	}
	return append(nodes, Node{
		Key:    head.Key + "/" + label,
		Depth:  head.Depth + 1,
		Label:  label,
		Value:  text,
		Field:  head.Field,
		Scalar: head.Scalar,
	})
}
