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

// The EtherTypes of ARP, and of a substation's process bus.
const (
	etherARP           = 0x0806
	etherGOOSE         = 0x88b8
	etherSampledValues = 0x88ba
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
	ports := c.busiestPorts()
	switch {
	case c.frames == 0:
		return "nothing to decode: there are no frames"
	case c.filtered == c.frames:
		return found + `: the capture filter let none through; as in tcpdump, tagged frames need "vlan and ..."`
	case c.tcp+c.withoutTCP == 0 && c.otherShards > 0:
		return found + ": all host pairs belong to other shards"
	case c.processBusFrames() > c.tcp:
		return found + ": it holds " + listProtocols(c.commonestOthers()) + ". tpktdump reads IEC 61850's MMS on TCP port 102; " +
			"GOOSE and sampled values are multicasts with no connection, and Wireshark shows them"
	case c.tcp == 0:
		return found + ", and no TCP either" + c.explainNoTCP()
	case len(ports) == 0:
		return found + ": its " + counted(c.tcp, "TCP segment") + " carried no data"
	default:
		return fmt.Sprintf("%s; the busiest TCP ports: %s. If one is yours, try -d tcp.port==%d,tpkt (or xot, yellowbook)",
			found, c.listPorts(ports), ports[0])
	}
}

func (c *Census) explainNoTCP() string {
	const mirrorAdvice = "; check that the capture point sees the traffic (a switch needs a mirror port)"
	others := c.commonestOthers()
	if len(others) == 0 {
		return mirrorAdvice
	}
	held := ": it holds " + listProtocols(others)
	if slices.ContainsFunc(others, func(other protocolCount) bool { return other.encrypted }) {
		return held + "; capture where the traffic is in the clear"
	}
	return held + mirrorAdvice
}

func (c *Census) processBusFrames() (frames uint64) {
	for protocol, count := range c.others {
		if protocol.EtherType == etherGOOSE || protocol.EtherType == etherSampledValues {
			frames += count
		}
	}
	return frames
}

// protocolCount is the frames of a protocol that is not ours.
type protocolCount struct {
	name      string
	frames    uint64
	encrypted bool
}

func (c *Census) commonestOthers() []protocolCount {
	var others []protocolCount
	arpFrames := c.arp
	for protocol, frames := range c.others {
		if protocol.EtherType == etherARP {
			arpFrames += frames
			continue
		}
		others = append(others, protocolCount{name: protocol.String(), frames: frames, encrypted: protocol.Encrypted})
	}
	if arpFrames > 0 {
		others = append(others, protocolCount{name: "ARP (EtherType 0x0806)", frames: arpFrames})
	}
	slices.SortFunc(others, func(a, b protocolCount) int {
		return cmp.Or(cmp.Compare(b.frames, a.frames), strings.Compare(a.name, b.name))
	})
	return others[:min(len(others), listed)]
}

func listProtocols(others []protocolCount) string {
	var parts []string
	for _, other := range others {
		parts = append(parts, counted(other.frames, "frame")+" of "+other.name)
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
