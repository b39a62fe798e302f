package report

import (
	"cmp"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// maxARPAddresses is how many addresses are followed as senders, and how many as targets.
	maxARPAddresses = 16384
	// minARPRequests is how many requests with no reply are more than one that the capture missed.
	minARPRequests = 3
)

// arpTable follows who claims which address, and who is asked for in vain. The zero value is empty.
type arpTable struct {
	claims map[vlanAddress]*claims
	sought map[vlanAddress]*search
}

// vlanAddress keeps apart the networks that use the same addresses.
type vlanAddress struct {
	ip   netip.Addr
	vlan uint16
}

// sightings are the first few frames of one kind, and the times of the first and the last.
type sightings struct {
	count       int
	first, last int64
	frames      []uint64
}

func (s *sightings) add(p *reassembly.Packet) {
	if s.count == 0 {
		s.first = p.Time
	}
	s.count++
	s.last = p.Time
	if len(s.frames) < cause.MaxFrames/2 {
		s.frames = append(s.frames, p.Frame)
	}
}

// claims holds the first two MAC addresses that have claimed an address.
type claims struct {
	macs [2][6]byte
	seen [2]sightings
	// alternates is set if the first claimed it again after the second.
	alternates bool
}

type search struct {
	asker netip.Addr
	sightings
}

// add takes a packet whose Carrier is ARP.
func (a *arpTable) add(p *reassembly.Packet) {
	if a.claims == nil {
		a.claims = map[vlanAddress]*claims{}
		a.sought = map[vlanAddress]*search{}
	}
	message := p.ARP()
	if !message.Sender.IsValid() || message.Sender.IsUnspecified() {
		return // a probe claims nothing (RFC 5227)
	}
	a.addClaim(p, &message)
	if !message.Reply && message.Target != message.Sender {
		a.addRequest(p, &message)
	}
}

func (a *arpTable) addClaim(p *reassembly.Packet, message *reassembly.ARPMessage) {
	key := vlanAddress{message.Sender, p.VLAN}
	c := a.claims[key]
	if c == nil {
		if len(a.claims) >= maxARPAddresses {
			return
		}
		c = &claims{macs: [2][6]byte{message.SenderMAC}}
		a.claims[key] = c
	}
	switch {
	case message.SenderMAC == c.macs[0]:
		c.seen[0].add(p)
		c.alternates = c.seen[1].count > 0
	case c.seen[1].count == 0 || message.SenderMAC == c.macs[1]:
		c.macs[1] = message.SenderMAC
		c.seen[1].add(p)
	}
}

func (a *arpTable) addRequest(p *reassembly.Packet, message *reassembly.ARPMessage) {
	key := vlanAddress{message.Target, p.VLAN}
	s := a.sought[key]
	if s == nil {
		if len(a.sought) >= maxARPAddresses {
			return
		}
		s = &search{asker: message.Sender}
		a.sought[key] = s
	}
	if s.asker == message.Sender {
		s.add(p)
	}
}

func sortedAddresses[T any](table map[vlanAddress]T) []vlanAddress {
	return slices.SortedFunc(maps.Keys(table), func(a, b vlanAddress) int {
		return cmp.Or(a.ip.Compare(b.ip), cmp.Compare(a.vlan, b.vlan))
	})
}

// addUnanswered adds the addresses that were asked for and never heard.
func (a *arpTable) addUnanswered(problems *problemTable) {
	for _, target := range sortedAddresses(a.sought) {
		s := a.sought[target]
		if s.count < minARPRequests || a.claims[target] != nil {
			continue
		}
		ends := &record.Ends{Side: [2]record.Endpoint{{Address: []byte(s.asker.String())}, {Address: []byte(target.ip.String())}}}
		problems.add(&Flow{Ends: ends, Start: s.first, End: s.last, Activity: &noActivity}, &record.Diagnosis{
			Cause:  cause.Unreachable,
			Health: record.Failed,
			Text: fmt.Sprintf("%s asked for %s by ARP %d times in %s, and the capture has no reply, so no connection could start.",
				s.asker, target.ip, s.count, cause.Span(s.last-s.first)),
			Advice: "Check that the device is on, plugged into this network and has that address. A capture at another host would miss the reply.",
			Frames: s.frames,
		})
	}
}

// duplicates returns a problem for each end of a flow whose address two devices claim.
func (a *arpTable) duplicates(devices *deviceTable, known []*Problem) []*Problem {
	var problems []*Problem
	for _, address := range sortedAddresses(a.claims) {
		c := a.claims[address]
		device := devices.devices[address.ip.String()]
		if c.seen[1].count == 0 || device == nil {
			continue
		}
		// One change of MAC address that harms nothing is a failover or a spare part.
		if c.alternates || c.brokeConnection(device) && slices.ContainsFunc(known, func(p *Problem) bool { return p.involves(device.Address) }) {
			problems = append(problems, c.problem(device.Address))
		}
	}
	return problems
}

// brokeConnection reports whether a flow that was up when the second device appeared was then reset.
func (c *claims) brokeConnection(device *Device) bool {
	appeared := c.seen[1].first
	return slices.ContainsFunc(device.Connections, func(s Span) bool {
		reset := s.Cause == cause.PeerRestarted || s.Cause == cause.ForeignReset
		return reset && s.Start <= appeared && appeared <= s.End
	})
}

func (c *claims) problem(address string) *Problem {
	p := &Problem{Server: address, Start: c.seen[1].first, End: max(c.seen[0].last, c.seen[1].last), firstEnd: c.seen[1].first}
	p.Diagnosis = record.Diagnosis{
		Cause:   cause.DuplicateAddress,
		Health:  record.Failed,
		Suspect: record.SuspectNetwork,
		Text: fmt.Sprintf("Two devices claim %s in ARP: %s, and from frame %d on %s.",
			address, net.HardwareAddr(c.macs[0][:]), c.seen[1].frames[0], net.HardwareAddr(c.macs[1][:])),
		Advice: "Find the second one by its MAC address in the switches' tables, and give it another address.",
		Frames: cause.Proof(slices.Concat(c.seen[0].frames, c.seen[1].frames)),
	}
	return p
}
