package detail

import (
	"net/netip"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// Fact is one line about a device.
type Fact struct{ Label, Text string }

// eitherEnd is the filter's name for the address of either end.
var eitherEnd = &record.Field{Path: "addr", Type: record.Address}

// AppendDevice adds a device, with those facts that have a text.
func AppendDevice(nodes []Node, address string, health record.Health, facts []Fact) []Node {
	head := Node{
		Key:    "device",
		Label:  address,
		Tone:   widget.HealthTone(health),
		Field:  eitherEnd,
		Scalar: record.Scalar{Bytes: []byte(address)},
	}
	head.Scalar.IP, _ = netip.ParseAddr(address) // an NSAP or a MAC address has none
	nodes = append(nodes, head)
	for _, fact := range facts {
		nodes = AppendPart(nodes, head, fact.Label, fact.Text)
	}
	return nodes
}

// AppendList adds lines below a title, unless there are none.
func AppendList(nodes []Node, title string, lines []string) []Node {
	if len(lines) == 0 {
		return nodes
	}
	nodes = append(nodes, Node{Key: title, Label: title, Tone: widget.Strong})
	for i, line := range lines {
		nodes = append(nodes, Node{Key: title + "/" + strconv.Itoa(i), Depth: 1, Value: line})
	}
	return nodes
}
