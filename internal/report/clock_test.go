package report

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

func TestClockDatesTheFramesOfADay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var clock frameClock
	times := []int64{0}
	for last := int64(0); last < int64(24*time.Hour); {
		last += int64(random.ExpFloat64() * float64(200*time.Millisecond))
		clock.add(uint64(len(times)), last)
		times = append(times, last)
	}
	if len(clock.marks) > maxClockMarks {
		t.Errorf("%d marks", len(clock.marks))
	}
	for frame := 1; frame < len(times); frame++ {
		early := time.Duration(times[frame] - clock.timeOf(uint64(frame), 0, math.MaxInt64))
		if early < 0 || early > 10*time.Second {
			t.Fatalf("frame %d is dated %v early", frame, early)
		}
	}
}

func TestClockFollowsAStepBackAndStaysInsideTheFlow(t *testing.T) {
	const second = int64(time.Second)
	var clock frameClock
	clock.add(5, 100*second)
	clock.add(6, 40*second)
	for _, c := range []struct {
		frame                  uint64
		earliest, latest, want int64
	}{
		{frame: 6, earliest: 0, latest: 200, want: 40},
		{frame: 6, earliest: 90, latest: 200, want: 90},
		{frame: 5, earliest: 0, latest: 70, want: 70},
		{frame: 4, earliest: 10, latest: 200, want: 10},
	} {
		if got := clock.timeOf(c.frame, c.earliest*second, c.latest*second); got != c.want*second {
			t.Errorf("%+v: got %d", c, got/second)
		}
	}
}
