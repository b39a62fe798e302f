package widget

import "fmt"

const offsetWidth = len("00000 ")

// HexWidth returns the width of a Hex with that many octets in a line, a multiple of 8.
func HexWidth(perLine int) int { return offsetWidth + 4*perLine + perLine/8 + 1 }

// Hex shows octets in hex and as characters.
type Hex struct {
	Octets []byte
	// Start and End are the octets to highlight.
	Start, End int
	Cursor     int

	perLine int
	top     int
	area    Rect
}

// PerLine returns the octets in a line.
func (h *Hex) PerLine() int { return max(h.perLine, 8) }

// Page returns the number of lines that the screen shows.
func (h *Hex) Page() int { return max(h.area.Height, 1) }

// Select puts the cursor on an octet, or on the nearest there is.
func (h *Hex) Select(offset int) { h.Cursor = max(min(offset, len(h.Octets)-1), 0) }

// columns returns where the octet at a place in its line is drawn, in hex and as a character.
func (h *Hex) columns(place int) (digits, character int) {
	return offsetWidth + 3*place + place/8, offsetWidth + 3*h.perLine + h.perLine/8 + place
}

// OffsetAt returns the octet that was drawn at a cell of the screen.
func (h *Hex) OffsetAt(x, y int) (offset int, found bool) {
	for place := range h.perLine {
		digits, character := h.columns(place)
		if column := x - h.area.X; column == digits || column == digits+1 || column == character {
			offset = (h.top+y-h.area.Y)*h.perLine + place
			return offset, h.area.Contains(x, y) && offset < len(h.Octets)
		}
	}
	return 0, false
}

// Draw draws the lines around the cursor, which is marked only if focused.
func (h *Hex) Draw(c Canvas, focused bool) {
	h.area, h.perLine = c.Rect, 8
	for h.perLine < 32 && HexWidth(2*h.perLine) <= c.Width {
		h.perLine *= 2
	}
	lines, first, last := (len(h.Octets)+h.perLine-1)/h.perLine, h.Cursor/h.perLine, h.Cursor/h.perLine
	if !focused {
		last = max(last, (h.End-1)/h.perLine)
	}
	h.top = max(min(max(h.top, last+1-c.Height), first, lines-c.Height), 0)
	for y := range min(c.Height, lines-h.top) {
		h.drawLine(c.Row(y), (h.top+y)*h.perLine, focused)
	}
	drawScrollBar(c, h.top, lines)
}

func (h *Hex) drawLine(line Canvas, start int, focused bool) {
	line.Part(0, 0, offsetWidth-1, 1).Right(fmt.Sprintf("%04x", start), Faint)
	for place, octet := range h.Octets[start:min(start+h.perLine, len(h.Octets))] {
		offset := start + place
		digits, character := h.columns(place)
		tone, text := Plain, "."
		if octet >= ' ' && octet <= '~' {
			text = string(rune(octet))
		}
		if offset >= h.Start && offset < h.End {
			tone = Selected
			if next, _ := h.columns(place + 1); offset+1 < h.End && place+1 < h.perLine {
				line.Part(digits, 0, next-digits, 1).Tint(tone)
			}
		}
		if focused && offset == h.Cursor {
			line.Text(digits-1, line.Pick("›", ">"), Accent)
			tone = Cursor
		}
		line.Text(digits, fmt.Sprintf("%02x", octet), tone)
		line.Text(character, text, tone)
	}
}
