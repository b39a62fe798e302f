package widget

import (
	"slices"

	"github.com/gdamore/tcell/v2"

	"github.com/tpktdump/tpktdump/internal/output/cells"
)

// Rect is an area of the screen.
type Rect struct{ X, Y, Width, Height int }

// Contains reports whether a cell of the screen lies in the area.
func (r Rect) Contains(x, y int) bool {
	return x >= r.X && x < r.X+r.Width && y >= r.Y && y < r.Y+r.Height
}

type cell struct {
	text string // empty under the right half of a wide character
	tone Tone
}

// Sketch is a picture of the whole screen. tcell sends a cell again once it
// has been cleared, so drawing on the screen itself would send all of it at
// every key: too much for a slow link.
type Sketch struct {
	Look
	width int
	cells []cell
}

// Begin blanks the sketch and returns a Canvas for all of it.
func (s *Sketch) Begin(width, height int) Canvas {
	s.width = width
	s.cells = slices.Grow(s.cells[:0], width*height)[:width*height]
	for i := range s.cells {
		s.cells[i] = cell{text: " "}
	}
	return Canvas{Look: s.Look, Rect: Rect{Width: width, Height: height}, sketch: s}
}

// CopyTo puts on the screen the cells that differ from what it holds.
func (s *Sketch) CopyTo(screen tcell.Screen) {
	for i, cell := range s.cells {
		x := i % s.width
		y := i / s.width
		style := s.style(cell.tone)
		if cell.text == "" {
			cell.text = " "
		}
		shown, shownStyle, _ := screen.Get(x, y)
		if shown != cell.text || shownStyle != style {
			screen.Put(x, y, cell.text, style)
		}
	}
}

// Canvas draws in one area, and never outside it. Its methods count from the area's corner.
type Canvas struct {
	Look
	Rect
	sketch *Sketch
}

// Part returns a canvas for as much of an area as lies in this one.
func (c Canvas) Part(x, y, width, height int) Canvas {
	x = clamp(x, c.Width)
	y = clamp(y, c.Height)
	c.Rect = Rect{X: c.X + x, Y: c.Y + y, Width: clamp(width, c.Width-x), Height: clamp(height, c.Height-y)}
	return c
}

// clamp returns the number from 0 to limit that is nearest to n.
func clamp(n, limit int) int { return max(min(n, limit), 0) }

// Row returns a canvas for one line.
func (c Canvas) Row(y int) Canvas { return c.Part(0, y, c.Width, 1) }

// CutTop splits off the first lines.
func (c Canvas) CutTop(lines int) (top, rest Canvas) {
	return c.Part(0, 0, c.Width, lines), c.Part(0, lines, c.Width, c.Height)
}

// CutBottom splits off the last lines.
func (c Canvas) CutBottom(lines int) (bottom, rest Canvas) {
	rest, bottom = c.CutTop(c.Height - lines)
	return bottom, rest
}

// CutRight splits off the last columns.
func (c Canvas) CutRight(columns int) (right, rest Canvas) {
	return c.Part(c.Width-columns, 0, columns, c.Height), c.Part(0, 0, c.Width-columns, c.Height)
}

// line returns the cells of the first line.
func (c Canvas) line() []cell {
	if c.Height == 0 {
		return nil
	}
	return c.sketch.cells[c.Y*c.sketch.width+c.X:][:c.Width]
}

// Text draws text on the first line from column x, cut to fit, and returns the column after it.
func (c Canvas) Text(x int, text string, tone Tone) int {
	line := c.line()
	if x < 0 || x >= len(line) {
		return x
	}
	text = c.Fit(text, len(line)-x)
	for text != "" {
		character, width, rest := cells.Next(text)
		for i := 0; i < width && x < len(line); i++ {
			line[x] = cell{character, tone}
			character = ""
			x++
		}
		text = rest
	}
	return x
}

// Right draws text at the end of the first line, and returns a canvas for what is left of it.
func (c Canvas) Right(text string, tone Tone) Canvas {
	text = c.Fit(text, c.Width)
	right, rest := c.CutRight(cells.Width(text))
	right.Text(0, text, tone)
	return rest
}

// Tail draws text on the first line, and cuts its start if it is too long.
func (c Canvas) Tail(text string, tone Tone) {
	text = c.Clean(text)
	excess := cells.Width(text) - c.Width
	if excess <= 0 {
		c.Text(0, text, tone)
		return
	}
	mark := c.Pick("…", "..")
	for excess += cells.Width(mark); excess > 0 && text != ""; {
		_, width, rest := cells.Next(text)
		excess -= width
		text = rest
	}
	c.Text(0, mark+text, tone)
}

// Fill sets every cell to a character of one cell's width.
func (c Canvas) Fill(character string, tone Tone) {
	for y := range c.Height {
		line := c.Row(y).line()
		for x := range line {
			line[x] = cell{character, tone}
		}
	}
}

// Tint changes the tone of the first line.
func (c Canvas) Tint(tone Tone) {
	line := c.line()
	for x := range line {
		line[x].tone = tone
	}
}

// Prose draws wrapped text, and returns a canvas for the lines below it.
func (c Canvas) Prose(text string, tone Tone) Canvas {
	lines := c.Wrap(text, c.Width)
	for y, line := range lines {
		c.Row(y).Text(0, line, tone)
	}
	_, rest := c.CutTop(len(lines))
	return rest
}

// Titled draws a rule with a title on the first line, and returns a canvas for
// the rest. The rule of the pane that has the keys is heavier.
func (c Canvas) Titled(title, note string, focused bool) Canvas {
	rule, rest := c.CutTop(1)
	titleTone := Strong
	if focused {
		titleTone = Accent
		rule.Fill(c.Pick("━", "="), Client)
	} else {
		rule.Fill(c.Pick("─", "-"), Faint)
	}
	rule = Inset(rule)
	title = " " + title + " "
	noteFits := cells.Width(title)+cells.Width(" "+note+" ") < rule.Width
	if note != "" && noteFits {
		rule.Right(" "+note+" ", Faint)
	}
	rule.Text(0, title, titleTone)
	return rest
}

// A dialog's frame adds so many columns and lines to its inside.
const (
	DialogWidth  = 4
	DialogHeight = 2
)

// Dialog draws a box in the middle, and returns a canvas for its inside, which is as near the given size as fits.
func (c Canvas) Dialog(title, note string, width, height int) Canvas {
	width += DialogWidth
	height += DialogHeight
	box := c.Part((c.Width-width)/2, (c.Height-height)/2, width, height)
	right := box.Width - 1
	bottom := box.Height - 1

	box.Fill(c.Pick("┃", "|"), Client)
	between := Inset(box)
	between.Fill(" ", Plain)
	between.Titled(title, note, true)
	between.Row(bottom).Fill(c.Pick("━", "="), Client)
	corner := func(x, y int, character string) { box.Part(x, y, 1, 1).Fill(c.Pick(character, "+"), Client) }
	corner(0, 0, "┏")
	corner(right, 0, "┓")
	corner(0, bottom, "┗")
	corner(right, bottom, "┛")
	return box.Part(DialogWidth/2, DialogHeight/2, box.Width-DialogWidth, box.Height-DialogHeight)
}
