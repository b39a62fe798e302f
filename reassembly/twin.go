package reassembly

// maxTwins is the most connections with the same ends on different networks.
const maxTwins = 256

// choose picks the connection of a segment from c and its twins, or returns nil.
// The network tells twins apart. Where it is a new one, as when a mirror port
// tags one direction or shows each frame on two VLANs, the sequence numbers decide.
func (c *Conn) choose(p *Packet, flipped bool) *Conn {
	for twin := c; twin != nil; twin = twin.twin {
		if own := &twin.halves[twin.sender(flipped)]; own.seen && (own.network == p.Network || own.alias == p.Network) {
			return twin
		}
	}
	var fitting *Conn
	for twin := c; twin != nil; twin = twin.twin {
		from := twin.sender(flipped)
		own, peer := &twin.halves[from], &twin.halves[from^1]
		switch {
		case !own.seen && peer.network == p.Network:
			return twin
		case !own.seen && twin.fits(p, from, near) || own.seen && own.hasSent(p):
			fitting = twin
		}
	}
	if fitting != nil {
		fitting.halves[fitting.sender(flipped)].alias = p.Network
	}
	return fitting
}

// hasSent reports whether a segment repeats one of this direction, or is just the next.
func (h *half) hasSent(p *Packet) bool {
	if p.Flags&SYN != 0 {
		return h.started && h.first == p.Seq+1
	}
	known := int64(0)
	if h.started {
		known = min(h.offset+int64(int32(h.reached-h.next)), near)
	}
	behind := int64(int32(h.reached - p.Seq))
	return behind >= 0 && behind <= known && (!h.acking || within(p.Ack, h.ack, near))
}
