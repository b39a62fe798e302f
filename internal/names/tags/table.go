package tags

import (
	"slices"
	"strings"
	"unicode"
)

// row is one line of a table, with its number in the file.
type row struct {
	line  int
	cells []string
}

// noColumn stands for a column that a table lacks.
const noColumn = -1

func (r *row) cell(column int) string {
	if column == noColumn || column >= len(r.cells) {
		return ""
	}
	return strings.TrimFunc(r.cells[column], isPadding)
}

// isPadding reports the characters that a cell may be wrapped in, seen or unseen.
func isPadding(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) || r == '\'' }

func (r *row) filledCells() int {
	count := 0
	for column := range r.cells {
		if r.cell(column) != "" {
			count++
		}
	}
	return count
}

// columns says where a table has what.
type columns struct{ name, address, kind int }

// The headings of the columns, in lower case and with letters only; the likeliest first.
var (
	nameHeadings    = []string{"name", "tagname", "tag", "symbol", "symbolname", "variable", "variablenname", "variablename", "bezeichnung", "nom", "nombre", "nome"}
	addressHeadings = []string{"logicaladdress", "address", "addr", "logischeadresse", "adresse", "operand", "plcaddress", "tagaddress", "dirección", "indirizzo"}
	typeHeadings    = []string{"datatype", "datentyp", "type", "typ", "tagtype", "typededonnées", "tipodedatos", "tipodidati", "tipo"}
)

// asHeader reads a row as headings. ok is false unless it has those of the name and the address.
func (r *row) asHeader() (c columns, ok bool) {
	headings := make([]string, len(r.cells))
	for column, cell := range r.cells {
		headings[column] = strings.Map(lowerLetter, cell)
	}
	find := func(wanted []string) int {
		for _, heading := range wanted {
			column := slices.Index(headings, heading)
			if column >= 0 {
				return column
			}
		}
		return noColumn
	}
	c = columns{name: find(nameHeadings), address: find(addressHeadings), kind: find(typeHeadings)}
	return c, c.name != noColumn && c.address != noColumn
}

func lowerLetter(r rune) rune {
	if !unicode.IsLetter(r) {
		return -1
	}
	return unicode.ToLower(r)
}

// guessColumns finds the columns of a table with no known headings, as STEP 7 exports it, by what they hold.
func guessColumns(rows []row) (c columns, ok bool) {
	c.address = fullestColumn(rows, isSurelyAddress, noColumn, noColumn)
	if c.address == noColumn {
		c.address = fullestColumn(rows, looksLikeAddress, noColumn, noColumn)
	}
	c.kind = fullestColumn(rows, looksLikeType, c.address, noColumn)
	c.name = fullestColumn(rows, looksLikeName, c.address, c.kind)
	return c, c.name != noColumn && c.address != noColumn
}

// isSurelyAddress leaves out what could be the name of a motor or a tank, such as M1 or T2.
func isSurelyAddress(text string) bool {
	place, err := parseOperand(text)
	return err == nil && place.width != Unknown && place.width != Timer && place.width != Counter
}

func looksLikeType(text string) bool {
	_, err := parseShape(text)
	return err == nil
}

func looksLikeName(text string) bool { return strings.ContainsFunc(text, unicode.IsLetter) }

// How much of a table is looked at to guess its columns.
const (
	sampleRows    = 200
	sampleColumns = 16
)

// fullestColumn returns the first of the columns with the most cells that pass a test, leaving out two.
func fullestColumn(rows []row, test func(string) bool, taken, alsoTaken int) int {
	best := noColumn
	bestCount := 0
	for column := range sampleColumns {
		count := 0
		for _, r := range rows[:min(len(rows), sampleRows)] {
			if r.cell(column) != "" && test(r.cell(column)) {
				count++
			}
		}
		if count > bestCount && column != taken && column != alsoTaken {
			best = column
			bestCount = count
		}
	}
	return best
}

// entriesOf finds the columns of a table, and returns its lines. Titles, comments and empty rows are left out.
func entriesOf(rows []row) []entry {
	c, start, ok := findHeader(rows)
	if !ok {
		c, ok = guessColumns(rows)
		start = slices.IndexFunc(rows, func(r row) bool { return looksLikeAddress(r.cell(c.address)) })
	}
	if !ok {
		return nil
	}
	var entries []entry
	for _, r := range rows[start:] {
		if again, ok := r.asHeader(); ok {
			c = again // lists that were joined
			continue
		}
		e := entry{line: r.line, name: r.cell(c.name), address: r.cell(c.address), kind: r.cell(c.kind)}
		isComment := strings.HasPrefix(r.cell(0), "#") || strings.HasPrefix(r.cell(0), "//")
		if r.filledCells() > 0 && !isComment {
			entries = append(entries, e)
		}
	}
	return entries
}

// findHeader returns the columns that a table's headings name, and the index of the row after them.
func findHeader(rows []row) (c columns, start int, ok bool) {
	for i := range rows[:min(len(rows), sampleRows)] {
		if c, ok := rows[i].asHeader(); ok {
			if c.kind == noColumn {
				// A type under a heading that we do not know must not pass for no type.
				c.kind = fullestColumn(rows[i+1:], looksLikeType, c.name, c.address)
			}
			return c, i + 1, true
		}
	}
	return c, 0, false
}
