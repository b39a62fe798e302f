package exchange

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// exactSpans is how many times are promised to be summed up exactly.
const exactSpans = 16

func TestPercentiles(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, count := range []int{1, 2, 3, exactSpans, exactSpans + 1, 100, 10_000} {
		var summary times
		var all []int64
		for range count {
			span := int64(float64(50*time.Microsecond) * math.Pow(10, 6*random.Float64()))
			summary.add(span)
			all = append(all, span)
		}
		slices.Sort(all)
		for _, percent := range []int{50, 95, 100} {
			got := summary.percentile(uint64(percent))
			want := all[(count*percent+99)/100-1]
			tolerance := 0.07
			if count <= exactSpans {
				tolerance = 0
			}
			if math.Abs(float64(got-want)) > tolerance*float64(want) {
				t.Errorf("percentile %d of %d times: got %d, want %d", percent, count, got, want)
			}
		}
	}
}

func TestExtremeTimes(t *testing.T) {
	for _, span := range []int64{0, 1, int64(time.Hour), math.MaxInt64} {
		var summary times
		for range exactSpans + 1 {
			summary.add(span)
		}
		got := summary.percentile(50)
		if got != span {
			t.Errorf("median of %d: got %d", span, got)
		}
	}
}
