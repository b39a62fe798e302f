package s7

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"strconv"
)

// The ways to address an item.
const (
	anyPointer = 0x10
	dbAreas    = 0xb0 // several areas of data blocks, as WinCC asks an S7-400 for
)

// The memory areas.
const (
	counters     = 0x1c
	timers       = 0x1d
	iecCounters  = 0x1e
	iecTimers    = 0x1f
	peripheral   = 0x80
	inputs       = 0x81
	outputs      = 0x82
	flags        = 0x83
	dataBlock    = 0x84
	instanceData = 0x85
	localData    = 0x86
)

// The types of element.
const (
	typeBit   = 1
	typeByte  = 2
	typeChar  = 3
	typeWord  = 4
	typeInt   = 5
	typeDword = 6
	typeDint  = 7
	typeReal  = 8
)

// item is a variable that a request names.
type item struct {
	spec []byte // empty if the request is not known
	// located is set if the syntax is one that gives the members below.
	located    bool
	area, kind byte
	db, count  int
	position   int // in bits; for timers and counters, their number
}

// next reads the first item of a list, and returns the rest. ok is false if it is not all there.
func (it *item) next(specs []byte) (rest []byte, ok bool) {
	const marker, pointerSize, firstAreaEnd = 0x12, 12, 9
	*it = item{}
	if len(specs) < 3 || specs[0] != marker || specs[1] == 0 || len(specs) < 2+int(specs[1]) {
		return nil, false
	}
	s := specs[:2+int(specs[1])]
	it.spec = s
	switch {
	case s[2] == anyPointer && len(s) == pointerSize:
		it.located, it.kind, it.count, it.db, it.area = true, s[3], be16(s[4:]), be16(s[6:]), s[8]
		it.position = int(s[9])<<16 | be16(s[10:])
	case s[2] == dbAreas && len(s) >= firstAreaEnd:
		it.located, it.kind, it.count, it.db, it.area = true, typeByte, int(s[4]), be16(s[5:]), dataBlock
		it.position = be16(s[7:]) * 8
	}
	_, rest = cut(specs, len(s)+len(s)%2)
	return rest, true
}

func (it *item) syntax() byte { return it.spec[2] }

func (it *item) numbered() bool { return it.area >= counters && it.area <= iecTimers }

// width returns the octets in one element, or 0 for a bit and for the rarer types.
func (it *item) width() int {
	switch it.kind {
	case typeByte, typeChar:
		return 1
	case typeWord, typeInt:
		return 2
	case typeDword, typeDint, typeReal:
		return 4
	}
	return 0
}

func appendInt(text []byte, n int) []byte { return strconv.AppendInt(text, int64(n), 10) }

// appendAddress writes the address as STEP 7 does: MW20 for one element, and
// the address of the first bit, M20.0, for a run of them.
func (it *item) appendAddress(text []byte) []byte {
	inBlock := it.area == dataBlock || it.area == instanceData
	name := areaPrefixes[it.area]
	switch {
	case inBlock:
		text = append(appendInt(append(text, name...), it.db), '.')
	case name == "":
		text = append(appendInt(append(text, "area"...), int(it.area)), '.')
	}
	text = append(text, name...)
	if it.numbered() {
		return appendInt(text, it.position)
	}
	if width := it.width(); width > 0 && it.count == 1 && it.position%8 == 0 {
		return appendInt(append(text, "BWD"[width/2]), it.position/8)
	}
	if inBlock {
		text = append(text, 'X')
	}
	return append(appendInt(text, it.position/8), '.', '0'+byte(it.position%8))
}

// success is the return code of an item that was read or written.
const success = 0xff

const valueHeaderSize = 4

// nextValue reads the return code and the octets of the first value in a list.
// ok is false if they are not all there; code is empty if not even that is.
func nextValue(data []byte) (code, value, rest []byte, ok bool) {
	const firstInBits, lastInBits = 3, 5
	if len(data) < valueHeaderSize {
		code, _ = cut(data, 1)
		return code, nil, nil, false
	}
	size := be16(data[2:])
	switch {
	case data[0] != success && data[0] != 0:
		size = 0 // a failed item may state a length, but has no octets
	case data[1] >= firstInBits && data[1] <= lastInBits:
		size = (size + 7) / 8
	}
	if len(data) < valueHeaderSize+size {
		return data[:1], nil, nil, false
	}
	_, rest = cut(data, valueHeaderSize+size+size%2)
	return data[:1], data[valueHeaderSize:][:size], rest, true
}

// shownOctets is how much of a value is put in words.
const shownOctets = 16

// appendValue writes bits and signed and real numbers in decimal, and all else in hex.
func (it *item) appendValue(text, value []byte) []byte {
	shown, hidden := cut(value, shownOctets)
	width := it.width()
	switch {
	case it.kind == typeBit && len(value) == 1:
		text = appendInt(text, int(value[0]))
	case (it.kind == typeInt || it.kind == typeDint || it.kind == typeReal) && len(value)%width == 0:
		for i := 0; i < len(shown); i += width {
			if i > 0 {
				text = append(text, ' ')
			}
			text = appendNumber(text, it.kind, shown[i:])
		}
	default:
		text = hex.AppendEncode(append(text, "16#"...), shown)
	}
	if len(hidden) > 0 {
		text = append(text, "..."...)
	}
	return text
}

func appendNumber(text []byte, kind byte, octets []byte) []byte {
	switch kind {
	case typeInt:
		return appendInt(text, int(int16(be16(octets))))
	case typeDint:
		return appendInt(text, int(int32(binary.BigEndian.Uint32(octets))))
	default:
		return strconv.AppendFloat(text, float64(math.Float32frombits(binary.BigEndian.Uint32(octets))), 'g', -1, 32)
	}
}

// blockIDSize is the size of a block's id: two characters of type, five digits and a file system.
const blockIDSize = 8

// appendBlock writes the id 0A00001P as DB1, and the type 0A alone as DB. Anything else is written as it is.
func appendBlock(text, id []byte) []byte {
	const typeSize = 2
	if len(id) != blockIDSize && len(id) != typeSize || id[0] != '0' || blockTypes[id[1]] == "" {
		return append(text, id...)
	}
	text = append(text, blockTypes[id[1]]...)
	if len(id) == typeSize {
		return text
	}
	digits := id[typeSize : blockIDSize-1]
	for len(digits) > 1 && digits[0] == '0' {
		digits = digits[1:]
	}
	return append(text, digits...)
}

// blockIDs returns the ids, run together, of the blocks that a request is about.
// subject is the parameters of a job, or the data of a user-data request.
func blockIDs(service int, subject []byte) []byte {
	switch service {
	case requestDownload, downloadBlock, downloadEnded, startUpload:
		if name := fileName(subject); len(name) == 1+blockIDSize && name[0] == '_' {
			return name[1:]
		}
	case control:
		if name, argument := program(subject); len(argument) > 2 && programs[string(name)].onBlocks {
			return argument[2:]
		}
	case blocksOfType, blockInfo:
		return userPayload(subject)
	}
	return nil
}
