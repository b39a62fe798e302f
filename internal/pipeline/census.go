package pipeline

import "github.com/tpktdump/tpktdump/reassembly"

// maxUnreadKinds is how many different protocols, and link types, a Census tells apart.
const maxUnreadKinds = 256

// Census counts what the frames held, to tell the user when it was not what they hoped for.
type Census struct {
	frames      uint64
	filtered    uint64 // by the capture filter
	otherShards uint64
	abandoned   uint64 // IP datagrams with fragments missing
	results     [reassembly.Notice + 1]uint64

	unknownLinks map[reassembly.LinkType]uint64
	// others counts the frames of protocols that are not ours.
	others map[reassembly.Unread]uint64
	// ports counts TCP segments with data by their lower port, which is usually the server's.
	ports      [1 << 16]uint32
	tcp        uint64
	withoutTCP uint64 // OSI and X.25
	arp        uint64
}

func (c *Census) count(packet *reassembly.Packet) {
	switch packet.Carrier {
	case reassembly.TCP:
		c.tcp++
		if len(packet.Payload)+packet.Missing > 0 {
			c.ports[min(packet.SrcPort, packet.DstPort)]++
		}
	case reassembly.ARP:
		c.arp++
	case reassembly.ICMP:
	default:
		c.withoutTCP++
	}
}

func (c *Census) countUnused(result reassembly.Result, unread reassembly.Unread) {
	switch result {
	case reassembly.UnknownLink:
		c.countUnknownLink(unread.Link)
	case reassembly.Other:
		countWithin(&c.others, unread)
	default:
		c.results[result]++
	}
}

func (c *Census) countUnknownLink(link reassembly.LinkType) {
	c.results[reassembly.UnknownLink]++
	countWithin(&c.unknownLinks, link)
}

func (c *Census) unknownLinkFrames() uint64 { return c.results[reassembly.UnknownLink] }

// countWithin counts a key, unless it is new and the map is at its limit.
func countWithin[K comparable](counts *map[K]uint64, key K) {
	if *counts == nil {
		*counts = map[K]uint64{}
	}
	if len(*counts) < maxUnreadKinds || (*counts)[key] > 0 {
		(*counts)[key]++
	}
}
