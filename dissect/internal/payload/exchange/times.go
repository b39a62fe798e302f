package exchange

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// exactTimes is how many response times a flow keeps as they are.
	exactTimes = 16

	// Past that they go into buckets, 8 to each doubling, from about a
	// microsecond (2^10 ns) up to 9 minutes. The middle of a bucket is
	// within 1/16 of all that it holds.
	unitBits    = 10
	stepBits    = 3
	steps       = 1 << stepBits
	bucketCount = 27 * steps
)

// times sums up response times, in nanoseconds, in less than a kilobyte.
type times struct {
	count             uint64
	shortest, longest int64
	exact             []int64
	// buckets holds only those from first to the last in use.
	buckets []uint32
	first   int
}

func (t *times) add(span int64) {
	if t.count == 0 || span < t.shortest {
		t.shortest = span
	}
	t.longest = max(t.longest, span)
	t.count++
	if t.count <= exactTimes {
		t.exact = append(t.exact, span)
		return
	}
	for _, earlier := range t.exact {
		*t.bucket(earlier)++
	}
	t.exact = nil
	bucket := t.bucket(span)
	if *bucket == math.MaxUint32 {
		for i := range t.buckets {
			t.buckets[i] /= 2
		}
	}
	*bucket++
}

// bucket returns the counter for a span, after widening the buckets to hold it.
func (t *times) bucket(span int64) *uint32 {
	index := bucketOf(span)
	if t.buckets == nil {
		t.first = index
	}
	if before, after := t.first-index, index+1-t.first-len(t.buckets); before > 0 || after > 0 {
		t.buckets = slices.Concat(make([]uint32, max(before, 0)), t.buckets, make([]uint32, max(after, 0)))
		t.first = min(t.first, index)
	}
	return &t.buckets[index-t.first]
}

func bucketOf(span int64) int {
	units := uint64(span) >> unitBits
	shift := max(bits.Len64(units)-stepBits-1, 0)
	return min(shift*steps+int(units>>shift), bucketCount-1)
}

func middleOf(bucket int) int64 {
	shift := max(bucket/steps-1, 0)
	return (2*int64(bucket-shift*steps) + 1) << (shift + unitBits - 1)
}

// percentile returns the least time that so many percent do not exceed. There must be a time.
func (t *times) percentile(percent uint64) int64 {
	if t.buckets == nil {
		return slices.Sorted(slices.Values(t.exact))[(t.count*percent+99)/100-1]
	}
	var total, below uint64
	for _, n := range t.buckets {
		total += uint64(n)
	}
	for i, n := range t.buckets {
		bucket := t.first + i
		if below += uint64(n); below*100 >= total*percent && bucket < bucketCount-1 {
			const microsecond = 1000 // finer digits would only be noise
			return min(max(middleOf(bucket)/microsecond*microsecond, t.shortest), t.longest)
		}
	}
	return t.longest
}
