package html

import (
	"math"
	"strconv"
	"time"
)

// percent is a place across a picture. Pictures have no fixed width, so their text keeps its size on a phone.
type percent float64

func (p percent) String() string {
	return strconv.FormatFloat(math.Round(float64(p)*100)/100, 'f', -1, 64) + "%"
}

// timeAxis maps the time of the whole report to the width of a picture.
type timeAxis struct {
	start, length int64
	Ticks         []tick
}

type tick struct {
	X      percent
	Label  string
	Anchor string
}

// maxTicks is how many labels fit side by side on a phone.
const maxTicks = 4

const day = 24 * time.Hour

// roundSteps are the distances between ticks, up to a day.
var roundSteps = []time.Duration{
	time.Millisecond, 2 * time.Millisecond, 5 * time.Millisecond, 10 * time.Millisecond, 20 * time.Millisecond,
	50 * time.Millisecond, 100 * time.Millisecond, 200 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour,
}

func newTimeAxis(start, end int64, zone *time.Location) timeAxis {
	axis := timeAxis{start: start, length: max(end-start, int64(time.Millisecond))}
	step := tickStep(time.Duration(axis.length))
	// Ticks stand at times that are round in the zone, not in UTC.
	_, offset := time.Unix(0, start).In(zone).Zone()
	sinceRound := (start + int64(offset)*int64(time.Second)) % int64(step)
	toFirst := (int64(step) - sinceRound) % int64(step)
	for i := range int64(maxTicks + 1) {
		after := toFirst + i*int64(step)
		if after < 0 || after > axis.length {
			break
		}
		x := axis.place(start + after)
		label := time.Unix(0, start+after).In(zone).Format(tickLayout(step))
		axis.Ticks = append(axis.Ticks, tick{X: x, Label: label, Anchor: anchorAt(x)})
	}
	return axis
}

func tickStep(length time.Duration) time.Duration {
	for _, step := range roundSteps {
		if length <= maxTicks*step {
			return step
		}
	}
	return (length/maxTicks/day + 1) * day
}

func tickLayout(step time.Duration) string {
	switch {
	case step < time.Second:
		return ":05.000"
	case step < time.Minute:
		return time.TimeOnly
	case step < 6*time.Hour:
		return "15:04"
	case step < day:
		return "Mon 15:04"
	default:
		return time.DateOnly
	}
}

// anchorAt keeps a label near an edge inside the picture.
func anchorAt(x percent) string {
	const margin = 6
	switch {
	case x < margin:
		return "start"
	case x > 100-margin:
		return "end"
	default:
		return "middle"
	}
}

func (a *timeAxis) place(moment int64) percent {
	share := float64(moment-a.start) / float64(a.length)
	return percent(100 * min(max(share, 0), 1))
}
