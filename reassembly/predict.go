package reassembly

// This file is the fast path of Table.Add, after TCP's own header prediction. Nearly
// every segment is just the next of a connection that is open and has no hole.

// isPredicted reports whether a segment brings the next data, or only a new acknowledgement.
func (c *Conn) isPredicted(p *Packet, from int) bool {
	own, peer := c.directions(from)
	isPlain := p.Flags&(SYN|FIN|RST|ACK) == ACK
	isOpen := (own.controls|peer.controls)&(FIN|RST) == 0 && !c.ended
	if !isPlain || !isOpen || !own.acking || p.Seq != own.reached || c.hasHole() {
		return false
	}
	if p.length() == 0 {
		return before(own.ack, p.Ack)
	}
	allDelivered := own.started && own.next == p.Seq
	return allDelivered || c.ignored
}

func (c *Conn) hasHole() bool { return c.rare != nil && c.rare.waiting != [2]*waiting{} }

// takePredicted does what take does with such a segment.
func (t *Table) takePredicted(c *Conn, p *Packet, from int) Stream {
	stream := c.stream
	own, _ := c.directions(from)
	own.last.remember(p, signatureOf(p), false)
	if observer, ok := stream.(Observer); ok && !c.ignored {
		observer.Observe(p, from, Ordinary)
	}
	c.Frames++
	c.noteTime(p)
	own.largestWindow = max(own.largestWindow, p.Window)
	own.acknowledge(p.Ack)

	if p.length() > 0 {
		own.reached += uint32(p.length())
		c.lastSender = uint8(from)
		if !c.ignored {
			t.deliverWhole(c, p, from)
		}
	}
	t.fileAs(c, c.openStage())
	return stream
}

// deliverWhole is deliver for a whole segment with no gap before it.
func (t *Table) deliverWhole(c *Conn, p *Packet, from int) {
	own, peer := c.directions(from)
	own.next = own.reached
	chunk := &t.chunk
	chunk.From = from
	chunk.Frame = p.Frame
	chunk.Time = p.Time
	chunk.ClockStep = p.ClockStep
	chunk.Gap = 0
	chunk.Data = p.Payload
	chunk.Cut = p.Missing
	chunk.Flags = p.Flags
	chunk.Ahead = peer.behind(p.Ack)
	chunk.Conflict = false
	chunk.Crowded = false
	c.stream.Receive(chunk)
}
