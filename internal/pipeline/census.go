package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/reassembly"
)

// Census counts what the frames held, to tell the user when it was not what they hoped for.
type Census struct {
	frames    uint64
	filtered  uint64 // by the capture filter
	elsewhere uint64 // in other shards
	abandoned uint64 // IP datagrams with fragments missing
	results   [reassembly.TooDeep + 1]uint64
	links     map[reassembly.LinkType]uint64 // of unknown types
	// ports counts TCP segments with data by their lower port, which is usually the server's.
	ports    [1 << 16]uint32
	tcp, osi uint64
}

func (c *Census) count(packet *reassembly.Packet) {
	if packet.Carrier != reassembly.TCP {
		c.osi++
		return
	}
	c.tcp++
	if len(packet.Payload)+packet.Missing > 0 {
		c.ports[min(packet.SrcPort, packet.DstPort)]++
	}
}

func (c *Census) countUnused(frame *reassembly.Frame, result reassembly.Result) {
	c.results[result]++
	if result == reassembly.UnknownLink {
		if c.links == nil {
			c.links = map[reassembly.LinkType]uint64{}
		}
		c.links[frame.Link]++
	}
}

func counted(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (c *Census) unknownLinks() string {
	var parts []string
	for _, link := range slices.Sorted(maps.Keys(c.links)) {
		parts = append(parts, fmt.Sprintf("%s of link type %v", counted(c.links[link], "frame"), link))
	}
	return strings.Join(parts, ", ")
}

// Unreadable returns an error if there were frames, but none of a known link type.
func (c *Census) Unreadable() error {
	if unknown := c.results[reassembly.UnknownLink]; unknown == 0 || unknown < c.frames-c.filtered {
		return nil
	}
	return errors.New("cannot read or filter its " + c.unknownLinks() + "; capture on the network interface instead")
}

// Warnings lists the frames that may have mattered but could not be used.
func (c *Census) Warnings() (warnings []string) {
	if len(c.links) > 0 && c.Unreadable() == nil {
		warnings = append(warnings, "skipped "+c.unknownLinks()+", which cannot be read or filtered")
	}
	if n := c.results[reassembly.TooDeep]; n > 0 {
		warnings = append(warnings, "skipped "+counted(n, "frame")+" with too many tunnels or tags, one inside the other")
	}
	if n := c.results[reassembly.Damaged]; n > 0 {
		warnings = append(warnings, "skipped "+counted(n, "frame")+" with cut or impossible link, IP or TCP headers")
	}
	if c.abandoned > 0 {
		warnings = append(warnings, "skipped "+counted(c.abandoned, "IP datagram")+" whose fragments were not all there")
	}
	return warnings
}

// Explain says what was there instead, when no PDU was decoded, and what to try.
func (c *Census) Explain() string {
	if c.frames == 0 {
		return "nothing to decode: there are no frames"
	}
	found := "no TPKT, COTP or XOT in " + counted(c.frames, "frame")
	ports := c.busiestPorts()
	switch {
	case c.filtered == c.frames:
		return found + ": the capture filter let none through; as in tcpdump, tagged frames need \"vlan and ...\""
	case c.tcp+c.osi == 0 && c.elsewhere > 0:
		return found + ": all host pairs belong to other shards"
	case c.tcp == 0:
		return found + ", and no TCP either; check that the capture point sees the traffic (a switch needs a mirror port)"
	case len(ports) == 0:
		return found + ": its " + counted(c.tcp, "TCP segment") + " carried no data"
	}
	var listed []string
	for _, port := range ports {
		listed = append(listed, fmt.Sprintf("%d (%s)", port, counted(uint64(c.ports[port]), "segment")))
	}
	return fmt.Sprintf("%s; the busiest TCP ports: %s. If one is yours, try -d tcp.port==%d,tpkt (or xot, yellowbook)",
		found, strings.Join(listed, ", "), ports[0])
}

func (c *Census) busiestPorts() []int {
	const shown = 3
	var ports []int
	for port := range c.ports {
		if c.ports[port] > 0 {
			ports = append(ports, port)
		}
	}
	slices.SortStableFunc(ports, func(a, b int) int { return cmp.Compare(c.ports[b], c.ports[a]) })
	return ports[:min(len(ports), shown)]
}
