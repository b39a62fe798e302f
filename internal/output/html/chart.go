package html

import (
	"fmt"

	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Sizes in a chart, in pixels.
const (
	chartTop    = 20
	chartHeight = 90
)

// chart shows one server's response times over time.
type chart struct {
	Address string
	Axis    timeAxis
	// Scale words the time at the top line.
	Scale              string
	Top, Bottom, Total int
	Points             []point
}

// point is the mean of one stretch of time, with a line up to its longest.
type point struct {
	X             percent
	Mean, Longest int
	Title         string
}

func (p *page) drawCharts() []chart {
	var charts []chart
	for _, device := range p.worstFirst(maxCharts, (*report.Device).Answers) {
		times := device.Times()
		ceiling := roundUp(times.Longest)
		c := chart{Address: device.Address, Axis: p.newTimeAxis(), Scale: cause.Span(ceiling), Top: chartTop, Bottom: chartTop + chartHeight}
		c.Total = c.Bottom + axisHeight
		height := func(waited int64) int { return c.Bottom - int(float64(waited)/float64(ceiling)*chartHeight) }
		for _, slot := range times.Slots {
			mean := slot.Total / slot.Count
			c.Points = append(c.Points, point{
				X:       c.Axis.place(slot.Start + times.Width()/2),
				Mean:    height(mean),
				Longest: height(slot.Longest),
				Title:   fmt.Sprintf("%s: mean %s, longest %s", cause.Counted(slot.Count, "answer", "answers"), cause.Span(mean), cause.Span(slot.Longest)),
			})
		}
		charts = append(charts, c)
	}
	return charts
}

// roundUp returns the next of 1, 2, 5, 10, 20, ... milliseconds.
func roundUp(nanoseconds int64) int64 {
	const millisecond, tooLong = 1e6, 1e17
	for decade := int64(millisecond); decade < tooLong; decade *= 10 {
		for _, factor := range []int64{1, 2, 5} {
			if factor*decade >= nanoseconds {
				return factor * decade
			}
		}
	}
	return nanoseconds
}
