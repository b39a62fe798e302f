package tcpfacts

import "time"

// minIdle is the least time without data after which a connection counts as idle.
const minIdle = int64(250 * time.Millisecond)

// Segments counts the segments with new data, both ways.
func (o *Observer) Segments() int { return int(o.ends[0].segments) + int(o.ends[1].segments) }

// Established reports whether both ends have been heard, and one has acknowledged the other.
func (o *Observer) Established() bool {
	bothHeard := o.ends[0].heard.Happened() && o.ends[1].heard.Happened()
	return bothHeard && (o.ends[0].acking || o.ends[1].acking)
}

// Filtered reports whether both ends were captured, but only frames with data, as after a filter on one protocol.
func (o *Observer) Filtered() bool {
	a, b := &o.ends[0], &o.ends[1]
	return !o.opened && !a.sentBareAck && !b.sentBareAck && a.segments > 0 && b.segments > 0
}

// Idle reports whether a connection that began at start has had no data for much longer than is usual on it.
func (o *Observer) Idle(start, now int64) bool {
	const usualPauses = 6 // a poll is two segments, so this is three polls
	if o.Segments() == 0 {
		return now-start >= minIdle
	}
	lastData := max(o.ends[0].lastData, o.ends[1].lastData)
	usualPause := (lastData - start) / int64(o.Segments())
	return now-lastData >= max(minIdle, usualPauses*usualPause)
}

// Stalled reports whether an end has sent something that still waits for its acknowledgement, and since when.
func (o *Observer) Stalled() (since int64, stalled bool) {
	if o.rare == nil {
		return 0, false
	}
	for i := range o.rare.ends {
		repeats := &o.rare.ends[i].Unanswered.Repeats
		if repeats.Count > 0 {
			return repeats.Last.Time, true
		}
	}
	return 0, false
}

// KeptAlive reports whether either end has sent a keep-alive.
func (o *Observer) KeptAlive() bool {
	return o.rare != nil && o.rare.ends[0].KeepAlives+o.rare.ends[1].KeepAlives > 0
}

// TTL returns the range of an end's TTLs.
func (o *Observer) TTL(index int) TTLRange { return o.ends[index].ttl }
