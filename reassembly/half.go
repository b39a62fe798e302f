package reassembly

// half is one direction of a connection.
type half struct {
	first    uint32 // the sequence number at which its stream starts
	next     uint32 // the sequence number of the next octet to deliver
	reached  uint32 // the highest sequence number that this end has used
	fin      uint32 // the sequence number of its FIN
	ack      uint32 // its highest acknowledgement
	firstAck uint32
	// network is that of its first segment, and otherNetwork another on which it was seen.
	network, otherNetwork uint32

	last lastSegment

	largestWindow uint16 // that it has offered, not scaled
	windowShift   uint8  // from its SYN
	controls      Flags  // which of SYN, FIN and RST it has sent
	seen          bool
	started       bool // first and next are known
	fromStart     bool
	acking        bool // ack is known
}

// begin takes the first segment of the direction.
func (h *half) begin(p *Packet) {
	h.seen = true
	h.network = p.Network
	h.otherNetwork = p.Network
	h.reached = p.Seq
}

// start fixes where the stream starts, unless that is known already.
func (h *half) start(seq uint32) {
	if !h.started {
		h.started = true
		h.first = seq
		h.next = seq
	}
}

// startAtSYN is start for the number that follows a SYN.
func (h *half) startAtSYN(seq uint32) {
	h.start(seq)
	if h.first == seq {
		h.fromStart = true
	}
}

// update takes the numbers of a segment that is no reset, and reports whether it has new data.
func (h *half) update(p *Packet) (newData bool) {
	end := p.dataEnd()
	if before(h.reached, end) {
		h.reached = end
		newData = p.length() > 0
	}
	if p.has(FIN) {
		h.fin = end
	}
	h.largestWindow = max(h.largestWindow, p.Window)
	if p.has(ACK) {
		h.acknowledge(p.Ack)
	}
	return newData
}

func (h *half) acknowledge(ack uint32) {
	switch {
	case !h.acking:
		h.acking = true
		h.firstAck = ack
		h.ack = ack
	case before(h.ack, ack):
		h.ack = ack
	}
}

// hasAcknowledged reports whether this end has acknowledged all before seq.
func (h *half) hasAcknowledged(seq uint32) bool { return h.acking && !before(h.ack, seq) }

// carried reports whether any octets were delivered or given up.
func (h *half) carried() bool { return h.next != h.first }

func (h *half) finished() bool { return h.controls&FIN != 0 }

// maySend reports whether the capture can still show new data of this direction.
func (h *half) maySend() bool { return h.seen && !h.finished() }

func (h *half) finAcknowledgedBy(peer *half) bool {
	return h.finished() && peer.acking && peer.ack == h.fin+1
}

func (h *half) reachedFIN() bool { return !h.started || h.next == h.fin }

// behind reports whether an acknowledgement covers octets that were not delivered.
func (h *half) behind(ack uint32) bool {
	if !h.started {
		return !h.seen || before(h.reached, ack)
	}
	unseen := distance(h.next, ack)
	if unseen == 1 && h.finished() && h.fin == h.next {
		return false // it is the FIN
	}
	return unseen > 0
}
