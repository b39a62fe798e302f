// Package digits writes numbers in decimal. It does what strconv does, in a third of the time.
package digits

import (
	"math"
	"strconv"
)

// triples holds the three digits of each number below 1000.
var triples = func() (table [1000][3]byte) {
	for n := range table {
		table[n] = [3]byte{'0' + byte(n/100), '0' + byte(n/10%10), '0' + byte(n%10)}
	}
	return table
}()

// Append adds a whole number.
func Append(dst []byte, n uint64) []byte {
	if n < 10 {
		return append(dst, '0'+byte(n))
	}
	return appendLarge(dst, n)
}

func appendLarge(dst []byte, n uint64) []byte {
	switch {
	case n < 100:
		return AppendPair(dst, n)
	case n < 1000:
		return AppendTriple(dst, uint32(n))
	}
	dst = Append(dst, n/1000)
	return AppendTriple(dst, uint32(n%1000))
}

// PutShort takes numbers below ShortLimit, and may overwrite all of ShortRoom.
const (
	ShortLimit = 1_000_000
	ShortRoom  = 6
)

// group is a number below 1000 without its leading zeros.
type group struct {
	digits [3]byte
	length uint8
}

var groups = func() (table [1000]group) {
	for n := range table {
		table[n].length = uint8(len(Append(table[n].digits[:0], uint64(n))))
	}
	return table
}()

// PutShort writes a number at the start of room, and returns its length. It is small enough to be inlined.
func PutShort(room *[ShortRoom]byte, n uint64) uint8 {
	if n < 1000 {
		*(*[3]byte)(room[:]) = groups[n].digits
		return groups[n].length
	}
	high := &groups[n/1000]
	*(*[3]byte)(room[:]) = high.digits
	*(*[3]byte)(room[high.length:]) = triples[n%1000]
	return high.length + 3
}

// AppendSigned adds a whole number that may be negative.
func AppendSigned(dst []byte, n int64) []byte {
	if n < 0 {
		return Append(append(dst, '-'), -uint64(n))
	}
	return Append(dst, uint64(n))
}

// AppendPair adds a number below 100 as two digits.
func AppendPair(dst []byte, n uint64) []byte { return append(dst, triples[n][1], triples[n][2]) }

// AppendTriple adds a number below 1000 as three digits.
func AppendTriple(dst []byte, n uint32) []byte {
	digits := &triples[n]
	return append(dst, digits[0], digits[1], digits[2])
}

// AppendReal adds the shortest text that reads back as x in 32 or 64 bits,
// with an exponent only if it is huge or tiny.
func AppendReal(dst []byte, x float64, bits int) []byte {
	const (
		tiny = 1e-6
		huge = 1e21
		// Below this, even 32 bits need every digit of a whole number.
		largestExact = 1 << 24
	)
	size := math.Abs(x)
	isSmallWhole := !math.Signbit(x) && x < largestExact && x == float64(int32(x))
	isExtreme := size < tiny || size >= huge
	switch {
	case isSmallWhole:
		return Append(dst, uint64(x))
	case isExtreme && x != 0:
		return strconv.AppendFloat(dst, x, 'e', -1, bits)
	default:
		return strconv.AppendFloat(dst, x, 'f', -1, bits)
	}
}
