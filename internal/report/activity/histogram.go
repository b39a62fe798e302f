package activity

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// exactSpans is how many spans a Histogram keeps as they are.
	exactSpans = 16

	// Past that they go into buckets, 8 to each doubling, from about a
	// microsecond (2^10 ns) up to 9 minutes. The middle of a bucket is
	// within 1/16 of all that it holds.
	unitBits    = 10
	stepBits    = 3
	steps       = 1 << stepBits
	bucketCount = 27 * steps
)

// Histogram sums up spans of time, in nanoseconds, in less than a kilobyte. The zero value is empty.
type Histogram struct {
	Count             uint64
	Shortest, Longest int64

	exact []int64
	// buckets holds only those from first to the last in use.
	buckets []uint32
	first   int
}

// Add counts one span.
func (h *Histogram) Add(span int64) {
	h.widen(span, span)
	h.Count++
	if h.Count <= exactSpans {
		h.exact = append(h.exact, span)
		return
	}
	if h.exact != nil {
		h.giveUpExact()
	}
	h.addToBucket(bucketOf(span), 1)
}

// Merge adds all the spans of another histogram.
func (h *Histogram) Merge(other *Histogram) {
	for _, span := range other.exact {
		h.Add(span)
	}
	if other.buckets == nil {
		return
	}
	h.widen(other.Shortest, other.Longest)
	h.Count += other.Count
	h.giveUpExact()
	for i, count := range other.buckets {
		h.addToBucket(other.first+i, count)
	}
}

func (h *Histogram) widen(shortest, longest int64) {
	if h.Count == 0 || shortest < h.Shortest {
		h.Shortest = shortest
	}
	h.Longest = max(h.Longest, longest)
}

func (h *Histogram) giveUpExact() {
	h.makeRoomFor(bucketOf(h.Shortest), bucketOf(h.Longest))
	for _, span := range h.exact {
		h.addToBucket(bucketOf(span), 1)
	}
	h.exact = nil
}

func (h *Histogram) addToBucket(index int, count uint32) {
	h.makeRoomFor(index, index)
	bucket := &h.buckets[index-h.first]
	for *bucket > math.MaxUint32-count {
		for i := range h.buckets {
			h.buckets[i] /= 2 // the proportions stay
		}
	}
	*bucket += count
}

func (h *Histogram) makeRoomFor(lowest, highest int) {
	if lowest < h.first || highest >= h.first+len(h.buckets) {
		h.grow(lowest, highest)
	}
}

// grow adds whole doublings, so that it is seldom needed.
func (h *Histogram) grow(lowest, highest int) {
	start := lowest / steps * steps
	end := (highest/steps + 1) * steps
	if h.buckets == nil {
		h.first = start
	}
	start = min(start, h.first)
	end = max(end, h.first+len(h.buckets))
	grown := make([]uint32, end-start)
	copy(grown[h.first-start:], h.buckets)
	h.buckets = grown
	h.first = start
}

func bucketOf(span int64) int {
	units := uint64(max(span, 0)) >> unitBits
	shift := max(bits.Len64(units)-stepBits-1, 0)
	return min(shift*steps+int(units>>shift), bucketCount-1)
}

func middleOf(bucket int) int64 {
	shift := max(bucket/steps-1, 0)
	return (2*int64(bucket-shift*steps) + 1) << (shift + unitBits - 1)
}

// Percentile returns the least span that so many percent do not exceed, or 0 if there is none.
func (h *Histogram) Percentile(percent uint64) int64 {
	if h.Count == 0 {
		return 0
	}
	if h.buckets == nil {
		var room [exactSpans]int64
		sorted := append(room[:0], h.exact...)
		slices.Sort(sorted)
		return sorted[(h.Count*percent+99)/100-1]
	}
	var total, below uint64
	for _, count := range h.buckets {
		total += uint64(count)
	}
	for i, count := range h.buckets {
		bucket := h.first + i
		below += uint64(count)
		if below*100 >= total*percent && bucket < bucketCount-1 {
			const microsecond = 1000 // finer digits would only be noise
			middle := middleOf(bucket) / microsecond * microsecond
			return min(max(middle, h.Shortest), h.Longest)
		}
	}
	return h.Longest
}
