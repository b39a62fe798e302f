package x25

// cursor reads a packet from its start to its end, and holds the only bounds check.
type cursor struct {
	rest    []byte
	missing int // octets after rest that were sent but not captured

	cut   bool   // a read needed octets that were not captured
	fault string // a read needed octets that were not sent
}

// take reads n octets. If they were never sent, the packet has that fault.
func (c *cursor) take(n int, fault string) (octets []byte, ok bool) {
	switch {
	case n <= len(c.rest):
		octets = c.rest[:n]
		c.rest = c.rest[n:]
		return octets, true
	case n <= c.unread():
		c.cut = true
	default:
		c.fault = fault
	}
	return nil, false
}

// unread counts the octets that are left of the packet as it was sent.
func (c *cursor) unread() int { return len(c.rest) + c.missing }

func (c *cursor) atEnd() bool { return c.unread() == 0 }

func (c *cursor) expectEnd() {
	if !c.atEnd() {
		c.fault = "octets follow where it should end"
	}
}
