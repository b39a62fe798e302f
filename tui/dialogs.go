package tui

import (
	"slices"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const maxHistory = 100

// history holds earlier answers to a question, the oldest first.
type history []string

func (h *history) add(text string) {
	others := slices.DeleteFunc(*h, func(earlier string) bool { return earlier == text })
	tooMany := max(len(others)+1-maxHistory, 0)
	*h = slices.Concat(others[tooMany:], history{text})
}

// question is a prompt, and what takes its answer.
type question struct {
	*widget.Prompt
	take func(text string) *widget.Mistake
}

func (a *app) put(prompt *widget.Prompt, take func(string) *widget.Mistake) {
	a.mode = asking
	a.question = &question{Prompt: prompt, take: take}
}

func (a *app) answer() {
	asked := a.question
	a.dismiss()
	mistake := asked.take(asked.Text())
	if mistake != nil {
		asked.Reject(mistake)
		a.put(asked.Prompt, asked.take)
	}
}

func (a *app) dismiss() {
	a.mode = browsing
	a.question = nil
}

// drawMenu lists the keys of a mode that have a help line, below a text if there is one.
func (a *app) drawMenu(c widget.Canvas, title, text string) {
	const keyWidth = 3
	width := min(cells.Width(c.Clean(text)), c.Width-widget.DialogWidth)
	width = max(width, len(" "+title+" "))
	var items []*binding
	for b := range a.applicable() {
		if b.help != "" {
			items = append(items, b)
			width = max(width, keyWidth+len(b.help))
		}
	}
	height := len(items)
	if text != "" {
		height += len(c.Wrap(text, width))
	}
	inside := c.Dialog(title, "", width, height)
	if text != "" {
		inside = inside.Prose(text, widget.Strong)
	}
	for y, item := range items {
		row := inside.Row(y)
		row.Text(0, item.keys[0], widget.Accent)
		row.Text(keyWidth, item.help, widget.Plain)
		a.onClick(row, func() { item.do(a) })
	}
}
