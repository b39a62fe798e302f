package reassembly

import "math/rand/v2"

// index finds connections by their ends. It chains them through Conn.next, newest
// first, which takes a tenth of the memory of a map with the ends as its key.
type index struct {
	buckets []*Conn // a power of two
	count   int
	// factors are random, so that no traffic can be made to fall into one bucket.
	factors [4]uint64
}

func newIndex() index {
	const firstSize = 64
	x := index{buckets: make([]*Conn, firstSize)}
	for i := range x.factors {
		x.factors[i] = rand.Uint64() | 1
	}
	return x
}

func (x *index) hash(address *Address, port uint16) uint64 {
	f := &x.factors
	return mix(address.low*f[0] + address.middle*f[1] + address.high*f[2] + uint64(port)*f[3])
}

// bucketOf returns the chain that holds the connections of a segment, among others.
func (x *index) bucketOf(p *Packet) *Conn {
	hash := x.hash(&p.Src, p.SrcPort) + x.hash(&p.Dst, p.DstPort)
	return x.buckets[hash&uint64(len(x.buckets)-1)]
}

func (x *index) headOf(c *Conn) **Conn {
	a, b := &c.Ends[0], &c.Ends[1]
	hash := x.hash(&a.Address, a.Port) + x.hash(&b.Address, b.Port)
	return &x.buckets[hash&uint64(len(x.buckets)-1)]
}

func (x *index) add(c *Conn) {
	x.count++
	if 2*x.count > len(x.buckets) {
		x.grow()
	}
	head := x.headOf(c)
	c.next = *head
	*head = c
}

func (x *index) remove(c *Conn) {
	for link := x.headOf(c); *link != nil; link = &(*link).next {
		if *link == c {
			*link = c.next
			c.next = nil
			x.count--
			return
		}
	}
}

// grow doubles the buckets, and keeps the order within each chain.
func (x *index) grow() {
	old := x.buckets
	x.buckets = make([]*Conn, 2*len(old))
	for _, c := range old {
		for c != nil {
			next := c.next
			c.next = nil
			tail := x.headOf(c)
			for *tail != nil {
				tail = &(*tail).next
			}
			*tail = c
			c = next
		}
	}
}

// standsAlone reports whether a connection is the newest with its ends, and has replaced all the others.
// Only then does each of its segments find nothing once it is gone, and is the order the same once it is back.
func (x *index) standsAlone(c *Conn) bool {
	reversed := [2]End{c.Ends[1], c.Ends[0]}
	passed := false
	for other := *x.headOf(c); other != nil; other = other.next {
		sameEnds := other.Ends == c.Ends || other.Ends == reversed
		replaced := passed && other.superseded
		if other == c {
			passed = true
		} else if sameEnds && !replaced {
			return false
		}
	}
	return true
}

// neitherEnd is the sender of a segment between other ends.
const neitherEnd = -1

// sender returns the index in Ends of a segment's sender, or neitherEnd.
func (c *Conn) sender(p *Packet) int {
	for from := range c.Ends {
		src, dst := &c.Ends[from], &c.Ends[from^1]
		samePorts := src.Port == p.SrcPort && dst.Port == p.DstPort
		if samePorts && src.Address.equal(&p.Src) && dst.Address.equal(&p.Dst) {
			return from
		}
	}
	return neitherEnd
}

// find returns the connection of a segment and its sender, or nil. Connections
// with the same ends are told apart by their network.
func (x *index) find(p *Packet) (*Conn, int) {
	chain := x.bucketOf(p)
	for c := chain; c != nil; c = c.next {
		from := c.sender(p)
		if from != neitherEnd && !c.superseded && c.halves[from].seenOn(p.Network) {
			return c, from
		}
	}
	return findOnNewNetwork(chain, p)
}

func (h *half) seenOn(network uint32) bool {
	return h.seen && (h.network == network || h.otherNetwork == network)
}

// findOnNewNetwork is for a direction's first segment on its network. A mirror port may
// tag only one direction, or show each frame on two VLANs: then the sequence numbers decide.
func findOnNewNetwork(chain *Conn, p *Packet) (fitting *Conn, sender int) {
	for c := chain; c != nil; c = c.next {
		from := c.sender(p)
		if from == neitherEnd || c.superseded {
			continue
		}
		own, peer := c.directions(from)
		switch {
		case c.isEarlyReset():
			if fitting == nil {
				fitting = c
				sender = from
			}
		case !own.seen && peer.network == p.Network:
			return c, from
		case !own.seen && c.fits(p, from, near), own.seen && own.repeatsOrContinues(p):
			fitting = c
			sender = from
		}
	}
	if fitting != nil {
		fitting.halves[sender].otherNetwork = p.Network
	}
	return fitting, sender
}

// repeatsOrContinues reports whether a segment repeats a recent one of this direction, or is just the next.
func (h *half) repeatsOrContinues(p *Packet) bool {
	if p.has(SYN) {
		return h.started && h.first == p.dataStart()
	}
	recent := int64(0)
	if h.started {
		recent = min(int64(h.reached-h.first), near)
	}
	behind := distance(p.Seq, h.reached)
	ackFits := !h.acking || within(p.Ack, h.ack, near)
	return behind >= 0 && behind <= recent && ackFits
}
