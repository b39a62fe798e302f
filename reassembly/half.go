package reassembly

// half is one direction of a connection. Sequence numbers wrap, so what must
// be ordered is kept as an offset into the stream.
type half struct {
	offset   int64  // octets delivered or given up
	next     uint32 // the sequence number at offset
	first    uint32 // the sequence number at offset 0
	reached  uint32 // the highest sequence number that this end has used
	fin      uint32 // the sequence number of its FIN
	ack      uint32 // its highest acknowledgement
	firstAck uint32
	// network is that of its first segment, and alias another on which it was seen.
	network, alias uint32

	controls  Flags // which of SYN, FIN and RST it has sent
	seen      bool
	started   bool // next is known
	fromStart bool
	acking    bool // ack is known

	waiting *waiting // nil unless there is a hole
}

func (h *half) start(seq uint32, fromStart bool) {
	if !h.started {
		h.started, h.first, h.next = true, seq, seq
	}
	h.fromStart = h.fromStart || fromStart && h.first == seq
}

func (h *half) advance(octets int64) {
	h.offset += octets
	h.next += uint32(octets)
}

func (h *half) completeFor(peer *half) bool {
	return h.controls&FIN != 0 && (!h.started || h.next == h.fin) && peer.acking && peer.ack == h.fin+1
}

// behind reports whether an acknowledgement covers octets that were not delivered.
func (h *half) behind(ack uint32) bool {
	if !h.started {
		return !h.seen || int32(ack-h.reached) > 0
	}
	unseen := int32(ack - h.next)
	return unseen > 1 || unseen == 1 && (h.controls&FIN == 0 || h.fin != h.next)
}

// receive handles a segment that is not a reset.
func (t *Table) receive(c *Conn, p *Packet, from int) {
	own, peer := &c.halves[from], &c.halves[from^1]
	seq, length := p.Seq, len(p.Payload)+p.Missing
	if p.Flags&SYN != 0 {
		seq++
		own.start(seq, true)
		if p.Flags&ACK != 0 && (peer.started || !peer.seen) {
			peer.start(p.Ack, true)
		}
	}
	if end := seq + uint32(length); int32(end-own.reached) > 0 {
		own.reached = end
	}
	if p.Flags&FIN != 0 {
		own.fin = seq + uint32(length)
	}
	if p.Flags&ACK != 0 && (!own.acking || int32(p.Ack-own.ack) > 0) {
		if !own.acking {
			own.firstAck = p.Ack
		}
		own.acking, own.ack = true, p.Ack
		if peer.waiting != nil {
			t.skipAcknowledged(c, from^1)
		}
	}
	if length > 0 && !c.ignored {
		own.start(seq, false)
		t.place(c, p, from, int64(int32(seq-own.next)))
	}
}

// place delivers a segment that starts that far from the next octet, or lets it wait.
func (t *Table) place(c *Conn, p *Packet, from int, distance int64) {
	own := &c.halves[from]
	data, cut := p.Payload, p.Missing
	if distance < 0 {
		old := int(min(-distance, int64(len(data))))
		data, cut, distance = data[old:], int(max(int64(cut)+distance+int64(old), 0)), 0
		if len(data)+cut == 0 {
			return
		}
	}
	origin := origin{frame: p.Frame, time: p.Time, clockStep: p.ClockStep, ack: p.Ack, flags: p.Flags}
	if distance > 0 || own.waiting != nil {
		t.wait(c, from, own.offset+distance, data, cut, origin)
		return
	}
	// The assembler costs more than all else together, so a segment in order goes past it.
	t.chunk = Chunk{Data: data, Cut: cut}
	t.deliver(c, from, &origin)
}

// origin is what a Chunk tells of the segment that it came from.
type origin struct {
	frame     uint64
	time      int64
	clockStep int64
	ack       uint32
	flags     Flags
}

// deliver completes t.chunk and hands it to the stream.
func (t *Table) deliver(c *Conn, from int, o *origin) {
	chunk := &t.chunk
	chunk.From, chunk.Frame, chunk.Time, chunk.Flags = from, o.frame, o.time, o.flags
	chunk.ClockStep = o.clockStep
	chunk.Ahead = o.flags&ACK != 0 && c.halves[from^1].behind(o.ack)
	c.halves[from].advance(chunk.Gap + int64(len(chunk.Data)+chunk.Cut))
	if !c.ignored {
		c.stream.Receive(chunk)
	}
}

// finish gives up every hole of a direction, also one that only a later empty segment reveals.
func (t *Table) finish(c *Conn, from int) {
	own, peer := &c.halves[from], &c.halves[from^1]
	for own.waiting != nil {
		t.skipHole(c, from, false)
	}
	end := own.reached
	if own.controls&FIN != 0 {
		end = own.fin
	}
	// One octet may be a FIN that was not captured, or a keep-alive's.
	missing := int32(end - own.next)
	if own.started && missing > 1 && missing < far && (own.controls&FIN != 0 || peer.acking && own.behind(peer.ack)) {
		t.chunk = Chunk{Gap: int64(missing)}
		t.deliver(c, from, &origin{frame: c.LastFrame, time: c.LastTime})
	}
}
