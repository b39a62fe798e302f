package output

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// cellWriter writes cells in a dialect, each with the separator after it.
type cellWriter struct {
	dialect Dialect
	quoteAt [256]bool
	// These say that the dialect changes nothing in a whole number, a real one, and a time.
	leavesNumbersBare, leavesRealsBare, leavesTimesBare bool
	bare                                                bareTest
	clock                                               Clock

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

func newCellWriter(dialect Dialect, times TimeStyle) cellWriter {
	const numerals, timeMarks = "0123456789", "-:.+TZ "
	c := cellWriter{dialect: dialect, clock: Clock{Style: times}}
	c.leavesNumbersBare = !dialect.QuoteAll && !strings.ContainsAny(dialect.QuoteAt, numerals)
	c.leavesTimesBare = c.leavesNumbersBare && !dialect.DecimalComma && !strings.ContainsAny(dialect.QuoteAt, timeMarks)
	c.leavesRealsBare = c.leavesTimesBare && !strings.Contains(dialect.QuoteAt, "e")
	for _, character := range []byte(dialect.QuoteAt) {
		c.quoteAt[character] = true
	}
	c.bare = newBareTest(dialect)
	return c
}

func (c *cellWriter) appendCells(dst []byte, r *record.Record, columns []Column) []byte {
	for i := range columns {
		column := &columns[i]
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
	return dst
}

// appendLoneValue is the fast path of appendCells, for a cell of one value.
func (c *cellWriter) appendLoneValue(dst []byte, r *record.Record, v *record.Value) []byte {
	f := v.Field
	switch {
	case f.Type == record.Number && c.leavesNumbersBare:
		dst = digits.Append(dst, v.Num)
		return append(dst, c.dialect.Separator)
	case f.Type == record.Real && c.leavesRealsBare:
		dst = digits.AppendReal(dst, math.Float64frombits(v.Num), 64)
		return append(dst, c.dialect.Separator)
	case f.Type == record.Text:
		return c.appendTextCell(dst, r.Bytes(v))
	case f.Type == record.Enum:
		return c.appendTextCell(dst, []byte(f.NameOf(v.Num)))
	}
	c.cell = cell{start: len(dst)}
	value := r.Scalar(v)
	dst = c.appendValue(dst, r, f, &value)
	return c.endCell(dst)
}

// appendTextCell writes a cell of one text.
func (c *cellWriter) appendTextCell(dst, text []byte) []byte {
	switch c.bare.treatmentOf(text) {
	case asItStands:
		dst = append(dst, text...)
		return append(dst, c.dialect.Separator)
	case onlyQuotes:
		dst = append(dst, '"')
		dst = append(dst, text...)
		return append(dst, '"', c.dialect.Separator)
	default:
		c.cell = cell{start: len(dst), values: 1}
		dst = c.appendText(dst, text)
		return c.endCell(dst)
	}
}

func (c *cellWriter) appendFields(dst []byte, r *record.Record, column *Column) []byte {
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

func (c *cellWriter) appendDerived(dst []byte, r *record.Record, column *Column) []byte {
	c.scratch = column.derive(c.scratch[:0], r)
	return c.appendValue(dst, r, derivedText, &record.Scalar{Bytes: c.scratch})
}

// appendItems adds the field of each item of a list. The cell stays empty if none has it.
func (c *cellWriter) appendItems(dst []byte, r *record.Record, column *Column) []byte {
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
func (c *cellWriter) appendGaps(dst []byte, count int) []byte {
	for c.cell.values < count {
		dst = c.beginValue(dst)
	}
	return dst
}

func (c *cellWriter) beginValue(dst []byte) []byte {
	if c.cell.values > 0 {
		dst = append(dst, c.dialect.Aggregator)
	}
	c.cell.values++
	return dst
}

// appendValue adds a value with no tabs, line ends or other controls.
func (c *cellWriter) appendValue(dst []byte, r *record.Record, f *record.Field, value *record.Scalar) []byte {
	dst = c.beginValue(dst)
	start := len(dst)
	switch f.Type {
	case record.Text:
		return c.appendText(dst, value.Bytes)
	case record.Time:
		dst = c.appendTime(dst, r, int64(value.Num))
	case record.Real, record.Duration:
		dst = appendPlain(dst, f, value)
	default:
		return appendPlain(dst, f, value)
	}
	c.localise(dst[start:])
	return dst
}

// localise gives a number the dialect's decimal mark.
func (c *cellWriter) localise(number []byte) {
	if !c.dialect.DecimalComma {
		return
	}
	point := bytes.IndexByte(number, '.')
	if point >= 0 {
		number[point] = ','
	}
}

// appendText leaves a number a number, and puts an apostrophe before other text that a spreadsheet would run as a formula.
func (c *cellWriter) appendText(dst, text []byte) []byte {
	if isNumeral(text) {
		start := len(dst)
		dst = append(dst, text...)
		c.localise(dst[start:])
		return dst
	}
	c.cell.hasText = true
	if startsFormula(text) {
		dst = append(dst, '\'')
	}
	return AppendEscaped(dst, text)
}

func (c *cellWriter) appendTime(dst []byte, r *record.Record, nanoseconds int64) []byte {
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
func (c *cellWriter) endCell(dst []byte) []byte {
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

func (c *cellWriter) needsQuotes(text []byte) bool {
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
