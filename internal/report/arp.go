package report

import (
	"cmp"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// maxARPAddresses is how many addresses are followed as senders, and how many as targets.
	maxARPAddresses = 16384
	// minARPRequests is how many requests with no reply are more than one that the capture missed.
	minARPRequests = 3
	// A host that gets no reply asks again within longestRetry. One that only refreshes its cache waits longer.
	longestRetry = int64(12 * time.Second)
)

// arpTable follows who claims which address, and who is asked for in vain. The zero value is empty.
type arpTable struct {
	claims map[vlanAddress]*claims
	sought map[vlanAddress]*search
	// dropped counts the packets of addresses for which there was no room.
	dropped uint64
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
	// again is the frame in which the first claimed it again soon after the second, or 0.
	again uint64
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
	delete(a.sought, vlanAddress{message.Sender, p.VLAN})
	if !message.Reply && message.Target != message.Sender {
		a.addRequest(p, &message)
	}
}

func (a *arpTable) addClaim(p *reassembly.Packet, message *reassembly.ARPMessage) {
	key := vlanAddress{message.Sender, p.VLAN}
	c := a.claims[key]
	if c == nil {
		if len(a.claims) >= maxARPAddresses {
			a.dropped++
			return
		}
		c = &claims{macs: [2][6]byte{message.SenderMAC}}
		a.claims[key] = c
	}
	switch {
	case message.SenderMAC == c.macs[0]:
		c.seen[0].add(p)
		// After a long time it is a failover that has been taken back.
		contested := c.seen[1].count > 0 && p.Time-c.seen[1].last <= related
		if contested && c.again == 0 {
			c.again = p.Frame
		}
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
	if s.count < minARPRequests && p.Time-s.last > longestRetry {
		*s = search{asker: message.Sender}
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

// unanswered returns the addresses that were asked for and not heard again. The table is empty, and joins a scan.
func (a *arpTable) unanswered(table *problemTable) []*Problem {
	for _, target := range sortedAddresses(a.sought) {
		s := a.sought[target]
		if s.count < minARPRequests {
			continue
		}
		ends := &record.Ends{Flow: s.frames[0]}
		ends.Side[record.Client].Address = []byte(s.asker.String())
		ends.Side[record.Server].Address = []byte(target.ip.String())
		table.add(&Flow{ends: ends, start: s.first, end: s.last, activity: &noActivity}, &record.Diagnosis{
			Cause:  cause.Unreachable,
			Health: record.Failed,
			Text: fmt.Sprintf("%s asked for %s by ARP %d times in %s, and the capture has no reply, so no connection could start.",
				s.asker, target.ip, s.count, cause.Span(s.last-s.first)),
			Advice: "Check that the device is on, plugged into this network and has that address. A capture at another host would miss the reply.",
			Frames: s.frames,
		})
	}
	problems := table.list()
	rank(problems)
	for _, p := range problems { // what the table took for flows are none
		p.Since = p.Start
		p.Flows = 0
		p.FirstFlow = 0
		p.Proof = nil
		p.proof = nil
	}
	return problems
}

// duplicates returns a problem for each end of a flow whose address two devices claim.
func (a *arpTable) duplicates(devices *deviceTable, known []*Problem) []*Problem {
	var problems []*Problem
	failing := byServer(known)
	for _, key := range sortedAddresses(a.claims) {
		c := a.claims[key]
		if c.seen[1].count == 0 {
			continue
		}
		address := key.ip.String()
		device := devices.devices[address]
		isEnd := device != nil || failing[address] != nil
		contested := isEnd && c.again != 0
		// One change of MAC address that harms nothing is a failover or a spare part.
		harmful := device != nil && c.brokeConnection(device)
		if contested || harmful {
			problems = append(problems, c.problem(address))
		}
	}
	return problems
}

// brokeConnection reports whether a flow that was up when the second device appeared was then reset.
func (c *claims) brokeConnection(device *Device) bool {
	appeared := c.seen[1].first
	return slices.ContainsFunc(device.Connections, func(s Span) bool {
		reset := s.Cause == cause.PeerRestarted || s.Cause == cause.ForeignReset
		return reset && s.Start <= appeared && appeared <= s.End && s.End <= appeared+related
	})
}

func (c *claims) problem(address string) *Problem {
	owner, newcomer := &c.seen[0], &c.seen[1]
	p := &Problem{Server: address, Start: newcomer.first, Since: newcomer.first, End: max(owner.last, newcomer.last)}
	p.first = occurrence{frame: newcomer.frames[0], start: p.Start, end: p.End}
	p.Diagnosis = record.Diagnosis{
		Cause:   cause.DuplicateAddress,
		Health:  record.Failed,
		Suspect: record.SuspectNetwork,
		Text: fmt.Sprintf("Two devices claim %s in ARP: %s, and from frame %d also %s.",
			address, net.HardwareAddr(c.macs[0][:]), newcomer.frames[0], net.HardwareAddr(c.macs[1][:])),
		Advice: "Find the second one by its MAC address in the switches' tables, and give it another address.",
		Frames: cause.Proof([]uint64{owner.frames[0], newcomer.frames[0], c.again}),
	}
	if owner.last < newcomer.first {
		p.Text += " The first is not heard again, so the second may be its stand-by or its replacement."
		p.Advice = "Find the second one by its MAC address in the switches' tables. Unless it is meant to take over, give it another address."
	}
	return p
}
