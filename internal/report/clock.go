package report

import (
	"sort"
	"time"
)

const (
	// maxClockMarks keeps the times of a day's capture within some ten seconds.
	maxClockMarks = 32768
	finestStep    = int64(100 * time.Microsecond)
)

// frameClock tells when a frame came, since a diagnosis gives only its number.
// It has a mark for each step of time, and doubles the step when it is full.
type frameClock struct {
	marks     []moment
	doublings int
}

// moment is a frame and its time.
type moment struct {
	frame uint64
	time  int64
}

func (c *frameClock) add(frame uint64, at int64) {
	if c.isNearLastMark(at) {
		return
	}
	c.marks = append(c.marks, moment{frame: frame, time: at})
	for len(c.marks) == maxClockMarks {
		c.doubleStep()
	}
}

// isNearLastMark looks both ways, because a capture's clock can step back.
func (c *frameClock) isNearLastMark(at int64) bool {
	if len(c.marks) == 0 {
		return false
	}
	last := c.marks[len(c.marks)-1].time
	distance := uint64(max(at, last) - min(at, last))
	return distance>>c.doublings < uint64(finestStep)
}

func (c *frameClock) doubleStep() {
	all := c.marks
	c.marks = c.marks[:0]
	c.doublings++
	for _, mark := range all {
		if !c.isNearLastMark(mark.time) {
			c.marks = append(c.marks, mark)
		}
	}
}

// timeOf returns the time of a frame that came between two times, or the earlier one if it knows no better.
func (c *frameClock) timeOf(frame uint64, earliest, latest int64) int64 {
	after := sort.Search(len(c.marks), func(i int) bool { return c.marks[i].frame > frame })
	if after == 0 {
		return earliest
	}
	return max(min(c.marks[after-1].time, latest), earliest)
}
