package output

import (
	"math"
	"strconv"
	"time"
)

// triples holds the three digits of each number below 1000.
var triples = func() (table [1000][3]byte) {
	for n := range table {
		table[n] = [3]byte{'0' + byte(n/100), '0' + byte(n/10%10), '0' + byte(n%10)}
	}
	return table
}()

// appendUint does what strconv.AppendUint does, in a third of the time.
func appendUint(dst []byte, n uint64) []byte {
	if n < 10 {
		return append(dst, '0'+byte(n))
	}
	return appendLargeUint(dst, n)
}

func appendLargeUint(dst []byte, n uint64) []byte {
	switch {
	case n < 100:
		return appendPair(dst, n)
	case n < 1000:
		return appendTriple(dst, uint32(n))
	}
	dst = appendUint(dst, n/1000)
	return appendTriple(dst, uint32(n%1000))
}

// appendPair adds a number below 100 as two digits.
func appendPair(dst []byte, n uint64) []byte { return append(dst, triples[n][1], triples[n][2]) }

// appendTriple adds a number below 1000 as three digits.
func appendTriple(dst []byte, n uint32) []byte {
	digits := &triples[n]
	return append(dst, digits[0], digits[1], digits[2])
}

// precision is a number of decimals.
type precision int

const (
	milli precision = 3
	micro precision = 6
	nano  precision = 9
)

// appendFraction adds the first decimals of a fraction that is given in billionths.
func appendFraction(dst []byte, billionths uint32, decimals precision) []byte {
	dst = appendTriple(dst, billionths/1e6)
	if decimals >= micro {
		dst = appendTriple(dst, billionths/1e3%1e3)
	}
	if decimals >= nano {
		dst = appendTriple(dst, billionths%1e3)
	}
	return dst
}

// appendBillionths adds n/10^9 with no trailing zeros, as for nanoseconds in seconds.
func appendBillionths(dst []byte, n uint64) []byte {
	dst = appendUint(dst, n/1e9)
	fraction := uint32(n % 1e9)
	if fraction == 0 {
		return dst
	}
	dst = append(dst, '.')
	dst = appendFraction(dst, fraction, nano)
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

func appendThousandths(dst []byte, n uint64) []byte { return appendBillionths(dst, n*1e6) }

// appendReal adds the shortest text that reads back as x, with an exponent only if it is huge or tiny.
func appendReal(dst []byte, x float64) []byte {
	const (
		tiny         = 1e-6
		huge         = 1e21
		largestExact = 1 << 53
	)
	size := math.Abs(x)
	isSmallWhole := !math.Signbit(x) && x < largestExact && x == math.Trunc(x)
	isExtreme := size < tiny || size >= huge
	switch {
	case isSmallWhole:
		return appendUint(dst, uint64(x))
	case isExtreme && x != 0:
		return strconv.AppendFloat(dst, x, 'e', -1, 64)
	default:
		return strconv.AppendFloat(dst, x, 'f', -1, 64)
	}
}

const hexDigits = "0123456789abcdef"

func appendHexOctet(dst []byte, octet byte) []byte {
	return append(dst, hexDigits[octet>>4], hexDigits[octet&0x0f])
}

// appendHexNumber adds n with at least that many digits.
func appendHexNumber(dst []byte, n uint64, digits int) []byte {
	const bitsPerDigit = 4
	for n>>(bitsPerDigit*digits) != 0 {
		digits++
	}
	for digit := digits - 1; digit >= 0; digit-- {
		dst = append(dst, hexDigits[n>>(bitsPerDigit*digit)&0x0f])
	}
	return dst
}

// AppendDuration adds a span of time as people say it: "0.25 ms", "12.5 s", "3h05m".
func AppendDuration(dst []byte, nanoseconds int64) []byte {
	d := time.Duration(nanoseconds)
	if d < 0 {
		dst = append(dst, '-')
		d = max(-d, 0) // the least int64 has no opposite
	}
	switch {
	case d < time.Second:
		dst = appendThousandths(dst, uint64(d/time.Microsecond))
		return append(dst, " ms"...)
	case d < 100*time.Second:
		dst = appendThousandths(dst, uint64(d/time.Millisecond))
		return append(dst, " s"...)
	case d < time.Hour:
		return appendSixtieths(dst, uint64(d/time.Second), 'm', 's')
	default:
		return appendSixtieths(dst, uint64(d/time.Minute), 'h', 'm')
	}
}

// appendSixtieths adds n small units, of which a large one has 60.
func appendSixtieths(dst []byte, n uint64, largeUnit, smallUnit byte) []byte {
	dst = appendUint(dst, n/60)
	dst = append(dst, largeUnit)
	dst = appendPair(dst, n%60)
	return append(dst, smallUnit)
}

// appendRightAligned adds n after the spaces that make it width digits wide.
func appendRightAligned(dst []byte, n uint64, width int) []byte {
	for rest := n; rest >= 10; rest /= 10 {
		width--
	}
	dst = appendSpaces(dst, width-1)
	return appendUint(dst, n)
}
