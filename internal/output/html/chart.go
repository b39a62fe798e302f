package html

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Places in a chart, in pixels.
const (
	chartTop    = 8
	chartBottom = 118
)

// chart shows one server's response times over time.
type chart struct {
	*report.Device
	Levels []level
	Points []point
}

// level is a line across a chart.
type level struct {
	Y     int
	Label string
}

// point is the mean of one stretch of time, with a line up to its longest.
type point struct {
	X             percent
	Mean, Longest int
	Title         string
}

// logScale spans whole powers of ten, in nanoseconds. All charts share one, so that they can be compared.
type logScale struct{ lowest, highest int }

func scaleFor(devices []*report.Device) logScale {
	const finest, coarsest = 100 * time.Microsecond, 1000 * time.Second
	shortest, longest := coarsest, finest
	for _, device := range devices {
		shortest = min(shortest, time.Duration(device.Times().Shortest))
		longest = max(longest, time.Duration(device.Times().Longest))
	}
	lowest := int(math.Floor(math.Log10(float64(max(shortest, finest)))))
	highest := int(math.Ceil(math.Log10(float64(min(longest, coarsest)))))
	return logScale{lowest: lowest, highest: max(highest, lowest+1)}
}

func (s logScale) place(nanoseconds int64) int {
	share := (math.Log10(float64(max(nanoseconds, 1))) - float64(s.lowest)) / float64(s.highest-s.lowest)
	return chartBottom - int(math.Round(min(max(share, 0), 1)*(chartBottom-chartTop)))
}

func (s logScale) levels() []level {
	var levels []level
	for power := s.lowest; power <= s.highest; power++ {
		nanoseconds := int64(math.Pow10(power))
		levels = append(levels, level{Y: s.place(nanoseconds), Label: cause.Span(nanoseconds)})
	}
	return levels
}

// drawCharts draws the slowest servers.
func (p *page) drawCharts() []chart {
	servers := slices.DeleteFunc(slices.Clone(p.Devices), func(d *report.Device) bool { return !d.Answers() })
	servers = first(servers, maxCharts)
	scale := scaleFor(servers)
	var charts []chart
	for _, device := range servers {
		c := chart{Device: device, Levels: scale.levels()}
		times := device.Times()
		for _, slot := range times.Slots {
			mean := slot.Total / slot.Count
			c.Points = append(c.Points, point{
				X:       p.Axis.place(slot.Start + times.Width()/2),
				Mean:    scale.place(mean),
				Longest: scale.place(slot.Longest),
				Title:   fmt.Sprintf("%s: mean %s, longest %s", cause.Counted(slot.Count, "answer", "answers"), cause.Span(mean), cause.Span(slot.Longest)),
			})
		}
		charts = append(charts, c)
	}
	return charts
}

// Bottom is where the chart's time axis lies.
func (chart) Bottom() int { return chartBottom }
