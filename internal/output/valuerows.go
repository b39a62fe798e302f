package output

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
	"github.com/tpktdump/tpktdump/internal/fields"
	"github.com/tpktdump/tpktdump/internal/process"
)

// ValueRows writes the rows of Columns straight from process values. One frame has
// dozens, and to make a record of each would take longer than all the rest.
type ValueRows struct {
	cells *cellWriter
	// place holds the first columns, which say where a value was sent. The value's own follow, in their usual order.
	place []Column
	has   ownColumns

	// head holds the cells up to the operation, which the values of a PDU share.
	head      []byte
	at        process.Place
	operation process.Operation
	envelope  record.Record

	// tail holds the cells from the reason on, which most of them share.
	tail           []byte
	reason, report []byte
	refusal        string
}

// ownColumns says which fields of a value have a column.
type ownColumns struct {
	operation, name, dataType, tag, value, number, meaning, reason, report, refusal bool
}

func ownColumnsOf(shown []*record.Field) ownColumns {
	has := func(f fields.Field) bool { return slices.Contains(shown, f.Field) }
	return ownColumns{
		operation: has(process.OperationField),
		name:      has(process.NameField),
		dataType:  has(process.DataTypeField),
		tag:       has(process.TagField),
		value:     has(process.ValueField),
		number:    has(process.NumberField),
		meaning:   has(process.MeaningField),
		reason:    has(process.ReasonField),
		report:    has(process.ReportField),
		refusal:   has(process.ErrorField),
	}
}

// ValueRows returns nil if the columns, the dialect or the form of times need records.
func (c *Columns) ValueRows() *ValueRows {
	usualQuoting := strings.Trim(c.dialect.QuoteAt, CSV.QuoteAt+"\t") == "" && c.leavesRealsBare
	needsOtherFrames := c.clock.Style.Form == RelativeTime || c.clock.Style.Form == DeltaTime
	if c.kind != record.ProcessValue || !usualQuoting || needsOtherFrames {
		return nil
	}
	rows := &ValueRows{cells: &c.cellWriter}
	var own []*record.Field
	mayFollow := process.Fields()
	for _, column := range c.columns {
		if column.isPlace() && len(own) == 0 {
			rows.place = append(rows.place, column)
			continue
		}
		index := slices.Index(mayFollow, column.onlyField())
		if index < 0 {
			return nil
		}
		own = append(own, mayFollow[index])
		mayFollow = mayFollow[index+1:]
	}
	rows.has = ownColumnsOf(own)
	rows.writeTail(&process.Value{})
	return rows
}

func (c Column) isPlace() bool {
	f := c.onlyField()
	if f == nil {
		return false
	}
	return c.isRoute() || f.Path == "time" || f.Path == "frame"
}

// Append adds the row of a value.
func (rows *ValueRows) Append(dst []byte, v *process.Value, at process.Place) []byte {
	if at != rows.at || v.Operation != rows.operation {
		rows.writeHead(v.Operation, at)
	}
	sameTail := bytes.Equal(v.Reason, rows.reason) && bytes.Equal(v.Report, rows.report) && v.Error == rows.refusal
	if !sameTail {
		rows.writeTail(v)
	}

	cells := rows.cells
	separator := cells.dialect.Separator
	dst = append(dst, rows.head...)
	if rows.has.name {
		dst = cells.appendTextCell(dst, v.Name)
	}
	if rows.has.dataType {
		dst = append(dst, v.DataType...)
		dst = append(dst, separator)
	}
	if rows.has.tag {
		dst = rows.appendRare(dst, []byte(v.Tag))
	}
	if rows.has.value {
		dst = rows.appendValue(dst, v)
	}
	if rows.has.number {
		dst = appendNumberOf(dst, v)
		dst = append(dst, separator)
	}
	if rows.has.meaning {
		dst = rows.appendRare(dst, v.Meaning)
	}
	dst = append(dst, rows.tail...)
	return endRow(dst)
}

func (rows *ValueRows) writeHead(operation process.Operation, at process.Place) {
	rows.at = at
	rows.operation = operation
	at.FillEnvelope(&rows.envelope)
	rows.head = rows.cells.appendCells(rows.head[:0], &rows.envelope, rows.place)
	if rows.has.operation {
		rows.head = rows.cells.appendTextCell(rows.head, []byte(operation.String()))
	}
}

func (rows *ValueRows) writeTail(v *process.Value) {
	rows.reason = append(rows.reason[:0], v.Reason...)
	rows.report = append(rows.report[:0], v.Report...)
	rows.refusal = v.Error
	rows.tail = rows.tail[:0]
	if rows.has.reason {
		rows.tail = rows.cells.appendTextCell(rows.tail, v.Reason)
	}
	if rows.has.report {
		rows.tail = rows.cells.appendTextCell(rows.tail, v.Report)
	}
	if rows.has.refusal {
		rows.tail = rows.cells.appendTextCell(rows.tail, []byte(v.Error))
	}
}

// appendRare adds a cell that is often empty.
func (rows *ValueRows) appendRare(dst, text []byte) []byte {
	if len(text) == 0 {
		return append(dst, rows.cells.dialect.Separator)
	}
	return rows.cells.appendTextCell(dst, text)
}

func (rows *ValueRows) appendValue(dst []byte, v *process.Value) []byte {
	text, _ := v.Text()
	if !v.IsBare() {
		return rows.cells.appendTextCell(dst, text)
	}
	dst = append(dst, text...)
	return append(dst, rows.cells.dialect.Separator)
}

func appendNumberOf(dst []byte, v *process.Value) []byte {
	if v.IsPlainNumber() {
		text, _ := v.Text()
		return append(dst, text...)
	}
	number, ok := v.Number()
	if !ok {
		return dst
	}
	return digits.AppendReal(dst, number, 64)
}
