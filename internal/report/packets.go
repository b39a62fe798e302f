package report

import "github.com/tpktdump/tpktdump/reassembly"

// Packets keeps what the report learns from single packets: what ARP says, and
// when each frame came. The zero value is empty.
type Packets struct {
	arp   arpTable
	clock frameClock
}

// Add takes the next packet, of any kind.
func (p *Packets) Add(packet *reassembly.Packet) {
	p.clock.add(packet.Frame, packet.Time)
	if packet.Carrier == reassembly.ARP {
		p.arp.add(packet)
	}
}
