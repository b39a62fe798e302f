package output

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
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
	spans   []span
	// sightings has one for each field that a span waits for, and sightingOf finds it by the field's Index.
	sightings  []*sighting
	sightingOf []*sighting
	cellWriter
}

// span is a column, or a run of those that name a record's flow and ends, with the quickest way to write it.
type span struct {
	columns []Column
	// At most one of these is set.
	routes          *routeCache
	sighting        *sighting
	isTime, isFrame bool
}

// sighting says how often a field is among the Values of the current record, and where it is last.
type sighting struct {
	count, index int
}

// routePaths are the fields that all records of one kind, flow and sender share.
var routePaths = []string{"flow", "dir", "src", "sport", "dst", "dport", "client", "server"}

// NewColumns returns a format with a row for each record of a kind.
func NewColumns(kind record.Kind, columns []Column, dialect Dialect, times TimeStyle) *Columns {
	c := &Columns{kind: kind, columns: columns, cellWriter: newCellWriter(dialect, times)}
	repeatsRoutes := kind == record.PDU || kind == record.ProcessValue
	for len(columns) > 0 {
		next := span{columns: columns[:1]}
		f := columns[0].onlyField()
		switch {
		case f == nil:
		case repeatsRoutes && columns[0].isRoute():
			next.columns = leadingRoute(columns)
			next.routes = &routeCache{}
		case f.Index > 0:
			next.sighting = c.watch(f)
		case repeatsRoutes && c.leavesNumbersBare:
			next.isTime = f.Path == "time" && c.leavesTimesBare
			next.isFrame = f.Path == "frame"
		}
		c.spans = append(c.spans, next)
		columns = columns[len(next.columns):]
	}
	return c
}

// onlyField returns nil if the column has none, or several.
func (c Column) onlyField() *record.Field {
	if len(c.Fields) != 1 {
		return nil
	}
	return c.Fields[0]
}

func (c Column) isRoute() bool {
	f := c.onlyField()
	return f != nil && f.Index == 0 && slices.Contains(routePaths, f.Path)
}

func leadingRoute(columns []Column) []Column {
	count := 0
	for count < len(columns) && columns[count].isRoute() {
		count++
	}
	return columns[:count]
}

func (c *Columns) watch(f *record.Field) *sighting {
	for len(c.sightingOf) <= f.Index {
		c.sightingOf = append(c.sightingOf, nil)
	}
	if c.sightingOf[f.Index] == nil {
		c.sightingOf[f.Index] = &sighting{}
		c.sightings = append(c.sightings, c.sightingOf[f.Index])
	}
	return c.sightingOf[f.Index]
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
	c.sight(r.Values)
	hasPlace := r.Ends != nil
	for i := range c.spans {
		s := &c.spans[i]
		switch {
		case s.sighting != nil && s.sighting.count == 0:
			dst = append(dst, c.dialect.Separator)
		case s.sighting != nil && s.sighting.count == 1 && s.columns[0].Item == nil:
			dst = c.appendLoneValue(dst, r, &r.Values[s.sighting.index])
		case s.routes != nil && hasPlace:
			write := func(dst []byte, r *record.Record) []byte { return c.appendCells(dst, r, s.columns) }
			dst = append(dst, s.routes.of(r, write)...)
		case s.isTime && hasPlace:
			dst = c.appendTime(dst, r, r.Time)
			dst = append(dst, c.dialect.Separator)
		case s.isFrame && hasPlace:
			dst = digits.Append(dst, r.Frame)
			dst = append(dst, c.dialect.Separator)
		default:
			dst = c.appendCells(dst, r, s.columns)
		}
	}
	return endRow(dst)
}

// sight finds the fields of all columns in one pass.
func (c *Columns) sight(values []record.Value) {
	for _, s := range c.sightings {
		s.count = 0
	}
	for i := range values {
		index := values[i].Field.Index
		if index < len(c.sightingOf) && c.sightingOf[index] != nil {
			c.sightingOf[index].count++
			c.sightingOf[index].index = i
		}
	}
}

// endRow puts the line's end in place of the last separator.
func endRow(dst []byte) []byte {
	dst[len(dst)-1] = '\n'
	return dst
}
