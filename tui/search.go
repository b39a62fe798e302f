package tui

import (
	"context"
	"strings"

	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// searchable is the rows of a view, with nothing folded away.
type searchable struct {
	count, cursor int
	// text returns all the text of a row. It runs beside the event loop.
	text func(row int) string
	// choose puts the view's cursor on a row.
	choose func(row int)
}

// search is the plain text that is looked for.
type search struct {
	text    string
	history history
	cancel  context.CancelFunc // of the job that looks; nil if none does
}

func (a *app) askSearch() {
	a.put(widget.NewPrompt("Find:", "", a.search.history), func(text string) *widget.Mistake {
		a.endSearch()
		if strings.TrimSpace(text) != "" {
			a.search.text = text
			a.search.history.add(text)
			a.find(0, 1)
		}
		return nil
	})
}

func (a *app) endSearch() {
	a.stopSearching()
	a.search.text = ""
}

func (a *app) stopSearching() {
	if a.search.cancel != nil {
		a.search.cancel()
		a.search.cancel = nil
	}
}

// nextMatch goes to the next (step 1) or previous (step -1) row that has the text.
func (a *app) nextMatch(step int) {
	if a.search.text == "" {
		a.askSearch()
		return
	}
	a.find(step, step)
}

// find looks through the rows, from skip rows beside the cursor on. It works as a job, since there may be millions.
func (a *app) find(skip, step int) {
	a.stopSearching()
	a.following = false
	rows := a.view.searchable(a.store.NewReader())
	text := a.search.text
	ctx, cancel := context.WithCancel(a.jobs.ctx)
	a.search.cancel = cancel
	a.jobs.start(func(context.Context) func() {
		found := rows.find(ctx, text, rows.cursor+skip, step)
		return func() {
			if ctx.Err() != nil {
				return
			}
			a.stopSearching()
			a.showMatch(rows, found)
		}
	})
}

// match is the result of a search.
type match struct {
	row            int
	found, wrapped bool
}

// find goes once round the rows. Case does not matter.
func (s searchable) find(ctx context.Context, text string, first, step int) match {
	text = strings.ToLower(text)
	for i := 0; i < s.count && ctx.Err() == nil; i++ {
		place := first + i*step
		row := (place + s.count) % s.count
		if strings.Contains(strings.ToLower(s.text(row)), text) {
			return match{row: row, found: true, wrapped: row != place}
		}
	}
	return match{}
}

func (a *app) showMatch(rows searchable, m match) {
	switch {
	case !m.found && a.view != a.pdus:
		a.complain("No %q here. To look in all PDUs, press 3 and n.", a.search.text)
	case !m.found:
		a.complain("No %q in the PDUs.", a.search.text)
	default:
		rows.choose(m.row)
	}
	if m.wrapped {
		a.tell("The search went round the end.")
	}
}
