package html

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Sizes in the timeline, in pixels.
const (
	labelHeight = 24
	trackHeight = 12
	maxTracks   = 10
	axisHeight  = 26
	// leastBar keeps the shortest connection visible.
	leastBar percent = 0.6
)

// timeline has a band for each device, with a bar for each of its connections.
type timeline struct {
	Axis          timeAxis
	Bands         []band
	Height, AxisY int
	// Left counts the devices that have no band.
	Left int
}

type band struct {
	Label string
	Y     int
	Bars  []bar
}

type bar struct {
	X, Width percent
	Y        int
	Health   record.Health
	Title    string
	// MarkX is where a fault is marked: at the end of a connection that failed.
	MarkX percent
}

// Marked reports whether the bar has a fault.
func (b bar) Marked() bool { return b.Health != record.Healthy }

// MarkY is the middle of the bar.
func (b bar) MarkY() int { return b.Y + 4 }

func (p *page) drawTimeline() *timeline {
	devices := p.worstFirst(maxPictured, func(d *report.Device) bool { return len(d.Connections) > 0 })
	if len(devices) == 0 {
		return nil
	}
	t := &timeline{Axis: p.newTimeAxis(), Left: len(p.Devices) - len(devices)}
	for _, device := range devices {
		t.addBand(device)
	}
	t.AxisY = t.Height + axisHeight/4
	t.Height += axisHeight
	return t
}

func (t *timeline) addBand(device *report.Device) {
	b := band{Label: fmt.Sprintf("%s (%v)", device.Address, device.Role), Y: t.Height + labelHeight - 6}
	if device.ConnectionsCut {
		b.Label += ", some connections left out"
	}
	t.Height += labelHeight

	var trackEnds []percent
	for _, span := range device.Connections {
		x := min(t.Axis.place(span.Start), 100-leastBar)
		width := max(t.Axis.place(span.End)-x, leastBar)
		track := slices.IndexFunc(trackEnds, func(end percent) bool { return end+leastBar/2 <= x })
		if track < 0 && len(trackEnds) < maxTracks {
			track = len(trackEnds)
			trackEnds = append(trackEnds, 0)
		}
		if track < 0 {
			track = slices.Index(trackEnds, slices.Min(trackEnds))
		}
		trackEnds[track] = x + width

		drawn := bar{X: x, Width: width, Y: t.Height + track*trackHeight, Health: span.Health, Title: spanTitle(&span), MarkX: x + width/2}
		if span.Health == record.Failed {
			drawn.MarkX = x + width
		}
		b.Bars = append(b.Bars, drawn)
	}
	t.Height += len(trackEnds) * trackHeight
	t.Bands = append(t.Bands, b)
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
