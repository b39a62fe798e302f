package reassembly

// origin is what a Chunk tells of the segment that it came from.
type origin struct {
	frame     uint64
	time      int64
	clockStep int64
	ack       uint32
	flags     Flags
}

func originOf(p *Packet) origin {
	return origin{frame: p.Frame, time: p.Time, clockStep: p.ClockStep, ack: p.Ack, flags: p.Flags}
}

// receive handles a segment that is not a reset.
func (t *Table) receive(c *Conn, p *Packet, from int) {
	own, peer := c.directions(from)
	if p.has(SYN) {
		own.startAtSYN(p.dataStart())
		own.windowShift = p.windowShift
		peerSentOnlyACKs := peer.seen && !peer.started
		if p.has(ACK) && !peerSentOnlyACKs {
			peer.startAtSYN(p.Ack)
		}
	}
	if own.update(p) {
		c.lastSender = uint8(from)
		// This may answer what waits in the other direction, which must then come first.
		t.skipAcknowledged(c, from^1)
	}
	if p.length() > 0 && !c.ignored {
		own.start(p.dataStart())
		t.place(c, p, from)
	}
}

// place delivers a segment's data, or lets it wait.
func (t *Table) place(c *Conn, p *Packet, from int) {
	data := p.Payload
	cut := p.Missing
	ahead := distance(c.halves[from].next, p.dataStart())
	if ahead < 0 {
		old := -ahead
		if old >= int64(p.length()) {
			return
		}
		data = data[min(int(old), len(data)):]
		cut = p.length() - int(old) - len(data)
		ahead = 0
	}
	origin := originOf(p)
	if ahead > 0 || c.waiting(from) != nil {
		t.wait(c, from, ahead, data, cut, &origin)
		return
	}
	// The assembler costs more than all else together, so a segment in order goes past it.
	t.chunk = Chunk{Data: data, Cut: cut}
	t.deliver(c, from, &origin)
}

// deliver completes t.chunk and hands it to the stream.
func (t *Table) deliver(c *Conn, from int, o *origin) {
	own, peer := c.directions(from)
	chunk := &t.chunk
	chunk.From = from
	chunk.Frame = o.frame
	chunk.Time = o.time
	chunk.ClockStep = o.clockStep
	chunk.Flags = o.flags
	chunk.Ahead = o.flags&ACK != 0 && peer.behind(o.ack)
	if chunk.Gap > 0 {
		c.noteSkipped(from, chunk.Gap, o.time)
	}
	own.next += uint32(chunk.Gap) + uint32(len(chunk.Data)+chunk.Cut)
	if !c.ignored {
		c.stream.Receive(chunk)
	}
}

// finish gives up every hole of a direction, also one that only a later empty segment reveals.
func (t *Table) finish(c *Conn, from int) {
	for c.waiting(from) != nil {
		t.skipHole(c.waiting(from), false)
	}
	own, peer := c.directions(from)
	end := own.reached
	if own.finished() {
		end = own.fin
	}
	missing := distance(own.next, end)
	// One octet may be a FIN that was not captured, or a keep-alive's.
	plausible := missing > 1 && missing < far
	wasSent := own.finished() || peer.acking && own.behind(peer.ack)
	if own.started && plausible && wasSent {
		t.chunk = Chunk{Gap: missing}
		t.deliver(c, from, &origin{frame: c.LastFrame, time: c.LastTime, clockStep: c.LastClockStep})
	}
}
