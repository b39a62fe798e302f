package pipeline

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// tick is how often the analyzers are told the time.
	tick = int64(50 * time.Millisecond)
	// maxSkew is how far a frame's time may lie from the others' without a closer look.
	maxSkew = int64(2 * time.Second)
	// maxSilence is the longest time without any frame that is taken to have passed.
	maxSilence = int64(45 * 24 * time.Hour)
	// maxJumpReports keeps a capture whose times are all over the place from drowning in findings.
	maxJumpReports = 20
)

// clock turns the times of frames, which may jump either way, into a steady time
// that only passes. For a file it depends on nothing but the frames, so every
// shard has the same clock.
type clock struct {
	// live says that the frames are stamped by this machine's clock, as they come.
	live bool
	// elapsed is the steady time since the first frame, as of the last tick.
	elapsed time.Duration

	started  bool
	latest   int64 // the highest steady time so far
	lastTick int64
	// step is the sum of the clock's steps, and formerStep what it was before the last one.
	step, formerStep int64

	jump    *reassembly.ClockJump // not yet passed on
	reports int

	lookahead lookahead
	system    systemClock
}

// next reads a frame from source and sets its ClockStep. Where its time jumps, the
// frame after it is read too: only that tells a wrong time from a step or a silence.
func (c *clock) next(source capture.Source, frame *reassembly.Frame) error {
	if err := c.lookahead.next(source, frame); err != nil {
		return err
	}
	if !c.started {
		c.started = true
		c.latest = frame.Time
		c.lastTick = frame.Time
	}
	frame.ClockStep = c.step
	if abs(frame.Time-c.step-c.latest) > maxSkew {
		c.judge(source, frame)
	}
	c.latest = max(c.latest, frame.Time-frame.ClockStep)
	c.system.waiting = false
	return nil
}

// judge sets the steps for a frame whose time is far from that of the frames before it.
func (c *clock) judge(source capture.Source, frame *reassembly.Frame) {
	expected := c.latest + c.step
	jump := frame.Time - expected
	switch {
	case c.live:
		now, steps := c.system.read()
		c.followSystem(frame, now, steps)
	case jump > 0 && c.system.waited() >= jump/2:
		// A pipe was silent for that long, and its reader must not wait for one more frame.
	case c.isLone(source, frame, expected):
		c.report(reassembly.ClockJump{Frame: frame.Number, From: expected, To: frame.Time, Lone: true})
		frame.ClockStep = c.step + jump
		return
	case abs(frame.Time-c.formerStep-c.latest) <= maxSkew:
		// The frames of two clocks take turns, which has been reported.
		c.step, c.formerStep = c.formerStep, c.step
	case jump < 0 || jump > maxSilence:
		c.makeStep(frame, jump)
	}
	frame.ClockStep = c.step
}

// isLone reports whether the frame after this one goes on from the expected time, and not from this one's.
func (c *clock) isLone(source capture.Source, frame *reassembly.Frame, expected int64) bool {
	following, ok := c.lookahead.peek(source, frame)
	if !ok {
		return false
	}
	followsExpected := following >= expected-maxSkew
	followsFrame := following >= frame.Time-maxSkew
	if frame.Time > expected {
		return followsExpected && !followsFrame
	}
	return followsExpected && following-frame.Time > maxSkew
}

// followSystem makes a step if this machine's clock was set before the frame was stamped.
func (c *clock) followSystem(frame *reassembly.Frame, now, steps int64) {
	unseen := steps - c.step
	if abs(unseen) > maxSkew && abs(now-frame.Time) < abs(unseen)/2 {
		c.makeStep(frame, unseen)
	}
}

func (c *clock) makeStep(frame *reassembly.Frame, size int64) {
	c.report(reassembly.ClockJump{Frame: frame.Number, From: frame.Time - size, To: frame.Time})
	c.formerStep = c.step
	c.step += size
}

func (c *clock) report(jump reassembly.ClockJump) {
	if c.jump == nil && c.reports < maxJumpReports {
		c.jump = &jump
		c.reports++
	}
}

// stamp passes on a jump with the first packet after it. Every shard must stamp
// every packet, its own or not, so that just one reports it.
func (c *clock) stamp(packet *reassembly.Packet) {
	if c.jump != nil {
		packet.ClockJump = c.jump
		c.jump = nil
	}
}

// ticked reports whether elapsed has moved since the last call.
func (c *clock) ticked() bool {
	passed := c.latest - c.lastTick
	if passed < tick {
		return false
	}
	c.elapsed += time.Duration(passed)
	c.lastTick = c.latest
	return true
}

// sinceStart is the steady time from the first frame to the current one.
func (c *clock) sinceStart() time.Duration { return c.elapsed + time.Duration(c.latest-c.lastTick) }

// liveLag is how long a frame may stay in the kernel before it is read.
const liveLag = int64(50 * time.Millisecond)

// idle says that the source is about to wait, and reports whether elapsed has moved.
// Only in a live capture does time pass without frames: a file must give the same records every time.
func (c *clock) idle() bool {
	c.system.startWaiting()
	if !c.live || !c.started {
		return false
	}
	now, steps := c.system.read()
	c.latest = max(c.latest, now-steps-liveLag)
	return c.ticked()
}

func abs(n int64) int64 { return max(n, -n) }
