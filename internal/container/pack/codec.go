// Package pack turns the state of an idle connection into a short string, and back.
//
// A struct lists its fields once, in a method that takes a Codec. The Codec reads
// them when it packs and sets them when it unpacks, so the two cannot disagree.
// A field that is zero takes one bit.
package pack

import "encoding/binary"

// Packed is what a Codec has packed. It can be unpacked any number of times, by the same Codec.
type Packed struct {
	octets string
	kept   *keptPointer
}

// Codec packs or unpacks one thing at a time. The zero value is ready.
type Codec struct {
	pass
	written []byte
	// common holds what Common has been given.
	common []any
}

// pass is what each packing or unpacking starts anew.
type pass struct {
	unpacking bool
	refused   bool
	unread    string

	// Flags share an octet, which stands where the first of them was needed.
	flagsAt  int  // while packing
	flags    byte // while unpacking
	nextFlag byte // a mask, or 0 if the octet is used up

	// firstKept is the head of the list while packing, and what is left of it while unpacking.
	firstKept, lastKept *keptPointer
	keptSize            int

	// Each of these is packed as its distance from the one before.
	frame     uint64
	time      int64
	sequences [2]uint32
}

// StartPacking begins to read fields. Finish returns the result.
func (c *Codec) StartPacking() {
	c.pass = pass{}
	c.written = c.written[:0]
}

// Finish returns what was packed, unless something has called Refuse.
func (c *Codec) Finish() (packed Packed, ok bool) {
	if c.refused {
		return Packed{}, false
	}
	return Packed{octets: string(c.written), kept: c.firstKept}, true
}

// StartUnpacking begins to set fields, in the order in which they were packed. It may stop anywhere.
func (c *Codec) StartUnpacking(packed Packed) {
	c.pass = pass{unpacking: true, unread: packed.octets, firstKept: packed.kept}
}

// Unpacking reports whether fields are set, and not read.
func (c *Codec) Unpacking() bool { return c.unpacking }

// Refuse says that what is being packed must stay as it is.
func (c *Codec) Refuse() { c.refused = true }

// Size is about the memory of all that was packed so far.
func (c *Codec) Size() int {
	const rounding = 16 // the allocator adds about a sixteenth
	return len(c.written) + len(c.written)/rounding + c.keptSize
}

// Has packs a condition, such as that a pointer is set, and returns it as it was then.
func (c *Codec) Has(condition bool) bool {
	if c.nextFlag == 0 {
		c.startFlags()
	}
	mask := c.nextFlag
	c.nextFlag <<= 1
	if c.unpacking {
		return c.flags&mask != 0
	}
	if condition {
		c.written[c.flagsAt] |= mask
	}
	return condition
}

func (c *Codec) startFlags() {
	c.nextFlag = 1
	if c.unpacking {
		c.flags = c.unread[0]
		c.unread = c.unread[1:]
		return
	}
	c.flagsAt = len(c.written)
	c.written = append(c.written, 0)
}

// unsigned packs a number as a varint, and returns it as it was then.
func (c *Codec) unsigned(n uint64) uint64 {
	switch {
	case !c.Has(n != 0):
		return 0
	case c.unpacking:
		return c.readVarint()
	}
	c.written = binary.AppendUvarint(c.written, n)
	return n
}

// readVarint is binary.Uvarint for a string.
func (c *Codec) readVarint() (n uint64) {
	const bitsPerOctet, more = 7, 0x80
	for i := 0; ; i++ {
		octet := c.unread[i]
		n |= uint64(octet&^more) << (i * bitsPerOctet)
		if octet&more == 0 {
			c.unread = c.unread[i+1:]
			return n
		}
	}
}

// signed is unsigned with the sign in the lowest bit, so that -1 is as short as 1.
func (c *Codec) signed(n int64) int64 {
	const signShift = 63
	folded := c.unsigned(uint64(n<<1 ^ n>>signShift))
	return int64(folded>>1) ^ -int64(folded&1)
}
