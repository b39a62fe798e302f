package widget

import (
	"cmp"
	"slices"
)

// Column is a column of a table.
type Column struct {
	Title string
	Width int
	// Stretch is how many more cells the column takes if they are free.
	Stretch int
	// Spare ranks the columns that a narrow screen leaves out, the highest first. Zero always shows.
	Spare int
	Right bool
	// KeepsEnd cuts a text that is too long at its start, for names that differ at their end.
	KeepsEnd bool
}

// Place is where a column was set.
type Place struct {
	Column   int // its index
	X, Width int

	right, keepsEnd bool
}

// Arrange sets as many columns as fit in width, a space apart or, if all fit with room, two.
func Arrange(columns []Column, width int) []Place {
	places, free := fit(columns, width)
	gap := 1
	if len(places) == len(columns) && free >= 2*len(places) {
		gap = 2
		free -= len(places) - 1
	}
	stretch(columns, places, free)
	x := 0
	for i := range places {
		places[i].X = x
		x += places[i].Width + gap
	}
	return places
}

// fit leaves out spare columns, and then narrows the widest, until the rest fit.
func fit(columns []Column, width int) (places []Place, free int) {
	free = width + 1 // the last column needs no gap
	for i, column := range columns {
		places = append(places, Place{Column: i, Width: column.Width, right: column.Right, keepsEnd: column.KeepsEnd})
		free -= column.Width + 1
	}
	for free < 0 {
		leastNeeded := slices.MaxFunc(places, func(a, b Place) int {
			return cmp.Or(columns[a.Column].Spare-columns[b.Column].Spare, a.Width-b.Width)
		})
		at := slices.Index(places, leastNeeded)
		if columns[leastNeeded.Column].Spare == 0 {
			places[at].Width--
			free++
		} else {
			places = slices.Delete(places, at, at+1)
			free += leastNeeded.Width + 1
		}
	}
	return places, free
}

// stretch deals the free cells out, one at a time, to the columns that take more.
func stretch(columns []Column, places []Place, free int) {
	for {
		before := free
		for i := range places {
			column := &columns[places[i].Column]
			if free > 0 && places[i].Width < column.Width+column.Stretch {
				places[i].Width++
				free--
			}
		}
		if free == before {
			return
		}
	}
}

// Draw draws the text of one cell of a line.
func (p Place) Draw(line Canvas, text string, tone Tone) {
	cell := line.Part(p.X, 0, p.Width, 1)
	switch {
	case p.right:
		cell.Right(text, tone)
	case p.keepsEnd:
		cell.Tail(text, tone)
	default:
		cell.Text(0, text, tone)
	}
}

// Cell is the content of one cell of a table.
type Cell struct {
	Text string
	Tone Tone
}

// DrawTable draws the titles of the columns and, below them, the rows of the list, which has a Cell for each column.
func (l *List) DrawTable(c Canvas, focused bool, columns []Column, cellsOf func(row int) []Cell) {
	places := Arrange(columns, Inset(c).Width)
	head, body := c.CutTop(1)
	for _, place := range places {
		place.Draw(Inset(head), columns[place.Column].Title, Strong)
	}
	l.Draw(body, focused, func(line Canvas, row int) {
		cells := cellsOf(row)
		for _, place := range places {
			place.Draw(line, cells[place.Column].Text, cells[place.Column].Tone)
		}
	})
}
