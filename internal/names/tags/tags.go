// Package tags reads lists that give names and types to S7 addresses.
package tags

import (
	"cmp"
	"slices"
)

// Area is a memory area of the CPU. The values are those on the wire.
type Area uint16

// The areas that a tag can lie in.
const (
	Counters         Area = 0x1c
	Timers           Area = 0x1d
	PeripheralInputs Area = 0x80
	Inputs           Area = 0x81
	Outputs          Area = 0x82
	Flags            Area = 0x83
	DataBlock        Area = 0x84
	// PeripheralOutputs has the same code on the wire as PeripheralInputs: a write reaches the one, a read the other.
	PeripheralOutputs Area = 0x180
)

// BitsPerTimer is the room that each timer or counter takes in its area.
const BitsPerTimer = 16

// Address is the place of one bit.
type Address struct {
	Area Area
	DB   int // 0 outside data blocks
	Bit  int // from the start of the area or block
}

func compareAddresses(a, b Address) int {
	return cmp.Or(cmp.Compare(a.Area, b.Area), cmp.Compare(a.DB, b.DB), cmp.Compare(a.Bit, b.Bit))
}

// Tag names one value.
type Tag struct {
	Name string
	Address
	Type Type
	// Size is in octets, and 0 for a BOOL. That of a string includes its header.
	Size int
}

// List holds the tags of one file.
type List struct {
	tags []Tag // by address
}

// Starting returns the tags that start within so many bits from an address. The list may be nil.
func (l *List) Starting(from Address, bits int) []Tag {
	if l == nil {
		return nil
	}
	end := from
	end.Bit += bits
	return l.tags[l.position(from):l.position(end)]
}

func (l *List) position(address Address) int {
	index, _ := slices.BinarySearchFunc(l.tags, address, func(tag Tag, address Address) int {
		return compareAddresses(tag.Address, address)
	})
	return index
}
