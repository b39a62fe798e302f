package exchange

import "github.com/tpktdump/tpktdump/internal/report/activity"

// times sums up response times, in nanoseconds. An idle connection has had
// only its set-up and perhaps one request, so two times need no histogram.
type times struct {
	count     uint64
	first     [2]int64
	histogram *activity.Histogram
}

func (t *times) add(span int64) {
	t.count++
	if t.count <= uint64(len(t.first)) {
		t.first[t.count-1] = span
		return
	}
	if t.histogram == nil {
		t.histogram = new(activity.Histogram)
		for _, earlier := range t.first {
			t.histogram.Add(earlier)
		}
	}
	t.histogram.Add(span)
}

func (t *times) longest() int64 {
	if t.histogram != nil {
		return t.histogram.Longest
	}
	return max(t.first[0], t.first[1])
}

// percentile returns the least time that so many percent do not exceed.
func (t *times) percentile(percent uint64) int64 {
	switch {
	case t.histogram != nil:
		return t.histogram.Percentile(percent)
	case t.count == 2 && percent <= 50:
		return min(t.first[0], t.first[1])
	default:
		return t.longest()
	}
}
