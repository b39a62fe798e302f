package tui

import (
	"strings"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// The width of a column of the help, and of the keys in it.
const (
	helpWidth     = 70
	helpKeysWidth = 15
)

// question is a prompt, and what takes its answer.
type question struct {
	*widget.Prompt
	take func(text string) *widget.Problem
}

func (a *app) put(prompt *widget.Prompt, take func(string) *widget.Problem) {
	a.mode, a.question = asking, &question{prompt, take}
}

func (a *app) answer() {
	asked := a.question
	a.dismiss()
	if problem := asked.take(asked.Text()); problem != nil {
		asked.Reject(problem)
		a.mode, a.question = asking, asked
	}
}

func (a *app) dismiss() { a.mode, a.question = browsing, nil }

// helpLine is a topic, a key or a blank line.
type helpLine struct{ topic, keys, text string }

func (a *app) helpLines() []helpLine {
	var lines []helpLine
	topic := ""
	for _, b := range a.keys {
		if b.topic == "" || b.help == "" {
			continue
		}
		if b.topic != topic {
			lines, topic = append(lines, helpLine{}, helpLine{topic: b.topic}), b.topic
		}
		lines = append(lines, helpLine{keys: strings.ReplaceAll(strings.Join(b.keys, " "), "Backtab", "Shift-Tab"), text: b.help})
	}
	return append(lines[1:], helpLine{},
		helpLine{topic: "Mouse"},
		helpLine{keys: "Click", text: "Select; on the selected row, open; on a title, sort"},
		helpLine{keys: "Wheel", text: "Scroll"},
	)
}

func (a *app) drawHelp(c widget.Canvas) {
	lines := a.helpLines()
	columns := min(max((c.Width-6)/helpWidth, 1), 2)
	rows := (len(lines) + columns - 1) / columns
	for rows < len(lines) && lines[rows].topic == "" {
		rows++
	}
	note := ""
	if rows+2 > c.Height {
		note = "Down for more"
	}
	inside := c.Dialog("Keys", note, columns*helpWidth+2, rows)
	a.help.DrawText(inside, rows, func(row widget.Canvas, at int) {
		for ; at < len(lines); at += rows {
			row.Text(0, lines[at].topic, widget.Strong)
			row.Text(2, lines[at].keys, widget.Accent)
			row.Text(2+helpKeysWidth, lines[at].text, widget.Plain)
			row = row.Part(helpWidth, 0, row.Width, 1)
		}
	})
}

// drawMenu lists the keys of a mode that have a help line, below a text if there is one.
func (a *app) drawMenu(c widget.Canvas, title, text string) {
	var items []*binding
	width, height := min(cells.Width(c.Clean(text)), c.Width-4), 0
	for b := range a.applicable() {
		if b.help != "" {
			items, width = append(items, b), max(width, len(b.help)+3, len(title)+2)
		}
	}
	if text != "" {
		height = len(c.Wrap(text, width))
	}
	inside := c.Dialog(title, "", width, height+len(items))
	if text != "" {
		inside = inside.Prose(text, widget.Strong)
	}
	for y, item := range items {
		row := inside.Row(y)
		row.Text(0, item.keys[0], widget.Accent)
		row.Text(3, item.help, widget.Plain)
		a.onClick(row, func() { item.do(a) })
	}
}
