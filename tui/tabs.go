package tui

import (
	"path/filepath"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// tab names a view in the top line.
type tab struct {
	key, title string
	count      string // may be empty
	view       view
	// spare ranks the counts that a narrow screen leaves out, the highest first.
	spare int
}

func (t tab) label() string {
	if t.count == "" {
		return t.title
	}
	return t.title + " " + t.count
}

func (a *app) tabs() []tab {
	result := a.result
	ladder := "Ladder"
	if a.ladder.plain {
		ladder = "List"
	}
	tabs := []tab{
		{key: "0", title: "Problems", count: count(len(result.Report.Problems)), view: a.problems},
		{key: "1", title: "Flows", count: count(len(result.Flows)), view: a.flows, spare: 1},
		{key: "2", title: ladder, view: a.ladder},
		{key: "3", title: "PDUs", count: count(len(result.Records) - result.Findings()), view: a.pdus, spare: 3},
		{key: "4", title: "Findings", count: count(result.Findings()), view: a.findings, spare: 2},
		{key: "5", title: "Devices", count: count(len(result.Report.Devices)), view: a.devices, spare: 4},
	}
	if result.Status.Names > 0 || a.view == a.values {
		tabs = append(tabs, tab{key: "6", title: "Values", count: count(len(result.Values)), view: a.values, spare: 5})
	}
	return tabs
}

// fitTabs takes counts away until all tabs fit in width.
func fitTabs(tabs []tab, width int) {
	for spare := len(tabs); spare >= 0 && tabsWidth(tabs) > width; spare-- {
		for i := range tabs {
			if tabs[i].spare == spare {
				tabs[i].count = ""
			}
		}
	}
}

func tabsWidth(tabs []tab) int {
	width := 0
	for _, t := range tabs {
		width += len("[" + t.key + ":" + t.label() + "]")
	}
	return width
}

func (a *app) drawTabs(c widget.Canvas) {
	tabs := a.tabs()
	fitTabs(tabs, c.Width)
	x := 0
	for _, t := range tabs {
		start := x
		if t.view == a.view {
			x = c.Text(x, "["+t.key+":"+t.label()+"]", widget.Cursor)
		} else {
			x = c.Text(x, " "+t.key+":", widget.Accent)
			x = c.Text(x, t.label()+" ", widget.Plain)
		}
		a.onClick(c.Part(start, 0, x-start, 1), func() { a.press(t.key) })
	}
	drawInputName(widget.Inset(c.Part(x, 0, c.Width, 1)), a.config.Name)
}

func drawInputName(c widget.Canvas, name string) {
	const leastUseful = 8
	if cells.Width(c.Clean(name)) > c.Width {
		name = filepath.Base(name)
	}
	if c.Width >= min(leastUseful, len(name)) {
		c.Right(name, widget.Faint)
	}
}
