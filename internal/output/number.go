package output

import (
	"math"
	"strconv"
	"time"
)

// appendReal adds the shortest text that reads back as x, with an exponent only if it is huge or tiny.
func appendReal(dst []byte, x float64) []byte {
	const tiny, huge = 1e-6, 1e21
	size := math.Abs(x)
	if x != 0 && (size < tiny || size >= huge) {
		return strconv.AppendFloat(dst, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, x, 'f', -1, 64)
}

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
		return append(dst, triples[n][1], triples[n][2])
	case n < 1000:
		return appendTriple(dst, uint32(n))
	}
	return appendTriple(appendUint(dst, n/1000), uint32(n%1000))
}

// triples holds the three digits of each number below 1000.
var triples = func() (table [1000][3]byte) {
	for n := range table {
		table[n] = [3]byte{'0' + byte(n/100), '0' + byte(n/10%10), '0' + byte(n%10)}
	}
	return table
}()

func appendTriple(dst []byte, n uint32) []byte {
	digits := &triples[n]
	return append(dst, digits[0], digits[1], digits[2])
}

// appendThousands adds n, which is below 1000^groups, with three digits for each of 1 to 3 groups.
func appendThousands(dst []byte, n uint32, groups int) []byte {
	if groups > 2 {
		dst = appendTriple(dst, n/1e6)
	}
	if groups > 1 {
		dst = appendTriple(dst, n/1e3%1e3)
	}
	return appendTriple(dst, n%1e3)
}

func appendHexNumber(dst []byte, n uint64, digits int) []byte {
	for digits < 16 && n>>(4*digits) != 0 {
		digits++
	}
	for digits--; digits >= 0; digits-- {
		dst = append(dst, hexDigits[n>>(4*digits)&15])
	}
	return dst
}

// appendDecimal adds a number with a fraction of that many groups, without trailing zeros.
func appendDecimal(dst []byte, whole, fraction uint64, groups int) []byte {
	dst = appendUint(dst, whole)
	if fraction == 0 {
		return dst
	}
	dst = appendThousands(append(dst, '.'), uint32(fraction), groups)
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

func appendSeconds(dst []byte, nanoseconds uint64) []byte {
	return appendDecimal(dst, nanoseconds/1e9, nanoseconds%1e9, 3)
}

func appendThousandths(dst []byte, n uint64) []byte { return appendDecimal(dst, n/1e3, n%1e3, 1) }

// AppendDuration adds a span of time as people say it: "0.25 ms", "12.5 s", "3h05m".
func AppendDuration(dst []byte, nanoseconds int64) []byte {
	d := time.Duration(nanoseconds)
	if d < 0 {
		dst, d = append(dst, '-'), max(-d, 0)
	}
	switch {
	case d < time.Second:
		return append(appendThousandths(dst, uint64(d/time.Microsecond)), " ms"...)
	case d < 100*time.Second:
		return append(appendThousandths(dst, uint64(d/time.Millisecond)), " s"...)
	case d < time.Hour:
		return appendSexagesimal(dst, uint64(d/time.Second), 'm', 's')
	}
	return appendSexagesimal(dst, uint64(d/time.Minute), 'h', 'm')
}

func appendSexagesimal(dst []byte, n uint64, large, small byte) []byte {
	return append(appendUint(dst, n/60), large, '0'+byte(n%60/10), '0'+byte(n%10), small)
}

// clock formats times in UTC. It keeps the text of the last second, which most records share.
type clock struct {
	second int64  // in nanoseconds
	text   []byte // up to the decimal point
}

const (
	secondLayout = "2006-01-02T15:04:05."
	dateLength   = len("2006-01-02T")
)

func (c *clock) split(nanoseconds int64) (second []byte, fraction uint32) {
	if uint64(nanoseconds-c.second) >= uint64(time.Second) || c.text == nil {
		t := time.Unix(0, nanoseconds).UTC()
		c.second, c.text = nanoseconds-int64(t.Nanosecond()), t.AppendFormat(c.text[:0], secondLayout)
	}
	return c.text, uint32(nanoseconds - c.second)
}

// appendRFC3339 adds date and time with nine decimals.
func (c *clock) appendRFC3339(dst []byte, nanoseconds int64) []byte {
	second, fraction := c.split(nanoseconds)
	return append(appendThousands(append(dst, second...), fraction, 3), 'Z')
}

// appendTimeOfDay adds the time with six decimals.
func (c *clock) appendTimeOfDay(dst []byte, nanoseconds int64) []byte {
	second, fraction := c.split(nanoseconds)
	return appendThousands(append(dst, second[dateLength:]...), fraction/1000, 2)
}
