package capture

import (
	"encoding/binary"
	"math/bits"
)

// byteOrder is binary.ByteOrder without the cost of an interface.
type byteOrder struct{ big bool }

var (
	littleEndian = byteOrder{big: false}
	bigEndian    = byteOrder{big: true}
)

func (o byteOrder) uint16(b []byte) uint16 {
	if o.big {
		return binary.BigEndian.Uint16(b)
	}
	return binary.LittleEndian.Uint16(b)
}

func (o byteOrder) uint32(b []byte) uint32 {
	n := binary.LittleEndian.Uint32(b)
	if o.big {
		return bits.ReverseBytes32(n)
	}
	return n
}

func (o byteOrder) uint64(b []byte) uint64 {
	if o.big {
		return binary.BigEndian.Uint64(b)
	}
	return binary.LittleEndian.Uint64(b)
}
