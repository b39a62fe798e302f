package tui

import (
	"strings"

	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// The help has one or two columns, in which the keys are indented below their topics.
const (
	helpWidth      = 70
	helpIndent     = 2
	helpKeysWidth  = 15
	maxHelpColumns = 2
)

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
			topic = b.topic
			lines = append(lines, helpLine{}, helpLine{topic: topic})
		}
		keys := strings.ReplaceAll(strings.Join(b.keys, " "), "Backtab", "Shift-Tab")
		lines = append(lines, helpLine{keys: keys, text: b.help})
	}
	return append(lines[1:], helpLine{},
		helpLine{topic: "Mouse"},
		helpLine{keys: "Click", text: "Select; on the selected row, open; on a title, sort"},
		helpLine{keys: "Wheel", text: "Scroll"},
	)
}

func (a *app) drawHelp(c widget.Canvas) {
	lines := a.helpLines()
	fitting := (c.Width - widget.DialogWidth - helpIndent) / helpWidth
	columns := min(max(fitting, 1), maxHelpColumns)
	rows := (len(lines) + columns - 1) / columns
	for rows < len(lines) && lines[rows].topic == "" { // a column starts with a topic
		rows++
	}
	note := ""
	if rows+widget.DialogHeight > c.Height {
		note = "Down for more"
	}
	inside := c.Dialog("Keys", note, columns*helpWidth+helpIndent, rows)
	a.help.DrawText(inside, rows, func(row widget.Canvas, first int) {
		for at := first; at < len(lines); at += rows {
			row.Text(0, lines[at].topic, widget.Strong)
			row.Text(helpIndent, lines[at].keys, widget.Accent)
			row.Text(helpIndent+helpKeysWidth, lines[at].text, widget.Plain)
			row = row.Part(helpWidth, 0, row.Width, 1)
		}
	})
}
