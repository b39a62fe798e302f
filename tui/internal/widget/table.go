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
}

// Place is where a column was set.
type Place struct {
	Column   int // its index
	X, Width int
	right    bool
}

// Arrange sets as many columns as fit in width, a space apart or, if all fit with room, two.
func Arrange(columns []Column, width int) []Place {
	places, free := fit(columns, width)
	gap := 1
	if len(places) == len(columns) && free >= 2*len(places) {
		gap, free = 2, free-len(places)+1
	}
	for before := -1; free != before; {
		before = free
		for i := range places {
			if column := &columns[places[i].Column]; free > 0 && places[i].Width < column.Width+column.Stretch {
				places[i].Width++
				free--
			}
		}
	}
	x := 0
	for i := range places {
		places[i].X = x
		x += places[i].Width + gap
	}
	return places
}

// fit leaves out spare columns, and then narrows the widest, until the rest fit.
func fit(columns []Column, width int) (places []Place, free int) {
	free = width + 1
	for i, column := range columns {
		places = append(places, Place{Column: i, Width: column.Width, right: column.Right})
		free -= column.Width + 1
	}
	for free < 0 {
		victim := slices.MaxFunc(places, func(a, b Place) int {
			return cmp.Or(columns[a.Column].Spare-columns[b.Column].Spare, a.Width-b.Width)
		})
		at := slices.Index(places, victim)
		if columns[victim.Column].Spare == 0 {
			places[at].Width--
			free++
		} else {
			places = slices.Delete(places, at, at+1)
			free += victim.Width + 1
		}
	}
	return places, free
}

// Draw draws the text of one cell of a line.
func (p Place) Draw(line Canvas, text string, tone Tone) {
	if cell := line.Part(p.X, 0, p.Width, 1); p.right {
		cell.Right(text, tone)
	} else {
		cell.Text(0, text, tone)
	}
}
