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
	maxFeatured = 16  // problems with their advice and a ladder
	maxOthers   = 200 // problems in a table
	maxDevices  = 200
	maxBands    = 16 // devices in the timeline
	maxCharts   = 12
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

	Featured, Others []problem
	ShownDevices     []*report.Device
	ShownChanges     []*report.Change
	Axis             timeAxis
	Bands            []band
	Charts           []chart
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
	chosen := featured(r)
	for i, found := range r.Problems {
		shown := problem{Problem: found, Number: i + 1}
		switch {
		case slices.Contains(chosen, found):
			shown.Ladder = p.drawLadder(found, ladders)
			p.Featured = append(p.Featured, shown)
		case len(p.Others) < maxOthers:
			p.Others = append(p.Others, shown)
		}
	}
	p.ShownDevices = first(r.Devices, maxDevices)
	p.ShownChanges = r.ChiefChanges(maxChanges)
	p.Axis = newTimeAxis(r.Start, r.End, options.Zone)
	p.Bands = p.drawTimeline()
	p.Charts = p.drawCharts()

	parsed, err := template.New("page").Funcs(p.functions()).Parse(pageSource)
	if err != nil {
		return err
	}
	return parsed.Execute(w, p)
}

// featured returns the problems that get a ladder. Each kind has a turn before any has another.
func featured(r *report.Report) []*report.Problem {
	var chosen []*report.Problem
	kinds := r.Kinds()
	for turn := range maxFeatured {
		for _, kind := range kinds {
			if turn < len(kind) {
				chosen = append(chosen, kind[turn])
			}
		}
	}
	return first(chosen, maxFeatured)
}

func first[T any](all []T, count int) []T { return all[:min(len(all), count)] }

func (p *page) functions() template.FuncMap {
	return template.FuncMap{
		// text spells out control characters; the template escapes the rest.
		"text":  cells.UTF8.Clean,
		"span":  cause.Span,
		"clock": func(nanoseconds int64) string { return p.Clock(nanoseconds, p.Zone) },
		"join":  strings.Join,
		"minus": func(all, shown int) int { return all - shown },
	}
}

// ProblemsLeftOut counts those that are not on the page at all.
func (p *page) ProblemsLeftOut() int { return len(p.Problems) - len(p.Featured) - len(p.Others) }

// HasSuspect is for the template, which cannot name a constant.
func (p problem) HasSuspect() bool { return p.Suspect != record.NoSuspect }
