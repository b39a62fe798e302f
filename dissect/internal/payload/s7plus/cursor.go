package s7plus

// A number of variable length has seven bits to an octet, the most significant
// first. The top bit says that more follow, but a ninth octet has eight bits.
const (
	moreFlag     = 0x80
	signFlag     = 0x40 // in the first octet of a signed one
	maxVarOctets = 9
)

// cursor reads octets in turn. Past their end it gives zeros, and sets failed.
type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) fail() {
	c.rest = nil
	c.failed = true
}

func (c *cursor) take(size uint64) []byte {
	if size > uint64(len(c.rest)) {
		c.fail()
		return nil
	}
	octets := c.rest[:size]
	c.rest = c.rest[size:]
	return octets
}

// fixed reads a big-endian number of so many octets.
func (c *cursor) fixed(size uint64) uint64 {
	var n uint64
	for _, octet := range c.take(size) {
		n = n<<8 | uint64(octet)
	}
	return n
}

func (c *cursor) unsigned() uint64 { return c.variable(0) }

func (c *cursor) signed() int64 {
	var sign uint64
	if len(c.rest) > 0 && c.rest[0]&signFlag != 0 {
		sign = ^sign
	}
	return int64(c.variable(sign))
}

// variable reads a number of variable length, and shifts its bits into n.
func (c *cursor) variable(n uint64) uint64 {
	for range maxVarOctets - 1 {
		octet := c.fixed(1)
		n = n<<7 | octet&^moreFlag
		if octet&moreFlag == 0 {
			return n
		}
	}
	return n<<8 | c.fixed(1)
}
