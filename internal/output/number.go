package output

import (
	"strconv"
	"time"
)

// appendUint is strconv.AppendUint, shortened for the small numbers that most fields hold.
func appendUint(dst []byte, n uint64) []byte {
	switch {
	case n < 10:
		return append(dst, '0'+byte(n))
	case n < 100:
		return append(dst, '0'+byte(n/10), '0'+byte(n%10))
	case n < 1000:
		return append(dst, '0'+byte(n/100), '0'+byte(n/10%10), '0'+byte(n%10))
	}
	return strconv.AppendUint(dst, n, 10)
}

// appendThousands adds n, which is below 1000^groups, with three digits for each group.
func appendThousands(dst []byte, n uint32, groups int) []byte {
	if groups > 1 {
		dst, n = appendThousands(dst, n/1000, groups-1), n%1000
	}
	return append(dst, '0'+byte(n/100), '0'+byte(n/10%10), '0'+byte(n%10))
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

// appendDecimal adds n divided by 1000^groups, without trailing zeros.
func appendDecimal(dst []byte, n uint64, groups int) []byte {
	unit := [...]uint64{1, 1e3, 1e6, 1e9}[groups]
	dst = appendUint(dst, n/unit)
	if n%unit == 0 {
		return dst
	}
	dst = appendThousands(append(dst, '.'), uint32(n%unit), groups)
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

func appendSeconds(dst []byte, nanoseconds uint64) []byte { return appendDecimal(dst, nanoseconds, 3) }

// AppendDuration adds a span of time as people say it: "0.25 ms", "12.5 s", "3h05m".
func AppendDuration(dst []byte, nanoseconds int64) []byte {
	d := time.Duration(nanoseconds)
	if d < 0 {
		dst, d = append(dst, '-'), max(-d, 0)
	}
	switch {
	case d < time.Second:
		return append(appendDecimal(dst, uint64(d/time.Microsecond), 1), " ms"...)
	case d < 100*time.Second:
		return append(appendDecimal(dst, uint64(d/time.Millisecond), 1), " s"...)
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
	second int64
	text   []byte // up to the decimal point
}

const (
	secondLayout = "2006-01-02T15:04:05."
	dateLength   = len("2006-01-02T")
)

func (c *clock) split(nanoseconds int64) (second []byte, fraction uint32) {
	t := time.Unix(0, nanoseconds)
	if t.Unix() != c.second || c.text == nil {
		c.second, c.text = t.Unix(), t.UTC().AppendFormat(c.text[:0], secondLayout)
	}
	return c.text, uint32(t.Nanosecond())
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
