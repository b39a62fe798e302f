// Package widget holds the parts that the views are drawn with. All text goes
// through a Canvas, cell by cell, so none can act as a tview tag or an escape sequence.
package widget

import (
	"github.com/gdamore/tcell/v2"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/cells"
)

// Tone is the part that a text plays.
type Tone uint8

// The tones.
const (
	Plain Tone = iota
	Faint
	Strong
	Accent
	Selected
	Cursor
	Client
	Server
	Good
	Note
	Warning
	Bad
)

// SeverityTone returns the tone of a finding.
func SeverityTone(severity record.Severity) Tone {
	return [...]Tone{record.Note: Note, record.Warning: Warning, record.Error: Bad}[severity]
}

// OutcomeTone returns the tone of a flow's outcome.
func OutcomeTone(outcome record.Outcome) Tone {
	return [...]Tone{record.Open: Good, record.Closed: Good, record.Unanswered: Warning, record.Aborted: Bad, record.Refused: Bad}[outcome]
}

// SideTone returns the tone of what one end sends.
func SideTone(side record.Side) Tone {
	return [...]Tone{record.Client: Client, record.Server: Server}[side]
}

// Look is what the terminal can show.
type Look struct {
	cells.Charset
	Color bool
}

// The colours are among the terminal's own first eight, and no background is
// set, so that its theme, light or dark, decides what is readable.
var tones = [...]struct {
	color      tcell.Color
	attributes tcell.AttrMask
}{
	Plain:    {},
	Faint:    {attributes: tcell.AttrDim},
	Strong:   {attributes: tcell.AttrBold},
	Accent:   {tcell.ColorTeal, tcell.AttrBold},
	Selected: {attributes: tcell.AttrReverse},
	Cursor:   {tcell.ColorTeal, tcell.AttrReverse | tcell.AttrBold},
	Client:   {color: tcell.ColorTeal},
	Server:   {color: tcell.ColorPurple},
	Good:     {color: tcell.ColorGreen},
	Note:     {color: tcell.ColorTeal},
	Warning:  {tcell.ColorOlive, tcell.AttrBold},
	Bad:      {tcell.ColorMaroon, tcell.AttrBold},
}

func (l Look) style(tone Tone) tcell.Style {
	style := tcell.StyleDefault.Attributes(tones[tone].attributes)
	if l.Color {
		return style.Foreground(tones[tone].color)
	}
	return style
}

// FoldMark returns the mark before a row that can be folded.
func (l Look) FoldMark(open bool) string {
	if open {
		return l.Pick("▾ ", "- ")
	}
	return l.Pick("▸ ", "+ ")
}
