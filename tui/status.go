package tui

import (
	"fmt"

	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const progressWidth = 16

func (a *app) drawStatus(c widget.Canvas) {
	c.Fill(c.Pick("─", "-"), widget.Faint)
	c = widget.Inset(c)
	if a.notice.text != "" {
		c.Text(0, " "+a.notice.text+" ", a.notice.tone)
		return
	}
	list := &a.view.base().list
	if list.Len() > 0 {
		c = c.Right(" "+count(list.Cursor+1)+"/"+count(list.Len())+" ", widget.Faint)
	}
	activity := a.activity()
	if activity.text != "" {
		c = c.Right(" "+activity.text+" ", activity.tone)
	}
	// What the user has typed comes first: it explains the rows, and the rest may be cut.
	x := drawSetting(c, 0, "Find", a.search.text)
	x = drawSetting(c, x, "Filter", a.filterText())
	status := a.viewStatus()
	if status.text != "" {
		c.Text(x, " "+status.text+" ", status.tone)
	}
}

// drawSetting draws a label and its text, if there is one, and returns the column after them.
func drawSetting(c widget.Canvas, x int, label, text string) int {
	if text == "" {
		return x
	}
	x = c.Text(x, " "+label+": ", widget.Accent)
	return c.Text(x, text+" ", widget.Plain)
}

// viewStatus says what the rows alone do not show.
func (a *app) viewStatus() notice {
	switch a.view {
	case a.problems:
		return a.problems.status()
	case a.ladder:
		return a.ladder.status()
	case a.flows:
		return flowsStatus(a.result)
	default:
		return notice{}
	}
}

func flowsStatus(result *model.Result) notice {
	switch {
	case result.Query.Scope != nil:
		return notice{text: "Only " + result.Query.Scope.Title, tone: widget.Strong}
	case len(result.Flows) == 0:
		return notice{}
	case result.Troubled == 0:
		return notice{text: "No trouble", tone: widget.Good}
	case result.Query.Order == troubleFirst:
		return notice{text: count(result.Troubled) + " in trouble, on top", tone: widget.Bad}
	default:
		return notice{text: count(result.Troubled) + " in trouble", tone: widget.Bad}
	}
}

// activity says what goes on behind the screen.
func (a *app) activity() notice {
	result := a.result
	isDone := a.isSettled()
	switch {
	case a.search.cancel != nil:
		return notice{text: "Searching", tone: widget.Client}
	case isDone && a.reading.Dropped > 0:
		return notice{text: count(a.reading.Dropped) + " dropped", tone: widget.Warning}
	case isDone:
		return notice{}
	case result.Query.Filter != a.query.Filter || result.Query.Scope != a.query.Scope:
		return a.progress("Filtering", 0)
	case result.Query.Order != a.query.Order:
		return notice{text: "Sorting", tone: widget.Client}
	case !result.Complete() && !a.config.Live:
		scanned := result.Scanned - result.Status.First
		all := result.Status.End - result.Status.First
		return a.progress("Filtering", float64(scanned)/float64(all))
	case a.reading.Total > 0 && !a.paused:
		return a.progress("Loading", float64(a.reading.Done)/float64(a.reading.Total))
	default:
		return a.liveStatus()
	}
}

func (a *app) progress(verb string, fraction float64) notice {
	percent := min(100*fraction, 99)
	text := fmt.Sprintf("%s %s %2.0f%%", verb, a.sketch.Progress(fraction, progressWidth), percent)
	return notice{text: text, tone: widget.Client}
}

func (a *app) liveStatus() notice {
	state := "Reading"
	switch {
	case a.paused:
		state = "PAUSED"
	case a.following:
		state = "Following"
	case a.config.Live:
		state = "Live"
	}
	status := notice{text: fmt.Sprintf("%s, %s frames/s", state, count(a.reading.rate)), tone: widget.Good}
	if a.config.Live {
		status.text += ", " + count(a.reading.Dropped) + " dropped"
	}
	if a.paused || a.reading.Dropped > 0 {
		status.tone = widget.Warning
	}
	return status
}
