package s7plus

import "strconv"

// The areas that hold the program's variables.
const (
	firstImageArea = 0x50
	lastImageArea  = 0x54
	// A data block has this in the top half of its area, and its number in the other.
	dataBlockArea = 0x8a0e
)

var imagePrefixes = [...]string{"I", "Q", "M", "C", "T"}

// absoluteAccess, as the first id of a path, is followed by an offset, a size and perhaps a bit.
const absoluteAccess = 3

// address is where an item lies: an area and a path of ids in it. The names
// that the ids stand for are known only to the project and the CPU.
type address struct {
	area uint64
	// path has depth ids, of which the first is the part of the area.
	path  cursor
	depth uint64
}

// nextAddress reads one address.
func (c *cursor) nextAddress() address {
	var a address
	c.unsigned() // the checksum of the symbol
	a.area = c.unsigned()
	a.depth = c.unsigned()
	a.path = *c
	for i := uint64(0); i < a.depth && !c.failed; i++ {
		c.unsigned()
	}
	return a
}

func (a *address) inImage() bool { return a.area >= firstImageArea && a.area <= lastImageArea }
func (a *address) inBlock() bool { return a.area>>16 == dataBlockArea }

// isVariable reports whether the item is one of the program's variables, and not an attribute of the CPU.
func (a *address) isVariable() bool { return a.inImage() || a.inBlock() }

// appendName writes DB1/10/2 for a path of ids, and DB1.DBX4.0 for the first bit of an absolute address.
func (a *address) appendName(text []byte) []byte {
	switch {
	case a.inImage():
		text = append(text, imagePrefixes[a.area-firstImageArea]...)
	case a.inBlock():
		text = strconv.AppendUint(append(text, "DB"...), uint64(uint16(a.area)), 10)
	default:
		text = strconv.AppendUint(append(text, "object "...), a.area, 10)
	}
	path := a.path
	left := a.depth
	if a.isVariable() && left > 0 {
		path.unsigned() // the part of the area that holds the actual values
		left--
		if absolute, ok := a.appendAbsolute(text, path, left); ok {
			return absolute
		}
	}
	for ; left > 0 && !path.failed; left-- {
		text = strconv.AppendUint(append(text, '/'), path.unsigned(), 10)
	}
	return text
}

func (a *address) appendAbsolute(text []byte, path cursor, depth uint64) ([]byte, bool) {
	const withoutBit, withBit = 3, 4
	depthFits := depth == withoutBit || depth == withBit
	if !depthFits || path.unsigned() != absoluteAccess {
		return nil, false
	}
	if a.inBlock() {
		text = append(text, ".DBX"...)
	}
	text = strconv.AppendUint(text, path.unsigned(), 10)
	path.unsigned() // the size
	var bit uint64
	if depth == withBit {
		bit = path.unsigned()
	}
	return strconv.AppendUint(append(text, '.'), bit, 10), true
}
