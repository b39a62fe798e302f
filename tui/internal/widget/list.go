package widget

// List is a cursor in any number of rows, of which only those on the screen are ever asked for.
type List struct {
	Cursor int
	// Marked, if set, says which rows get a star.
	Marked func(row int) bool

	count int
	top   int
	held  bool
	area  Rect // where it was last drawn
}

// Len returns the number of rows.
func (l *List) Len() int { return l.count }

// Page returns the number of rows that the screen shows.
func (l *List) Page() int { return max(l.area.Height, 1) }

// Refill sets the number of rows and the cursor.
func (l *List) Refill(count, cursor int) {
	l.count = count
	l.Select(cursor)
}

// Shift is Refill for rows that have moved: the cursor keeps its place on the screen.
func (l *List) Shift(count, cursor int) {
	was := l.Cursor
	l.Refill(count, cursor)
	l.top += l.Cursor - was
}

// Select puts the cursor on a row, or on the nearest there is.
func (l *List) Select(row int) {
	row = max(min(row, l.count-1), 0)
	if row != l.Cursor {
		l.held = false
	}
	l.Cursor = row
}

// Hold keeps the rows where they are until the cursor moves, so that a second click hits the same row.
func (l *List) Hold() { l.held = true }

// Move moves the cursor.
func (l *List) Move(rows int) { l.Select(l.Cursor + rows) }

// Scroll moves the cursor and the rows together.
func (l *List) Scroll(rows int) { l.Shift(l.count, l.Cursor+rows) }

// Center puts the cursor on a row, and that in the middle of the screen.
func (l *List) Center(row int) {
	l.Select(row)
	l.top = l.Cursor - l.Page()/2
}

// RowAt returns the row that was drawn at a cell of the screen.
func (l *List) RowAt(x, y int) (row int, found bool) {
	row = l.top + y - l.area.Y
	return row, l.area.Contains(x, y) && row < l.count
}

// Inset returns the part of a list's canvas that its rows get: all but the cursor's mark and the scroll bar.
func Inset(c Canvas) Canvas { return c.Part(1, 0, c.Width-2, c.Height) }

// Draw calls draw for each row that shows, and marks the cursor.
func (l *List) Draw(c Canvas, focused bool, draw func(line Canvas, row int)) {
	l.area = c.Rect
	l.keepCursorInView()
	for y := range min(c.Height, l.count-l.top) {
		row := l.top + y
		line := c.Row(y)
		draw(Inset(line), row)
		if row == l.Cursor {
			line.Text(0, c.Pick("›", ">"), Accent)
		}
		if l.Marked != nil && l.Marked(row) {
			line.Text(0, "*", Bad)
		}
		if row == l.Cursor && focused {
			line.Part(0, 0, c.Width-1, 1).Tint(Selected)
		}
	}
	drawScrollBar(c, l.top, l.count)
}

func (l *List) keepCursorInView() {
	const maxContext = 2
	height := l.area.Height
	context := min(maxContext, (height-1)/3) // rows that stay in view beyond the cursor
	if l.held {
		context = 0
	}
	l.top = max(l.top, l.Cursor+context+1-height)
	l.top = min(l.top, l.Cursor-context)
	l.top = max(min(l.top, l.count-height), 0)
}

func drawScrollBar(c Canvas, top, count int) {
	if count <= c.Height || c.Height == 0 {
		return
	}
	size := max(c.Height*c.Height/count, 1)
	start := int(int64(top) * int64(c.Height-size) / int64(count-c.Height))
	c.Part(c.Width-1, start, 1, size).Fill(c.Pick("▐", "#"), Faint)
}

// DrawText is Draw for rows that are only read: there is no mark, and the cursor is the first row that shows.
func (l *List) DrawText(c Canvas, count int, draw func(line Canvas, row int)) {
	l.area = c.Rect
	l.Refill(count-c.Height+1, l.Cursor)
	for y := range min(c.Height, count-l.Cursor) {
		draw(c.Part(0, y, c.Width-1, 1), l.Cursor+y)
	}
	drawScrollBar(c, l.Cursor, count)
}
