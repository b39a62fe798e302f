package exchange

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"time"
)

func TestPercentiles(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, count := range []int{1, 2, exactTimes, exactTimes + 1, 100, 10_000} {
		var summary times
		var all []int64
		for range count {
			span := int64(float64(50*time.Microsecond) * math.Pow(10, 6*random.Float64()))
			summary.add(span)
			all = append(all, span)
		}
		slices.Sort(all)
		for _, percent := range []int{50, 95, 100} {
			got, want := summary.percentile(uint64(percent)), all[(count*percent+99)/100-1]
			if off := math.Abs(float64(got-want)) / float64(want); off > 0.07 || count <= exactTimes && off > 0 {
				t.Errorf("percentile %d of %d times: got %d, want %d", percent, count, got, want)
			}
		}
	}
}

func TestExtremeTimes(t *testing.T) {
	for _, span := range []int64{0, 1, int64(time.Hour), math.MaxInt64} {
		var summary times
		for range exactTimes + 1 {
			summary.add(span)
		}
		*summary.bucket(span) = math.MaxUint32
		summary.add(span)
		if got := summary.percentile(50); got != span || *summary.bucket(span) == 0 {
			t.Errorf("median of %d: got %d", span, got)
		}
	}
}

func TestSubjectsAreBounded(t *testing.T) {
	var log Log
	held := 0
	for range MaxPending {
		var r Request
		log.keep(&r, make([]byte, 2*MaxSubject), new(proto.Buffers))
		held += cap(r.Subject)
	}
	if want := maxLong*MaxSubject + (MaxPending-maxLong)*shortSubject; held != want {
		t.Errorf("%d octets are held, want %d", held, want)
	}
}
