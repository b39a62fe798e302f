package html

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Sizes in the timeline, in pixels.
const (
	bandMargin  = 14
	trackHeight = 10
	maxTracks   = 10
)

const (
	// leastBar keeps the shortest connection visible.
	leastBar percent = 0.6
	// markDistance is how far apart two marks of one problem must be.
	markDistance = 6
)

// band is one device's part of the timeline, with a bar for each of its connections.
type band struct {
	*report.Device
	Height int
	Bars   []bar
	Marks  []mark
}

// bar is a connection, which is healthy up to FaultX.
type bar struct {
	X, Width           percent
	FaultX, FaultWidth percent
	Y                  int
	Health             record.Health
	Title              string
}

// mark shows where a fault began. Number is that of its problem, or 0.
type mark struct {
	X      percent
	Y      int
	Health record.Health
	Number int
	Title  string
}

// Radius makes room for the number.
func (m mark) Radius() int {
	const least, perDigit = 9, 4
	return max(least, perDigit*len(strconv.Itoa(m.Number)))
}

// drawTimeline draws the ends of the featured problems first, and then the other devices with faults.
func (p *page) drawTimeline() []band {
	weights := map[string]int{}
	for i, found := range slices.Backward(p.Featured) {
		weight := len(p.Featured) - i
		weights[found.Server] = weight
		for _, client := range first(found.Clients, 1) {
			weights[client] = weight
		}
	}
	devices := slices.Clone(p.Devices)
	slices.SortStableFunc(devices, func(a, b *report.Device) int {
		return cmp.Or(cmp.Compare(weights[b.Address], weights[a.Address]), cmp.Compare(b.Health, a.Health))
	})
	var bands []band
	for _, device := range first(devices, maxBands) {
		bands = append(bands, p.drawBand(device))
	}
	return bands
}

func (p *page) drawBand(device *report.Device) band {
	b := band{Device: device}
	var used tracks
	for _, span := range device.Connections {
		x := min(p.Axis.place(span.Start), 100-leastBar)
		end := max(p.Axis.place(span.End), x+leastBar)
		drawn := bar{X: x, Width: end - x, Y: bandMargin + used.take(x, end)*trackHeight, Health: span.Health, Title: spanTitle(&span)}
		if span.Health != record.Healthy {
			drawn.FaultX = min(p.Axis.place(span.Since), end-leastBar)
			drawn.FaultWidth = end - drawn.FaultX
			b.addMark(mark{X: p.Axis.place(span.Since), Y: drawn.Y, Health: span.Health, Number: p.problemNumber(device, &span), Title: drawn.Title})
		}
		b.Bars = append(b.Bars, drawn)
	}
	b.Height = 2*bandMargin + (len(used)-1)*trackHeight
	return b
}

// tracks holds where the last bar of each row ends.
type tracks []percent

// take returns the row for a bar: the first that is free, or else the one that is free soonest.
func (t *tracks) take(start, end percent) int {
	track := slices.IndexFunc(*t, func(busyUntil percent) bool { return busyUntil <= start })
	switch {
	case track >= 0:
	case len(*t) < maxTracks:
		track = len(*t)
		*t = append(*t, 0)
	default:
		track = slices.Index(*t, slices.Min(*t))
	}
	(*t)[track] = end
	return track
}

func (b *band) addMark(m mark) {
	isCrowded := slices.ContainsFunc(b.Marks, func(other mark) bool {
		return other.Number == m.Number && other.Health == m.Health && math.Abs(float64(other.X-m.X)) < markDistance
	})
	if !isCrowded {
		b.Marks = append(b.Marks, m)
	}
}

func (p *page) problemNumber(device *report.Device, span *report.Span) int {
	explains := func(found *report.Problem) bool { return found.Explains(device, span) }
	return 1 + slices.IndexFunc(p.Problems, explains)
}

func spanTitle(span *report.Span) string {
	title := fmt.Sprintf("Flow %d with %s, %s", span.Flow, span.Peer, cause.Span(span.End-span.Start))
	if span.Count > 1 {
		title = fmt.Sprintf("%d flows with %s, from flow %d on", span.Count, span.Peer, span.Flow)
	}
	if span.Cause != nil {
		title += ": " + span.Cause.Title
	}
	return title
}
