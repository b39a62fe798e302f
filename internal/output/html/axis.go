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

func (p *page) newTimeAxis() timeAxis {
	axis := timeAxis{start: p.Start, length: max(p.End-p.Start, int64(time.Millisecond))}
	layout := time.TimeOnly
	switch {
	case axis.length < int64(4*time.Second):
		layout = "15:04:05.000"
	case axis.length >= int64(24*time.Hour):
		layout = "Jan 2 15:04"
	}
	for i, anchor := range []string{"start", "middle", "end"} {
		moment := axis.start + axis.length/2*int64(i)
		axis.Ticks = append(axis.Ticks, tick{X: percent(50 * i), Label: p.format(moment, layout), Anchor: anchor})
	}
	return axis
}

func (a *timeAxis) place(moment int64) percent {
	share := float64(moment-a.start) / float64(a.length)
	return percent(100 * min(max(share, 0), 1))
}
