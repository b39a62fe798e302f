package s7

import (
	"github.com/tpktdump/tpktdump/internal/digits"
	"github.com/tpktdump/tpktdump/internal/names/tags"
)

// The ways to address an item.
const (
	anyPointer = 0x10
	dbAreas    = 0xb0 // several areas of data blocks, as WinCC asks an S7-400 for
)

// The specification of an item.
const (
	specMarker     = 0x12
	specSizeOffset = 1
	specHeaderSize = 2
	syntaxOffset   = 2

	// In an ANY pointer.
	typeOffset     = 3
	countOffset    = 4
	dbOffset       = 6
	areaOffset     = 8
	positionOffset = 9
	anyPointerSize = 12

	// In a list of data block areas, each of which has a size, a block and an offset.
	areaCountOffset = 3
	firstAreaOffset = 4
	areaDBOffset    = 1
	areaByteOffset  = 3
	areaSpecSize    = 5
)

// The memory areas.
const (
	counters     = byte(tags.Counters)
	timers       = byte(tags.Timers)
	iecCounters  = 0x1e
	iecTimers    = 0x1f
	peripheral   = byte(tags.PeripheralInputs)
	inputs       = byte(tags.Inputs)
	outputs      = byte(tags.Outputs)
	flags        = byte(tags.Flags)
	dataBlock    = byte(tags.DataBlock)
	instanceData = 0x85
	localData    = 0x86
)

// typeByte is the code of the type BYTE in an ANY pointer.
const typeByte = 2

// elementTypes holds the types of an ANY pointer whose values can be read.
var elementTypes = [256]tags.Type{
	1: tags.Bool, typeByte: tags.Byte, 3: tags.Char, 4: tags.Word, 5: tags.Int, 6: tags.DWord, 7: tags.DInt, 8: tags.Real,
	9: tags.Date, 10: tags.TimeOfDay, 11: tags.Time, 12: tags.S5Time, 14: tags.DateAndTime, 15: tags.DateAndTime,
	28: tags.Counter, 29: tags.Timer,
}

// item is a run of elements in the CPU's memory.
type item struct {
	area     byte
	typeCode byte
	db       int
	position int // in bits; for timers and counters, their number
	count    int
}

// nextSpec cuts the specification of one item from a list. It is nil if it is not all there.
func nextSpec(specs []byte) (spec, rest []byte) {
	if len(specs) <= specHeaderSize || specs[0] != specMarker {
		return nil, nil
	}
	size := specHeaderSize + int(specs[specSizeOffset])
	if size == specHeaderSize || size > len(specs) {
		return nil, nil
	}
	_, rest = cut(specs, size+size%2)
	return specs[:size], rest
}

func isAnyPointer(spec []byte) bool {
	return len(spec) == anyPointerSize && spec[syntaxOffset] == anyPointer
}

func parseAnyPointer(spec []byte) item {
	return item{
		typeCode: spec[typeOffset],
		count:    be16(spec[countOffset:]),
		db:       be16(spec[dbOffset:]),
		area:     spec[areaOffset],
		position: int(spec[positionOffset])<<16 | be16(spec[positionOffset+1:]),
	}
}

// areaSpecs returns the areas, run together, of an item that lists data block areas, or else nil.
func areaSpecs(spec []byte) []byte {
	if len(spec) < firstAreaOffset+areaSpecSize || spec[syntaxOffset] != dbAreas {
		return nil
	}
	areas := spec[firstAreaOffset:]
	count := min(int(spec[areaCountOffset]), len(areas)/areaSpecSize)
	return areas[:count*areaSpecSize]
}

func parseArea(spec []byte) item {
	return item{
		typeCode: typeByte,
		count:    int(spec[0]),
		db:       be16(spec[areaDBOffset:]),
		area:     dataBlock,
		position: be16(spec[areaByteOffset:]) * 8,
	}
}

// valueSize returns the octets that an item's value takes in an answer, or 0 if that is not known.
func valueSize(spec []byte) int {
	if isAnyPointer(spec) {
		it := parseAnyPointer(spec)
		return it.size()
	}
	size := 0
	for areas := areaSpecs(spec); len(areas) > 0; areas = areas[areaSpecSize:] {
		size += returnCodeSize + parseArea(areas).count
	}
	return size
}

func (it *item) elementType() tags.Type { return elementTypes[it.typeCode] }

// size returns the octets in the item's value, or 0 if its type is not known.
func (it *item) size() int {
	if it.elementType() == tags.Bool {
		return (it.count + 7) / 8
	}
	return it.count * it.elementType().Size()
}

func (it *item) inBlock() bool { return it.area == dataBlock || it.area == instanceData }

// numbered reports whether the item is of timers or counters, which have numbers in place of offsets.
func (it *item) numbered() bool { return it.area >= counters && it.area <= iecTimers }

// element returns one element of the item.
func (it *item) element(index int) item {
	one := *it
	one.count = 1
	if it.numbered() {
		one.position += index
	} else {
		one.position += index * it.elementType().Size() * 8
	}
	return one
}

func appendInt(text []byte, n int) []byte { return digits.AppendSigned(text, int64(n)) }

// appendAddress writes the address as STEP 7 does: MW20 for one element, and
// the address of the first bit, M20.0, for a run of them.
func (it *item) appendAddress(text []byte) []byte {
	if it.count != 1 {
		return it.appendAddressOfSize(text, 0)
	}
	return it.appendAddressOfSize(text, it.elementType().Size())
}

// sizeLetters holds the letters for a byte, a word and a double word, by their sizes.
var sizeLetters = [...]byte{1: 'B', 2: 'W', 4: 'D'}

// appendAddressOfSize writes the address of a value of so many octets at the item's position.
func (it *item) appendAddressOfSize(text []byte, size int) []byte {
	prefix := areaPrefixes[it.area]
	if it.inBlock() {
		text = append(text, prefix...)
		text = appendInt(text, it.db)
		text = append(text, '.')
	} else if prefix == "" {
		text = append(text, "area"...)
		text = appendInt(text, int(it.area))
		text = append(text, '.')
	}
	text = append(text, prefix...)
	if it.numbered() {
		return appendInt(text, it.position)
	}

	octet := it.position / 8
	bit := it.position % 8
	if bit == 0 && size < len(sizeLetters) && sizeLetters[size] != 0 {
		text = append(text, sizeLetters[size])
		return appendInt(text, octet)
	}
	if it.inBlock() {
		text = append(text, 'X')
	}
	text = appendInt(text, octet)
	return append(text, '.', '0'+byte(bit))
}
