package tui

import (
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Packets gathers what no record shows: that a host never answers ARP, that two
// devices claim one address, and when a fault's frames came. The zero value is empty.
type Packets struct{ seen report.Packets }

// Add takes the capture's next packet, and does not keep it. It is not safe for concurrent use.
func (p *Packets) Add(packet *reassembly.Packet) { p.seen.Add(packet) }
