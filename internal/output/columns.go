package output

import (
	"bytes"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Column is one -e argument.
type Column struct {
	Name string
	// Fields has several for a name such as tcp.port.
	Fields []*record.Field
	// Item, if set, is the element of the list that the one field lies in. An
	// item that lacks the field leaves a gap, so that columns of one list line up.
	Item *record.Field

	derive derivation // in place of Fields
}

// Columns prints chosen fields of one kind of record.
type Columns struct {
	kind    record.Kind
	columns []Column
	dialect Dialect
	quoteAt [256]bool
	clock   Clock

	scalars []record.Scalar
	cell    cell
	scratch []byte
}

// cell is the state of the cell being written.
type cell struct {
	start   int // in the output
	values  int // gaps included
	hasText bool
}

// NewColumns returns a format with a row for each record of a kind.
func NewColumns(kind record.Kind, columns []Column, dialect Dialect, times TimeStyle) *Columns {
	c := &Columns{kind: kind, columns: columns, dialect: dialect, clock: Clock{Style: times}}
	for _, character := range []byte(dialect.QuoteAt) {
		c.quoteAt[character] = true
	}
	return c
}

// AppendHeader implements Headed.
func (c *Columns) AppendHeader(dst []byte) []byte {
	if c.dialect.ByteOrderMark {
		dst = append(dst, "\ufeff"...)
	}
	if !c.dialect.Header {
		return dst
	}
	for _, column := range c.columns {
		c.cell = cell{start: len(dst)}
		dst = append(dst, column.Name...)
		dst = c.endCell(dst)
	}
	return endRow(dst)
}

// Append implements Format.
func (c *Columns) Append(dst []byte, r *record.Record) []byte {
	if r.Kind != c.kind {
		return dst
	}
	for i := range c.columns {
		column := &c.columns[i]
		c.cell = cell{start: len(dst)}
		switch {
		case column.derive != nil:
			dst = c.appendDerived(dst, r, column)
		case column.Item != nil && c.dialect.Occurrence == AllOccurrences:
			dst = c.appendItems(dst, r, column)
		default:
			dst = c.appendFields(dst, r, column)
		}
		dst = c.endCell(dst)
	}
	return endRow(dst)
}

// endRow puts the line's end in place of the last separator.
func endRow(dst []byte) []byte {
	dst[len(dst)-1] = '\n'
	return dst
}

func (c *Columns) appendFields(dst []byte, r *record.Record, column *Column) []byte {
	for _, f := range column.Fields {
		c.scalars = r.AppendScalars(c.scalars[:0], f)
		for i := range c.scalars {
			if c.cell.values > 0 && c.dialect.Occurrence == FirstOccurrence {
				return dst
			}
			if c.dialect.Occurrence == LastOccurrence {
				dst = dst[:c.cell.start]
				c.cell = cell{start: len(dst)}
			}
			dst = c.appendValue(dst, r, f, &c.scalars[i])
		}
	}
	return dst
}

var derivedText = &record.Field{Type: record.Text}

func (c *Columns) appendDerived(dst []byte, r *record.Record, column *Column) []byte {
	c.scratch = column.derive(c.scratch[:0], r)
	return c.appendValue(dst, r, derivedText, &record.Scalar{Bytes: c.scratch})
}

// appendItems adds the field of each item of a list. The cell stays empty if none has it.
func (c *Columns) appendItems(dst []byte, r *record.Record, column *Column) []byte {
	f := column.Fields[0]
	items := 0
	for i := range r.Values {
		v := &r.Values[i]
		switch v.Field {
		case column.Item:
			items++
		case f:
			dst = c.appendGaps(dst, items-1)
			value := r.Scalar(v)
			dst = c.appendValue(dst, r, f, &value)
		}
	}
	if c.cell.values == 0 {
		return dst
	}
	return c.appendGaps(dst, items)
}

// appendGaps adds empty values until the cell has count.
func (c *Columns) appendGaps(dst []byte, count int) []byte {
	for c.cell.values < count {
		dst = c.beginValue(dst)
	}
	return dst
}

func (c *Columns) beginValue(dst []byte) []byte {
	if c.cell.values > 0 {
		dst = append(dst, c.dialect.Aggregator)
	}
	c.cell.values++
	return dst
}

// appendValue adds a value with no tabs, line ends or other controls.
func (c *Columns) appendValue(dst []byte, r *record.Record, f *record.Field, value *record.Scalar) []byte {
	dst = c.beginValue(dst)
	start := len(dst)
	switch f.Type {
	case record.Text:
		if !isNumeral(value.Bytes) {
			return c.appendText(dst, value.Bytes)
		}
		dst = append(dst, value.Bytes...)
	case record.Time:
		dst = c.appendTime(dst, r, int64(value.Num))
	case record.Real, record.Duration:
		dst = appendPlain(dst, f, value)
	default:
		return appendPlain(dst, f, value)
	}
	if c.dialect.DecimalComma {
		useDecimalComma(dst[start:])
	}
	return dst
}

func useDecimalComma(number []byte) {
	point := bytes.IndexByte(number, '.')
	if point >= 0 {
		number[point] = ','
	}
}

// appendText puts an apostrophe before a text that a spreadsheet would run as a formula.
func (c *Columns) appendText(dst, text []byte) []byte {
	c.cell.hasText = true
	if startsFormula(text) {
		dst = append(dst, '\'')
	}
	return AppendEscaped(dst, text)
}

func (c *Columns) appendTime(dst []byte, r *record.Record, nanoseconds int64) []byte {
	form := c.clock.Style.Form
	switch {
	case form != UsualTime && form != NoTime:
		return c.clock.appendStyled(dst, r, nanoseconds, 0)
	case c.dialect.SpreadsheetTimes:
		return c.clock.appendDateAndTime(dst, nanoseconds, milli)
	default:
		return c.clock.appendRFC3339(dst, nanoseconds)
	}
}

// endCell makes the cell safe, and adds the separator.
func (c *Columns) endCell(dst []byte) []byte {
	start := c.cell.start
	// A minus may start a number or a list with commas, but "-5 -3" is a sum.
	onlyNumbers := !c.cell.hasText && (c.cell.values == 1 || c.dialect.Aggregator == ',')
	if !onlyNumbers && startsFormula(dst[start:]) {
		dst = slices.Insert(dst, start, '\'')
	}
	if c.needsQuotes(dst[start:]) {
		c.scratch = append(c.scratch[:0], dst[start:]...)
		dst = appendQuoted(dst[:start], c.scratch, c.dialect.Quote)
	}
	return append(dst, c.dialect.Separator)
}

func (c *Columns) needsQuotes(text []byte) bool {
	if c.dialect.QuoteAll {
		return len(text) > 0
	}
	for _, character := range text {
		if c.quoteAt[character] {
			return true
		}
	}
	return false
}
