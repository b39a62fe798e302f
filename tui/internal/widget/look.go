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

var (
	severityTones = [...]Tone{record.Note: Note, record.Warning: Warning, record.Error: Bad}
	healthTones   = [...]Tone{record.Healthy: Good, record.Degraded: Warning, record.Failed: Bad}
	sideTones     = [...]Tone{record.Client: Client, record.Server: Server}
)

// SeverityTone returns the tone of a finding.
func SeverityTone(severity record.Severity) Tone { return severityTones[severity] }

// HealthTone returns the tone of a flow or a problem.
func HealthTone(health record.Health) Tone { return healthTones[health] }

// SideTone returns the tone of what one end sends.
func SideTone(side record.Side) Tone { return sideTones[side] }

// Look is what the terminal can show.
type Look struct {
	cells.Charset
	// Colors is how many colours may be used; zero for none.
	Colors int
}

// No background is set, and the terminal's own may be light or dark. So the
// colours are those of medium brightness among the 256, which stand out from
// both; the first sixteen differ with the theme, and their yellow and cyan fade on white.
const (
	grey   = tcell.Color243
	blue   = tcell.Color32
	purple = tcell.Color133
	green  = tcell.Color28
	orange = tcell.Color166
	red    = tcell.Color196
)

var tones = [...]struct {
	color tcell.Color
	// basic is the colour on a terminal that has only eight or sixteen.
	basic      tcell.Color
	attributes tcell.AttrMask
}{
	Plain:    {},
	Faint:    {color: grey},
	Strong:   {attributes: tcell.AttrBold},
	Accent:   {color: blue, attributes: tcell.AttrBold},
	Selected: {attributes: tcell.AttrReverse},
	Cursor:   {color: blue, attributes: tcell.AttrReverse | tcell.AttrBold},
	Client:   {color: blue},
	Server:   {color: purple, basic: tcell.ColorPurple},
	Good:     {color: green},
	Note:     {color: blue},
	Warning:  {color: orange, basic: tcell.ColorPurple, attributes: tcell.AttrBold},
	Bad:      {color: red, basic: tcell.ColorMaroon, attributes: tcell.AttrBold},
}

func (l Look) style(tone Tone) tcell.Style {
	style := tcell.StyleDefault.Attributes(tones[tone].attributes)
	switch {
	case l.Colors >= 256:
		return style.Foreground(tones[tone].color)
	case l.Colors >= 8:
		return style.Foreground(tones[tone].basic)
	default:
		return style
	}
}

// FoldMark returns the mark before a row that can be folded.
func (l Look) FoldMark(open bool) string {
	if open {
		return l.Pick("▾ ", "- ")
	}
	return l.Pick("▸ ", "+ ")
}
