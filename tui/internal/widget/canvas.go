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
	s.width, s.cells = width, slices.Grow(s.cells[:0], width*height)[:width*height]
	for i := range s.cells {
		s.cells[i] = cell{text: " "}
	}
	return Canvas{Look: s.Look, Rect: Rect{Width: width, Height: height}, sketch: s}
}

// CopyTo puts on the screen the cells that differ from what it holds.
func (s *Sketch) CopyTo(screen tcell.Screen) {
	for i, cell := range s.cells {
		x, y, style := i%s.width, i/s.width, s.style(cell.tone)
		if cell.text == "" {
			cell.text = " "
		}
		if shown, shownStyle, _ := screen.Get(x, y); shown != cell.text || shownStyle != style {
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
	x, y = min(max(x, 0), c.Width), min(max(y, 0), c.Height)
	c.Rect = Rect{c.X + x, c.Y + y, max(min(width, c.Width-x), 0), max(min(height, c.Height-y), 0)}
	return c
}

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
	for text = c.Fit(text, len(line)-x); text != ""; {
		character, width, rest := cells.Next(text)
		for i := 0; i < width && x < len(line); i++ {
			line[x] = cell{character, tone}
			character, x = "", x+1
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
	stroke, tone, titleTone := c.Pick("─", "-"), Faint, Strong
	if focused {
		stroke, tone, titleTone = c.Pick("━", "="), Client, Accent
	}
	rule.Fill(stroke, tone)
	if rule = rule.Part(1, 0, rule.Width-2, 1); note != "" && cells.Width(title)+cells.Width(note)+5 <= rule.Width {
		rule.Right(" "+note+" ", Faint)
	}
	rule.Text(0, " "+title+" ", titleTone)
	return rest
}

// Dialog draws a box in the middle, and returns a canvas for its inside, which is as near the given size as fits.
func (c Canvas) Dialog(title, note string, width, height int) Canvas {
	box := c.Part((c.Width-width-4)/2, (c.Height-height-2)/2, width+4, height+2)
	box.Fill(c.Pick("┃", "|"), Client)
	between := box.Part(1, 0, box.Width-2, box.Height)
	between.Fill(" ", Plain)
	between.Titled(title, note, true)
	between.Row(box.Height-1).Fill(c.Pick("━", "="), Client)
	for i, corner := range [...]string{"┏", "┓", "┗", "┛"} {
		box.Part(i%2*(box.Width-1), i/2*(box.Height-1), 1, 1).Fill(c.Pick(corner, "+"), Client)
	}
	return box.Part(2, 1, box.Width-4, box.Height-2)
}
