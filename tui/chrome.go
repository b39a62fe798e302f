package tui

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const (
	progressWidth = 16
	// maxBannerLines keeps room for the rows when many files are damaged.
	maxBannerLines = 4
)

// draw draws the whole screen: tabs, panes, banners, the status line and the hints.
func (a *app) draw() {
	a.targets = a.targets[:0]
	tabs, body := a.sketch.Begin(a.screen.Size()).CutTop(1)
	hints, body := body.CutBottom(1)
	status, body := body.CutBottom(1)

	a.drawTabs(tabs)
	a.drawPanes(a.drawBanners(body))
	if a.mode != browsing {
		a.targets = a.targets[:0]
	}
	a.drawHints(hints)
	switch a.mode {
	case asking:
		a.question.Draw(body, status, hints)
	case helping:
		a.drawHelp(body)
	case choosingSave:
		a.drawMenu(body, "Save", "")
	case confirmingSave:
		a.drawMenu(body, "The file exists", a.saving.path)
	case browsing:
	}
	if a.mode != asking {
		a.drawStatus(status)
	}
	a.sketch.CopyTo(a.screen)
	if a.screen.HideCursor(); a.mode == asking {
		a.question.DrawInput(a.screen)
	}
}

func (a *app) drawTabs(c widget.Canvas) {
	findings, ladder := a.result.Findings(), "Ladder"
	if a.ladder.plain {
		ladder = "List"
	}
	x := 0
	for i, tab := range [...]struct {
		view  view
		title string
		show  func()
	}{
		{a.flows, "Flows " + count(len(a.result.Flows)), func() { a.show(a.flows) }},
		{a.ladder, ladder, a.showLadder},
		{a.pdus, "PDUs " + count(len(a.result.Records)-findings), a.showPDUs},
		{a.findings, "Findings " + count(findings), func() { a.show(a.findings) }},
	} {
		start := x
		if tab.view == a.view {
			x = c.Text(x, fmt.Sprintf("[%d:%s]", i+1, tab.title), widget.Cursor)
		} else {
			x = c.Text(c.Text(x, fmt.Sprintf(" %d:", i+1), widget.Accent), tab.title+" ", widget.Plain)
		}
		a.onClick(c.Part(start, 0, x-start, 1), tab.show)
	}
	name, room := a.config.Name, c.Part(x+1, 0, c.Width-x-2, 1)
	if cells.Width(c.Clean(name)) > room.Width {
		name = filepath.Base(name)
	}
	room.Right(name, widget.Faint)
}

// drawBanners says what is missing from the rows, and returns the canvas that is left for them.
func (a *app) drawBanners(c widget.Canvas) widget.Canvas {
	banner := func(text string, tone widget.Tone) {
		var lines widget.Canvas
		lines, c = c.CutBottom(min(len(c.Wrap(text, widget.Inset(c).Width)), maxBannerLines))
		widget.Inset(lines).Prose(text, tone)
	}
	if a.readErr != nil {
		banner("! Not all was read: "+strings.ReplaceAll(a.readErr.Error(), "\n", "; "), widget.Bad)
	}
	if a.reading.Warning != "" {
		banner("! "+a.reading.Warning, widget.Warning)
	}
	if dropped := a.result.Status.DroppedPDUs; dropped > 0 {
		banner(fmt.Sprintf("! The oldest %s were dropped at the cap of %d MiB.", counted(dropped, "PDU"), a.limits.Memory>>20), widget.Warning)
	}
	if dropped := a.result.Status.DroppedFlows; dropped > 0 {
		banner(fmt.Sprintf("! The oldest %s were dropped at the cap of %s.", counted(dropped, "flow"), count(a.limits.Flows)), widget.Warning)
	}
	return c
}

