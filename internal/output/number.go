package output

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/digits"
)

// precision is a number of decimals.
type precision int

const (
	milli precision = 3
	micro precision = 6
	nano  precision = 9
)

// appendFraction adds the first decimals of a fraction that is given in billionths.
func appendFraction(dst []byte, billionths uint32, decimals precision) []byte {
	dst = digits.AppendTriple(dst, billionths/1e6)
	if decimals >= micro {
		dst = digits.AppendTriple(dst, billionths/1e3%1e3)
	}
	if decimals >= nano {
		dst = digits.AppendTriple(dst, billionths%1e3)
	}
	return dst
}

// appendBillionths adds n/10^9 with no trailing zeros, as for nanoseconds in seconds.
func appendBillionths(dst []byte, n uint64) []byte {
	dst = digits.Append(dst, n/1e9)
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

const hexDigits = "0123456789abcdef"

func appendHexOctet(dst []byte, octet byte) []byte {
	return append(dst, hexDigits[octet>>4], hexDigits[octet&0x0f])
}

// appendHexNumber adds n with at least that many digits.
func appendHexNumber(dst []byte, n uint64, width int) []byte {
	const bitsPerDigit = 4
	for n>>(bitsPerDigit*width) != 0 {
		width++
	}
	for digit := width - 1; digit >= 0; digit-- {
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
	dst = digits.Append(dst, n/60)
	dst = append(dst, largeUnit)
	dst = digits.AppendPair(dst, n%60)
	return append(dst, smallUnit)
}

// appendRightAligned adds n after the spaces that make it width digits wide.
func appendRightAligned(dst []byte, n uint64, width int) []byte {
	for rest := n; rest >= 10; rest /= 10 {
		width--
	}
	dst = appendSpaces(dst, width-1)
	return digits.Append(dst, n)
}
