// Package html writes a report as one page that needs no network and no scripts.
package html

import (
	"cmp"
	_ "embed" // the template
	"html/template"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// How much of a report the page holds. It counts what it leaves out.
const (
	maxProblems = 100
	maxLadders  = 20
	maxDevices  = 300
	maxPictured = 24 // devices in the timeline
	maxCharts   = 8
	maxChanges  = 200
)

//go:embed page.html
var pageSource string

//go:embed page.css
var styleSource string

// Options names what the page is about.
type Options struct {
	Input   string
	Version string
	// Zone is that of the times; nil is UTC.
	Zone *time.Location
}

// page is what the template shows.
type page struct {
	*report.Report
	Options
	Style template.CSS

	ShownProblems []problem
	ShownDevices  []*report.Device
	ShownChanges  []*report.Change
	Timeline      *timeline
	Charts        []chart
}

type problem struct {
	*report.Problem
	Number int
	Ladder *ladderPicture
}

// Write writes the page. ladders is nil if the capture could not be read again.
func Write(w io.Writer, r *report.Report, ladders *Ladders, options Options) error {
	options.Zone = cmp.Or(options.Zone, time.UTC)
	p := &page{Report: r, Options: options, Style: template.CSS(styleSource)}
	for i, found := range first(r.Problems, maxProblems) {
		shown := problem{Problem: found, Number: i + 1}
		if ladders != nil {
			shown.Ladder = p.drawLadder(ladders.problems[found])
		}
		p.ShownProblems = append(p.ShownProblems, shown)
	}
	p.ShownDevices = first(r.Devices, maxDevices)
	p.ShownChanges = first(r.Changes, maxChanges)
	p.Timeline = p.drawTimeline()
	p.Charts = p.drawCharts()

	parsed, err := template.New("page").Funcs(p.functions()).Parse(pageSource)
	if err != nil {
		return err
	}
	return parsed.Execute(w, p)
}

func first[T any](all []T, count int) []T { return all[:min(len(all), count)] }

func (p *page) functions() template.FuncMap {
	return template.FuncMap{
		// text spells out control characters; the template escapes the rest.
		"text": cells.UTF8.Clean,
		"span": cause.Span,
		"when": func(nanoseconds int64) string { return p.format(nanoseconds, "2006-01-02 15:04:05 MST") },
		"join": strings.Join,
		"cut":  func(all, shown int) int { return all - shown },
	}
}

func (p *page) format(nanoseconds int64, layout string) string {
	return time.Unix(0, nanoseconds).In(p.Zone).Format(layout)
}

// worstFirst returns the devices that are most worth a picture.
func (p *page) worstFirst(count int, wanted func(*report.Device) bool) []*report.Device {
	devices := slices.DeleteFunc(slices.Clone(p.Devices), func(d *report.Device) bool { return !wanted(d) })
	slices.SortStableFunc(devices, func(a, b *report.Device) int { return cmp.Compare(b.Health, a.Health) })
	return first(devices, count)
}

// HasSuspect is for the template, which cannot name a constant.
func (p problem) HasSuspect() bool { return p.Suspect != record.NoSuspect }