func (a *app) drawStatus(c widget.Canvas) {
	c.Fill(c.Pick("─", "-"), widget.Faint)
	c = widget.Inset(c)
	if a.notice.text != "" {
		c.Text(0, " "+a.notice.text+" ", a.notice.tone)
		return
	}
	if list := &a.view.base().list; list.Len() > 0 {
		c = c.Right(" "+count(list.Cursor+1)+"/"+count(list.Len())+" ", widget.Faint)
	}
	if text, tone := a.activity(); text != "" {
		c = c.Right(" "+text+" ", tone)
	}
	x := 0
	if text, tone := a.viewStatus(); text != "" {
		x = c.Text(x, " "+text+" ", tone)
	}
	if a.query.Filter != nil {
		c.Text(c.Text(x, " Filter: ", widget.Accent), a.query.Filter.Text+" ", widget.Plain)
	}
}

// viewStatus says what the rows alone do not show.
func (a *app) viewStatus() (string, widget.Tone) {
	switch {
	case a.view == a.ladder && a.ladder.sheet.Hidden() > 0:
		return count(a.ladder.sheet.Hidden()) + " hidden", widget.Strong
	case a.view != a.flows || len(a.result.Flows) == 0:
		return "", widget.Plain
	case a.result.Troubled == 0:
		return "No trouble", widget.Good
	case a.result.Query.Order == model.Order{Key: model.ByTrouble}:
		return count(a.result.Troubled) + " in trouble, on top", widget.Bad
	}
	return count(a.result.Troubled) + " in trouble", widget.Bad
}

// activity says what goes on behind the screen.
func (a *app) activity() (string, widget.Tone) {
	bar := func(verb string, done, total float64) string {
		return fmt.Sprintf("%s %s %2.0f%%", verb, a.sketch.Progress(done/total, progressWidth), 100*min(done/total, 0.99))
	}
	reading, result := &a.reading, a.result
	switch {
	case a.ended.Load() && !a.busy():
		if reading.Dropped > 0 {
			return count(reading.Dropped) + " dropped", widget.Warning
		}
		return "", widget.Plain
	case result.Query.Filter != a.query.Filter:
		return bar("Filtering", 0, 1), widget.Client
	case result.Query.Order != a.query.Order:
		return "Sorting", widget.Client
	case !result.Complete() && !a.config.Live:
		return bar("Filtering", float64(result.Scanned-result.Status.First), float64(result.Status.End-result.Status.First)), widget.Client
	case reading.Total > 0 && !a.paused:
		return bar("Loading", float64(reading.Done), float64(reading.Total)), widget.Client
	}
	return a.liveStatus()
}

func (a *app) liveStatus() (string, widget.Tone) {
	state, tone := "Reading", widget.Good
	switch {
	case a.paused:
		state, tone = "PAUSED", widget.Warning
	case a.following:
		state = "Following"
	case a.config.Live:
		state = "Live"
	}
	text := fmt.Sprintf("%s, %s frames/s", state, count(a.reading.rate))
	if a.config.Live {
		text += ", " + count(a.reading.Dropped) + " dropped"
	}
	if a.reading.Dropped > 0 {
		tone = widget.Warning
	}
	return text, tone
}

// drawHints shows the keys that apply, as many as fit. Those that are pinned always show, at the right.
func (a *app) drawHints(c widget.Canvas) {
	type hint struct {
		*binding
		key, text string
		width     int
	}
	var loose, pinned []hint
	free := c.Width
	for b := range a.applicable() {
		h := hint{binding: b, key: b.keys[0], text: b.hint}
		if h.width = cells.Width(h.key+h.text) + 3; h.text == "" {
			continue
		}
		if b.pinned {
			pinned, free = append(pinned, h), free-h.width
		} else {
			loose = append(loose, h)
		}
	}
	x := 1
	draw := func(h hint) {
		c.Text(c.Text(x, h.key, widget.Accent)+1, h.text, widget.Plain)
		a.onClick(c.Part(x, 0, h.width, 1), func() { h.do(a) })
		x += h.width
	}
	for _, h := range loose {
		if x+h.width <= free+1 {
			draw(h)
		}
	}
	x = free + 1
	for _, h := range pinned {
		draw(h)
	}
}
