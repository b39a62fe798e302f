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

// listed is how many ports or protocols a message names.
const listed = 3

// The traffic of a substation's process bus, and ARP.
var (
	goose         = reassembly.Unread{Layer: reassembly.LayerEther, Number: 0x88b8}
	sampledValues = reassembly.Unread{Layer: reassembly.LayerEther, Number: 0x88ba}
	arp           = reassembly.Unread{Layer: reassembly.LayerEther, Number: 0x0806}
)

func counted(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// UnknownLinks lists the link types that could not be read, with their counts of frames.
func (c *Census) UnknownLinks() string {
	var parts []string
	for _, link := range slices.Sorted(maps.Keys(c.unknownLinks)) {
		parts = append(parts, fmt.Sprintf("%s of link type %v", counted(c.unknownLinks[link], "frame"), link))
	}
	return strings.Join(parts, ", ")
}

// Unreadable returns an error if there were frames, but none of a known link type.
func (c *Census) Unreadable() error {
	unknown := c.unknownLinkFrames()
	if unknown == 0 || unknown < c.frames-c.filtered {
		return nil
	}
	return errors.New("cannot read or filter its " + c.UnknownLinks() + "; capture on the network interface instead")
}

// Warnings lists the frames that may have mattered but could not be used.
func (c *Census) Warnings() (warnings []string) {
	if len(c.unknownLinks) > 0 && c.Unreadable() == nil {
		warnings = append(warnings, "skipped "+c.UnknownLinks()+", which cannot be read or filtered")
	}
	for _, skipped := range []struct {
		count     uint64
		noun, why string
	}{
		{c.results[reassembly.TooDeep], "frame", "with too many tunnels or tags, one inside the other"},
		{c.results[reassembly.Damaged], "frame", "with cut or impossible link, IP or TCP headers"},
		{c.abandoned, "IP datagram", "whose fragments were not all there"},
	} {
		if skipped.count > 0 {
			warnings = append(warnings, "skipped "+counted(skipped.count, skipped.noun)+" "+skipped.why)
		}
	}
	return warnings
}

// Explain says what was there instead, when no PDU was decoded, and what to try.
func (c *Census) Explain() string {
	found := "no TPKT, COTP or XOT in " + counted(c.frames, "frame")
	others := c.commonestOthers()
	ports := c.busiestPorts()
	switch {
	case c.frames == 0:
		return "nothing to decode: there are no frames"
	case c.filtered == c.frames:
		return found + `: the capture filter let none through; as in tcpdump, tagged frames need "vlan and ..."`
	case c.tcp+c.withoutTCP == 0 && c.otherShards > 0:
		return found + ": all host pairs belong to other shards"
	case c.others[goose]+c.others[sampledValues] > c.tcp:
		return found + ": it holds " + c.listOthers(others) + ". tpktdump reads IEC 61850's MMS on TCP port 102; " +
			"GOOSE and sampled values are multicasts with no connection, and Wireshark shows them"
	case c.tcp == 0:
		return found + ", and no TCP either" + c.explainNoTCP(others)
	case len(ports) == 0:
		return found + ": its " + counted(c.tcp, "TCP segment") + " carried no data"
	default:
		return fmt.Sprintf("%s; the busiest TCP ports: %s. If one is yours, try -d tcp.port==%d,tpkt (or xot, yellowbook)",
			found, c.listPorts(ports), ports[0])
	}
}

func (c *Census) explainNoTCP(others []reassembly.Unread) string {
	const mirrorAdvice = "; check that the capture point sees the traffic (a switch needs a mirror port)"
	if len(others) == 0 {
		return mirrorAdvice
	}
	held := ": it holds " + c.listOthers(others)
	if slices.ContainsFunc(others, func(u reassembly.Unread) bool { return u.Encrypted }) {
		return held + "; capture where the traffic is in the clear"
	}
	return held + mirrorAdvice
}

func (c *Census) framesOf(protocol reassembly.Unread) uint64 {
	if protocol == arp {
		return c.arp + c.others[arp]
	}
	return c.others[protocol]
}

func (c *Census) commonestOthers() []reassembly.Unread {
	others := slices.Collect(maps.Keys(c.others))
	if c.arp > 0 && c.others[arp] == 0 {
		others = append(others, arp)
	}
	slices.SortFunc(others, func(a, b reassembly.Unread) int {
		return cmp.Or(cmp.Compare(c.framesOf(b), c.framesOf(a)), strings.Compare(a.String(), b.String()))
	})
	return others[:min(len(others), listed)]
}

func (c *Census) listOthers(others []reassembly.Unread) string {
	var parts []string
	for _, protocol := range others {
		parts = append(parts, counted(c.framesOf(protocol), "frame")+" of "+protocol.String())
	}
	return strings.Join(parts, ", ")
}

func (c *Census) busiestPorts() []int {
	var ports []int
	for port := range c.ports {
		if c.ports[port] > 0 {
			ports = append(ports, port)
		}
	}
	slices.SortStableFunc(ports, func(a, b int) int { return cmp.Compare(c.ports[b], c.ports[a]) })
	return ports[:min(len(ports), listed)]
}

func (c *Census) listPorts(ports []int) string {
	var parts []string
	for _, port := range ports {
		parts = append(parts, fmt.Sprintf("%d (%s)", port, counted(uint64(c.ports[port]), "segment")))
	}
	return strings.Join(parts, ", ")
}
