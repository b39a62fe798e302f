package widget

import "fmt"

const (
	offsetWidth = len("00000 ")
	digitsWidth = len("ff ")
	// A line holds one, two or four groups of octets, a space apart.
	groupSize  = 8
	maxPerLine = 4 * groupSize
)

// HexWidth returns the width of a Hex with that many octets in a line, a multiple of 8.
func HexWidth(perLine int) int {
	const scrollBar = 1
	return digitsColumn(perLine) + perLine + scrollBar
}

// digitsColumn returns where the octet at a place in its line is drawn in hex.
func digitsColumn(place int) int { return offsetWidth + digitsWidth*place + place/groupSize }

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
func (h *Hex) PerLine() int { return max(h.perLine, groupSize) }

// Page returns the number of lines that the screen shows.
func (h *Hex) Page() int { return max(h.area.Height, 1) }

// Select puts the cursor on an octet, or on the nearest there is.
func (h *Hex) Select(offset int) { h.Cursor = max(min(offset, len(h.Octets)-1), 0) }

// characterColumn returns where the octet at a place in its line is drawn as a character.
func (h *Hex) characterColumn(place int) int { return digitsColumn(h.perLine) + place }

// OffsetAt returns the octet that was drawn at a cell of the screen.
func (h *Hex) OffsetAt(x, y int) (offset int, found bool) {
	column := x - h.area.X
	line := h.top + y - h.area.Y
	for place := range h.perLine {
		onDigits := column == digitsColumn(place) || column == digitsColumn(place)+1
		if onDigits || column == h.characterColumn(place) {
			offset = line*h.perLine + place
			return offset, h.area.Contains(x, y) && offset < len(h.Octets)
		}
	}
	return 0, false
}

// Draw draws the lines around the cursor, which is marked only if focused.
func (h *Hex) Draw(c Canvas, focused bool) {
	h.area = c.Rect
	h.perLine = groupSize
	for h.perLine < maxPerLine && HexWidth(2*h.perLine) <= c.Width {
		h.perLine *= 2
	}
	lines := (len(h.Octets) + h.perLine - 1) / h.perLine
	firstWanted := h.Cursor / h.perLine
	lastWanted := firstWanted
	if !focused {
		lastWanted = max(lastWanted, (h.End-1)/h.perLine)
	}
	h.top = max(h.top, lastWanted+1-c.Height)
	h.top = max(min(h.top, firstWanted, lines-c.Height), 0)
	for y := range min(c.Height, lines-h.top) {
		h.drawLine(c.Row(y), (h.top+y)*h.perLine, focused)
	}
	drawScrollBar(c, h.top, lines)
}

func (h *Hex) drawLine(line Canvas, start int, focused bool) {
	line.Part(0, 0, offsetWidth-1, 1).Right(fmt.Sprintf("%04x", start), Faint)
	end := min(start+h.perLine, len(h.Octets))
	for place, octet := range h.Octets[start:end] {
		offset := start + place
		digits := digitsColumn(place)
		tone := Plain
		if h.highlights(offset) {
			tone = Selected
		}
		if h.highlights(offset) && h.highlights(offset+1) && offset+1 < end {
			line.Part(digits, 0, digitsColumn(place+1)-digits, 1).Tint(Selected)
		}
		if focused && offset == h.Cursor {
			line.Text(digits-1, line.Pick("›", ">"), Accent)
			tone = Cursor
		}
		line.Text(digits, fmt.Sprintf("%02x", octet), tone)
		line.Text(h.characterColumn(place), asCharacter(octet), tone)
	}
}

func (h *Hex) highlights(offset int) bool { return offset >= h.Start && offset < h.End }

func asCharacter(octet byte) string {
	if octet < ' ' || octet > '~' {
		return "."
	}
	return string(rune(octet))
}
