package output

import (
	"bytes"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// valueRows is the fast path of Columns for process values, of which one frame has dozens.
// It takes columns that say where a value was sent, followed by the value's own in their order.
type valueRows struct {
	place  []Column
	fields []*record.Field
	// quotes is set if a comma in a cell needs them.
	quotes bool

	// placeText holds the cells of place for the latest frame.
	placeText []byte
	ends      *record.Ends
	frame     uint64
	from      record.Side
}

// newValueRows returns nil if the columns or the dialect need the general way.
func newValueRows(columns []Column, dialect Dialect) *valueRows {
	v := &valueRows{quotes: strings.Contains(dialect.QuoteAt, ",")}
	usualQuoting := dialect.Quote == '"' && strings.Trim(dialect.QuoteAt, CSV.QuoteAt+"\t") == ""
	if !usualQuoting || dialect.QuoteAll || dialect.DecimalComma {
		return nil
	}
	for len(columns) > 0 && columns[0].isPlace() {
		v.place = append(v.place, columns[0])
		columns = columns[1:]
	}
	previous := 0
	for _, column := range columns {
		f := column.onlyField()
		if f == nil || f.Index <= previous {
			return nil
		}
		v.fields = append(v.fields, f)
		previous = f.Index
	}
	return v
}

func (c Column) isPlace() bool {
	f := c.onlyField()
	if f == nil {
		return false
	}
	return c.isRoute() || f.Path == "time" || f.Path == "frame"
}

// takes reports whether a record has no text that needs more than quotes for a comma.
func (v *valueRows) takes(r *record.Record) bool {
	texts := r.Buffers[record.Strings]
	return r.Ends != nil && isPlain(texts) && bytes.IndexByte(texts, ';') < 0
}

func (v *valueRows) append(dst []byte, r *record.Record, cells *cellWriter) []byte {
	if r.Frame != v.frame || r.Ends != v.ends || r.From != v.from {
		v.placeText = cells.appendCells(v.placeText[:0], r, v.place)
		v.frame = r.Frame
		v.ends = r.Ends
		v.from = r.From
	}
	dst = append(dst, v.placeText...)

	separator := cells.dialect.Separator
	anyComma := v.quotes && bytes.IndexByte(r.Buffers[record.Strings], ',') >= 0
	values := r.Values
	for _, f := range v.fields {
		for len(values) > 0 && values[0].Field.Index < f.Index {
			values = values[1:]
		}
		if len(values) == 0 || values[0].Field != f {
			dst = append(dst, separator)
			continue
		}
		value := &values[0]
		values = values[1:]
		if f.Type != record.Text || startsFormula(r.Bytes(value)) {
			dst = cells.appendLoneValue(dst, r, value)
			continue
		}

		text := r.Bytes(value)
		if anyComma && bytes.IndexByte(text, ',') >= 0 {
			dst = append(append(dst, '"'), text...)
			dst = append(dst, '"', separator)
		} else {
			dst = append(append(dst, text...), separator)
		}
	}
	return endRow(dst)
}
