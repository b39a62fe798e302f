package diagnose

import (
	"strings"

	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// span words a span of time in nanoseconds: "602 ms", "76 s".
func span(nanoseconds int64) string { return cause.Span(nanoseconds) }

// counted puts a number before its noun: "1 read", "412 reads".
func counted[T ~int | ~int64 | ~uint16 | ~uint32 | ~uint64](count T, one, many string) string {
	return cause.Counted(count, one, many)
}

// listed joins items as a sentence does: "a, b and c".
func listed(items []string) string { return cause.Listed(items) }

// capital starts a sentence.
func capital(text string) string {
	if text == "" {
		return ""
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// lowered lets a sentence go on inside another.
func lowered(sentence string) string {
	if sentence == "" {
		return ""
	}
	return strings.ToLower(sentence[:1]) + sentence[1:]
}
