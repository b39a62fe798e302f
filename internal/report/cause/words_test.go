package cause

import (
	"slices"
	"testing"
	"time"
)

func TestSpan(t *testing.T) {
	for span, want := range map[time.Duration]string{
		-time.Second:              "0.01 ms",
		94 * time.Microsecond:     "0.09 ms",
		99 * time.Microsecond:     "0.1 ms",
		9990 * time.Microsecond:   "10 ms",
		602 * time.Millisecond:    "602 ms",
		999600 * time.Microsecond: "1 s",
		5840 * time.Millisecond:   "5.8 s",
		75500 * time.Millisecond:  "76 s",
		12 * time.Minute:          "12 min",
		270 * time.Minute:         "4.5 h",
		96 * time.Hour:            "4 days",
	} {
		if got := Span(int64(span)); got != want {
			t.Errorf("%v: got %q, want %q", span, got, want)
		}
	}
}

func TestProofKeepsTheFirstFramesAndTheLast(t *testing.T) {
	got := Proof([]uint64{99, 0, 9, 8, 7, 6, 5, 4, 3, 3, 2, 1})
	if want := []uint64{1, 2, 3, 4, 5, 6, 7, 99}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
