package ber

import (
	"math"
	"math/bits"
	"strconv"
)

// Uint64 reads an INTEGER that fits 64 bits. A set top bit is no sign, since
// many devices leave out the leading zero.
func Uint64(content []byte) (n uint64, ok bool) {
	const size = 8
	if len(content) == size+1 && content[0] == 0 {
		content = content[1:]
	}
	if len(content) == 0 || len(content) > size {
		return 0, false
	}
	for _, octet := range content {
		n = n<<8 | uint64(octet)
	}
	return n, true
}

// Uint is Uint64 for a number that fits 32 bits.
func Uint(content []byte) (uint32, bool) {
	const maxOctets = 5 // with a leading zero
	n, ok := Uint64(content)
	if !ok || n > math.MaxUint32 || len(content) > maxOctets {
		return 0, false
	}
	return uint32(n), true
}

// Int reads a signed INTEGER that fits 64 bits.
func Int(content []byte) (n int64, ok bool) {
	const size = 8
	if len(content) == 0 || len(content) > size {
		return 0, false
	}
	n = int64(int8(content[0]))
	for _, octet := range content[1:] {
		n = n<<8 | int64(octet)
	}
	return n, true
}

// NoCode is the Code of an element that is missing, or too large to be one.
const NoCode = -1

// Code reads a small INTEGER or ENUMERATED.
func Code(content []byte) int {
	n, ok := Uint(content)
	if !ok || n > math.MaxUint16 {
		return NoCode
	}
	return int(n)
}

// NameOf returns the name of a code, or "" if it has none.
func NameOf(names []string, code int) string {
	if code < 0 || code >= len(names) {
		return ""
	}
	return names[code]
}

// IsTrue reads a BOOLEAN.
func IsTrue(content []byte) bool { return len(content) > 0 && content[0] != 0 }

// Bits is the content of a BIT STRING: the count of unused bits, then the bits (X.690 §8.6).
type Bits []byte

// Valid reports whether the count of unused bits is possible.
func (b Bits) Valid() bool {
	if len(b) == 0 {
		return false
	}
	unused := b[0]
	return unused == 0 || unused < 8 && len(b) > 1
}

// Len returns the number of bits, or 0 if the string is not valid.
func (b Bits) Len() int {
	if !b.Valid() {
		return 0
	}
	return 8*(len(b)-1) - int(b[0])
}

// firstBit is the one that comes first in an octet.
const firstBit = 0x80

// Has reports whether a bit is set; the first is 0.
func (b Bits) Has(bit int) bool {
	return bit < b.Len() && b[1+bit/8]&(firstBit>>(bit%8)) != 0
}

// Pair returns two bits of the first octet as a number, the first of them high. The string must have them.
func (b Bits) Pair(first int) int {
	const lastPair, mask = 6, 3
	return int(b[1] >> (lastPair - first) & mask)
}

// Count returns the number of bits that are set.
func (b Bits) Count() int {
	if b.Len() == 0 {
		return 0
	}
	last := len(b) - 1
	count := bits.OnesCount8(b[last] >> b[0])
	for _, octet := range b[1:last] {
		count += bits.OnesCount8(octet)
	}
	return count
}

// digitsOf holds each octet in binary.
var digitsOf = func() (table [256][8]byte) {
	for octet := range table {
		for bit := range table[octet] {
			table[octet][bit] = '0' + byte(octet>>(7-bit)&1)
		}
	}
	return table
}()

// AppendDigits appends a 0 or a 1 for each bit, the first bit first.
func (b Bits) AppendDigits(text []byte) []byte {
	if !b.Valid() {
		return text
	}
	end := len(text) + b.Len()
	for _, octet := range b[1:] {
		text = append(text, digitsOf[octet][:]...)
	}
	return text[:end]
}

// AppendNames appends the names of the bits that are set, with commas between
// them and after any text that is there.
func (b Bits) AppendNames(text []byte, names []string) []byte {
	named := min(len(names), b.Len())
	for first := 0; first < named; first += 8 {
		for octet := b[1+first/8]; octet != 0; {
			skipped := bits.LeadingZeros8(octet)
			octet &^= firstBit >> skipped
			bit := first + skipped
			if bit >= named || names[bit] == "" {
				continue
			}
			if len(text) > 0 {
				text = append(text, ", "...)
			}
			text = append(text, names[bit]...)
		}
	}
	return text
}

// AppendOID appends an OBJECT IDENTIFIER in dotted form (X.690 §8.19).
func AppendOID(text, content []byte) []byte {
	// The first two arcs share one number.
	const arcsPerTop, lastTop = 40, 2
	var arc uint64
	first := true
	for _, octet := range content {
		arc = arc<<7 | uint64(octet&^moreBit)
		if octet&moreBit != 0 {
			continue
		}
		if first {
			top := min(arc/arcsPerTop, lastTop)
			text = strconv.AppendUint(text, top, 10)
			arc -= arcsPerTop * top
			first = false
		}
		text = append(text, '.')
		text = strconv.AppendUint(text, arc, 10)
		arc = 0
	}
	return text
}
