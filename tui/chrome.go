package tui

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// maxBannerLines keeps room for the rows when many files are damaged.
const maxBannerLines = 4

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
	a.screen.HideCursor()
	if a.mode == asking {
		a.question.DrawInput(a.screen)
	}
}

// drawBanners says what is missing from the rows, and returns the canvas that is left for them.
func (a *app) drawBanners(c widget.Canvas) widget.Canvas {
	if a.readErr != nil {
		c = drawBanner(c, "Not all was read: "+strings.ReplaceAll(a.readErr.Error(), "\n", "; "), widget.Bad)
	}
	c = drawBanner(c, a.reading.Warning, widget.Warning)
	return drawBanner(c, a.memoryWarning(), widget.Warning)
}

func drawBanner(c widget.Canvas, text string, tone widget.Tone) (rest widget.Canvas) {
	if text == "" {
		return c
	}
	text = "! " + text
	lines := len(c.Wrap(text, widget.Inset(c).Width))
	banner, rest := c.CutBottom(min(lines, maxBannerLines))
	widget.Inset(banner).Prose(text, tone)
	return rest
}

// memoryWarning says what was dropped at the memory limit, if anything was.
func (a *app) memoryWarning() string {
	status := &a.result.Status
	var dropped []string
	if status.DroppedPDUs > 0 {
		dropped = append(dropped, "the oldest "+counted(status.DroppedPDUs, "PDU"))
	}
	if status.DroppedFlows > 0 {
		dropped = append(dropped, counted(status.DroppedFlows, "old flow")+" (not counted in problems or devices)")
	}
	if status.DroppedValues > 0 {
		dropped = append(dropped, "the values of names past the first "+count(status.Names))
	}
	if dropped == nil {
		return ""
	}
	return fmt.Sprintf("Dropped at the limit of %d MiB (raise --memory): %s.", a.config.Memory>>20, strings.Join(dropped, ", "))
}

// hintGap is the cells that a hint takes besides its key and its word.
const hintGap = 3

func hintWidth(b *binding) int { return cells.Width(b.keys[0]+b.hint) + hintGap }

// drawHints shows the keys that apply, as many as fit. Those that are pinned always show, at the right.
func (a *app) drawHints(c widget.Canvas) {
	var loose, pinned []*binding
	pinnedAt := c.Width + 1
	for b := range a.applicable() {
		switch {
		case b.hint == "":
		case b.pinned:
			pinned = append(pinned, b)
			pinnedAt -= hintWidth(b)
		default:
			loose = append(loose, b)
		}
	}
	x := 1
	for _, b := range loose {
		if x+hintWidth(b) <= pinnedAt {
			x = a.drawHint(c, x, b)
		}
	}
	x = pinnedAt
	for _, b := range pinned {
		x = a.drawHint(c, x, b)
	}
}

// drawHint returns the column of the next hint.
func (a *app) drawHint(c widget.Canvas, x int, b *binding) int {
	afterKey := c.Text(x, b.keys[0], widget.Accent)
	c.Text(afterKey+1, b.hint, widget.Plain)
	a.onClick(c.Part(x, 0, hintWidth(b), 1), func() { b.do(a) })
	return x + hintWidth(b)
}
