package tags

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
)

// maxSheets is how many sheets of a workbook are searched for tags.
const maxSheets = 32

// richText is a string of a workbook: whole, or in runs of different formats.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t *richText) text() string { return t.Whole + strings.Join(t.Runs, "") }

type sharedStrings struct {
	Items []richText `xml:"si"`
}

type sheet struct {
	Rows []struct {
		Number int         `xml:"r,attr"`
		Cells  []sheetCell `xml:"c"`
	} `xml:"sheetData>row"`
}

type sheetCell struct {
	Place  string   `xml:"r,attr"` // such as B7
	Kind   string   `xml:"t,attr"`
	Value  string   `xml:"v"`
	Inline richText `xml:"is"`
}

// readWorkbook reads the tags on all sheets of an Excel file, as TIA Portal exports it (ECMA-376).
func readWorkbook(content []byte) ([]entry, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, err
	}
	unpacked := &io.LimitedReader{N: maxFileSize}
	var shared sharedStrings
	err = readPart(archive, "xl/sharedStrings.xml", unpacked, &shared)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}

	var entries []entry
	names, _ := fs.Glob(archive, "xl/worksheets/*.xml") // the pattern is well formed
	for _, name := range names[:min(len(names), maxSheets)] {
		var s sheet
		if err := readPart(archive, name, unpacked, &s); err != nil {
			return entries, err
		}
		found := entriesOf(s.rows(shared.Items))
		if countAddresses(found) > 1 {
			entries = append(entries, found...)
		}
	}
	return entries, nil
}

// readPart decodes one file of a workbook. unpacked limits the size of all together.
func readPart[T sheet | sharedStrings](archive *zip.Reader, name string, unpacked *io.LimitedReader, part *T) error {
	file, err := archive.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	unpacked.R = file
	err = xml.NewDecoder(unpacked).Decode(part)
	switch {
	case unpacked.N == 0:
		return errTooLarge
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	default:
		return nil
	}
}

func (s *sheet) rows(shared []richText) []row {
	rows := make([]row, len(s.Rows))
	for i, source := range s.Rows {
		r := row{line: max(source.Number, i+1), cells: make([]string, 0, len(source.Cells))}
		for _, cell := range source.Cells {
			for len(r.cells) < cell.column() {
				r.cells = append(r.cells, "")
			}
			r.cells = append(r.cells, cell.text(shared))
		}
		rows[i] = r
	}
	return rows
}

// column counts from 0. Cells are in order, so past column Z it is enough that none is put too early.
func (c *sheetCell) column() int {
	const columnsOfOneLetter = 26
	letters := strings.TrimRight(c.Place, "0123456789")
	switch {
	case len(letters) > 1:
		return columnsOfOneLetter
	case len(letters) == 1 && letters[0] >= 'A' && letters[0] <= 'Z':
		return int(letters[0] - 'A')
	default:
		return 0
	}
}

func (c *sheetCell) text(shared []richText) string {
	if c.Kind != "s" {
		return c.Value + c.Inline.text()
	}
	index, err := strconv.Atoi(c.Value)
	if err != nil || index < 0 || index >= len(shared) {
		return ""
	}
	return shared[index].text()
}
