package cause

import (
	"strconv"
	"strings"
	"time"
)

// Span words a span of time, in nanoseconds, with the digits that people care about: "0.2 ms", "602 ms", "5.8 s", "76 s", "12 min".
func Span(nanoseconds int64) string {
	span := time.Duration(max(nanoseconds, 0))
	milliseconds := float64(span) / float64(time.Millisecond)
	switch {
	case span < 95*time.Microsecond:
		return strconv.FormatFloat(max(milliseconds, 0.01), 'f', 2, 64) + " ms"
	case span < 10*time.Millisecond:
		return decimal(milliseconds, 1) + " ms"
	case span < time.Second-time.Millisecond/2:
		return decimal(milliseconds, 0) + " ms"
	case span < 20*time.Second:
		return decimal(span.Seconds(), 1) + " s"
	case span < 10*time.Minute:
		return decimal(span.Seconds(), 0) + " s"
	case span < 3*time.Hour:
		return decimal(span.Minutes(), 0) + " min"
	case span < 72*time.Hour:
		return decimal(span.Hours(), 1) + " h"
	default:
		return decimal(span.Hours()/24, 1) + " days"
	}
}

func decimal(x float64, digits int) string {
	return strings.TrimSuffix(strconv.FormatFloat(x, 'f', digits, 64), ".0")
}

// Counted puts a number before its noun: "1 read", "412 reads".
func Counted[T ~int | ~int64 | ~uint16 | ~uint32 | ~uint64](count T, one, many string) string {
	if count == 1 {
		return "1 " + one
	}
	return strconv.FormatUint(uint64(count), 10) + " " + many
}

// Listed joins items as a sentence does: "a, b and c".
func Listed(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
