package store

// Traffic counts a flow's PDUs over time, in buckets that double in width as the flow lasts.
type Traffic struct {
	start   int64
	last    int64 // since start
	shift   uint8 // a bucket spans 2^shift nanoseconds
	buckets [48]uint32
}

// Traffic returns the traffic of a flow so far.
func (s *Store) Traffic(flow *Flow) Traffic {
	s.mu.Lock()
	defer s.mu.Unlock()
	if flow.traffic == nil {
		return Traffic{}
	}
	return *flow.traffic
}

func (t *Traffic) add(time int64) {
	offset := max(time-t.start, 0) // clocks can step back
	t.last = max(t.last, offset)
	for offset>>t.shift >= int64(len(t.buckets)) {
		t.widenBuckets()
	}
	t.buckets[offset>>t.shift]++
}

func (t *Traffic) widenBuckets() {
	half := len(t.buckets) / 2
	for i := range half {
		t.buckets[i] = t.buckets[2*i] + t.buckets[2*i+1]
	}
	clear(t.buckets[half:])
	t.shift++
}

// Over returns about how many PDUs fall in each of count equal parts of the time from start to stop.
func (t *Traffic) Over(start, stop int64, count int) []float64 {
	parts := make([]float64, count)
	partsPerNanosecond := float64(count) / (float64(stop-start) + 1)
	bucketWidth := int64(1) << t.shift
	for i, pdus := range t.buckets {
		if pdus == 0 {
			continue
		}
		begin := int64(i) * bucketWidth
		end := min(begin+bucketWidth, t.last+1)
		from := float64(t.start-start+begin) * partsPerNanosecond
		length := float64(end-begin) * partsPerNanosecond
		spread(parts, from, length, float64(pdus))
	}
	return parts
}

// spread shares amount among the parts that a span covers. Giving all of it to
// one part would draw stripes into steady traffic.
func spread(parts []float64, from, length, amount float64) {
	to := from + length
	first := min(max(int(from), 0), len(parts)-1)
	if to <= float64(first+1) {
		parts[first] += amount
		return
	}
	for i := first; i < len(parts) && float64(i) < to; i++ {
		overlap := min(to, float64(i+1)) - max(from, float64(i))
		parts[i] += amount * overlap / length
	}
}
