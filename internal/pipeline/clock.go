package pipeline

import "time"

const (
	// tick is how often the analyzers are told the time.
	tick = int64(50 * time.Millisecond)
	// maxSkew is how far a timestamp may lie behind others and still be of the same clock.
	maxSkew = int64(time.Minute)
	// maxStep keeps a damaged timestamp from using up the clock's range.
	maxStep = int64(30 * 24 * time.Hour)
)

// clock turns timestamps, which may jump either way, into time that only
// passes. It depends on nothing but them, so every shard has the same clock.
type clock struct {
	elapsed time.Duration
	last    int64 // the timestamp at the last tick
	started bool
}

// observe reports whether elapsed has moved.
func (c *clock) observe(timestamp int64) bool {
	step := timestamp - c.last
	if step < tick && step > -maxSkew && c.started {
		return false
	}
	moved := c.started && step > 0
	if moved {
		c.elapsed += time.Duration(min(step, maxStep))
	}
	c.last, c.started = timestamp, true
	return moved
}
