package output

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Column is one -e argument. Some names, such as tcp.port, stand for several fields.
type Column struct {
	Name   string
	Fields []*record.Field
}

// Columns prints chosen fields of one kind of record, tab-separated or as CSV.
// Several values in one cell are joined by commas.
type Columns struct {
	Kind    record.Kind
	Columns []Column
	CSV     bool

	times   clock
	scalars []record.Scalar
	cell    []byte
}

// AppendHeader implements Headed. Only CSV has a header.
func (c *Columns) AppendHeader(dst []byte) []byte {
	if !c.CSV {
		return dst
	}
	for _, column := range c.Columns {
		dst = append(appendCSVCell(dst, []byte(column.Name)), ',')
	}
	dst[len(dst)-1] = '\n'
	return dst
}

// Append implements Format.
func (c *Columns) Append(dst []byte, r *record.Record) []byte {
	if r.Kind != c.Kind {
		return dst
	}
	for _, column := range c.Columns {
		c.fillCell(r, column)
		if c.CSV {
			dst = append(appendCSVCell(dst, c.cell), ',')
		} else {
			dst = append(append(dst, c.cell...), '\t')
		}
	}
	dst[len(dst)-1] = '\n'
	return dst
}

// fillCell leaves in c.cell a text with no tabs, line ends or other controls.
func (c *Columns) fillCell(r *record.Record, column Column) {
	cell, values := c.cell[:0], 0
	for _, f := range column.Fields {
		c.scalars = r.AppendScalars(c.scalars[:0], f)
		for _, value := range c.scalars {
			if values++; values > 1 {
				cell = append(cell, ',')
			}
			if f.Type == record.Text {
				cell = appendInert(cell, value.Bytes)
			} else {
				cell = appendPlain(cell, f, value, &c.times)
			}
		}
	}
	c.cell = cell
}

// appendInert escapes text, and puts an apostrophe before one that a spreadsheet would run as a formula.
func appendInert(dst, text []byte) []byte {
	// Spreadsheets drop leading spaces and quotes before they look for a formula.
	if start := bytes.TrimLeft(text, ` "`); len(start) > 0 && bytes.ContainsAny(start[:1], "=+-@") {
		dst = append(dst, '\'')
	}
	return AppendEscaped(dst, text)
}

func appendCSVCell(dst, cell []byte) []byte {
	// In many countries a spreadsheet splits at semicolons.
	if !bytes.ContainsAny(cell, `",;`) {
		return append(dst, cell...)
	}
	dst = append(dst, '"')
	for _, c := range cell {
		if c == '"' {
			dst = append(dst, '"')
		}
		dst = append(dst, c)
	}
	return append(dst, '"')
}
