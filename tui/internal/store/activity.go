package store

// Activity counts a flow's PDUs over time, in buckets that double in width as the flow lasts.
type Activity struct {
	start, last int64
	shift       uint8 // a bucket spans 2^shift nanoseconds
	buckets     [48]uint32
}

// Activity returns the activity of a flow so far.
func (s *Store) Activity(flow *Flow) Activity {
	s.mu.Lock()
	defer s.mu.Unlock()
	if flow.activity == nil {
		return Activity{}
	}
	return *flow.activity
}

func (a *Activity) add(time int64) {
	offset := max(time-a.start, 0) // clocks can step back
	a.last = max(a.last, offset)
	for offset>>a.shift >= int64(len(a.buckets)) {
		half := len(a.buckets) / 2
		for i := range half {
			a.buckets[i] = a.buckets[2*i] + a.buckets[2*i+1]
		}
		clear(a.buckets[half:])
		a.shift++
	}
	a.buckets[offset>>a.shift]++
}

// Over returns about how many PDUs fall in each of count equal parts of the time from start to stop.
func (a *Activity) Over(start, stop int64, count int) []float64 {
	parts := make([]float64, count)
	scale := float64(count) / (float64(stop-start) + 1)
	for i, pdus := range a.buckets {
		if pdus == 0 {
			continue
		}
		begin := int64(i) << a.shift
		end := min(begin+1<<a.shift, a.last+1)
		spread(parts, float64(a.start-start+begin)*scale, float64(end-begin)*scale, float64(pdus))
	}
	return parts
}

// spread shares amount among the parts that a span covers. Giving all of it to
// one part would draw stripes into steady traffic.
func spread(parts []float64, from, length, amount float64) {
	first := min(max(int(from), 0), len(parts)-1)
	if from+length <= float64(first+1) {
		parts[first] += amount
		return
	}
	for i := first; i < len(parts) && float64(i) < from+length; i++ {
		parts[i] += amount * (min(from+length, float64(i+1)) - max(from, float64(i))) / length
	}
}
