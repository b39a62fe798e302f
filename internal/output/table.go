package output

import "unicode/utf8"

// tableColumn is a column of fixed width. Rows are printed as they come, so none can be measured.
type tableColumn struct {
	title string
	width int
	right bool
}

// tableRow sets cells at their columns. A cell that is too long pushes the
// next ones only as far as it must.
type tableRow struct {
	filled int // the characters of the line so far
	edge   int // where the next column starts
}

func (r *tableRow) add(dst, cell []byte, column tableColumn, ink color) []byte {
	length := utf8.RuneCount(cell)
	start := r.edge
	if column.right {
		start += column.width - length
	}
	gap := max(start-r.filled, 0)
	if gap == 0 && r.filled > 0 {
		gap = 1
	}
	r.filled += gap + length
	r.edge += column.width + 1

	dst = appendSpaces(dst, gap)
	dst = ink.begin(dst)
	dst = append(dst, cell...)
	return ink.end(dst)
}

func (r *tableRow) addTitle(dst []byte, column tableColumn) []byte {
	return r.add(dst, []byte(column.title), column, "")
}
