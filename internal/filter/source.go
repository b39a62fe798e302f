package filter

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// reader steps through the values that something has in a record, without
// allocating. Start at 0 and pass each next back in; next is 0 when there is no value.
type reader func(r *record.Record, at int) (value record.Scalar, next int)

// source is a field, or something worked out from one, with the type of its values.
type source struct {
	read reader
	// typ is never Object, List or Counts. It is presenceOnly if there are no values to compare.
	typ record.Type
	// field is the field that the values are from; nil once they have been changed.
	field *record.Field
	// shortcut, if not nil, does the work of some without the reader.
	shortcut func(s source, passes predicate) condition
	// ids lists the finding ids, if the values are such.
	ids []string
	// width, if not zero, says that a Number stands for so many octets.
	width int
	// family, if not zero, is the one length in bits that an Address can have.
	family int
	// quotedHex says that Octets may be written as "0x0102", in quotes.
	quotedHex bool
}

const presenceOnly record.Type = 0

var typeNames = map[record.Type]string{
	presenceOnly:    "a word that only tests presence",
	record.Number:   "a number",
	record.Flag:     "true or false",
	record.Enum:     "a named code",
	record.Text:     "text",
	record.Octets:   "an octet string",
	record.Duration: "a duration",
	record.Time:     "a time",
	record.Address:  "an address",
}

func (s source) holdsOctets() bool { return s.typ == record.Text || s.typ == record.Octets }

// newSource reads a field of a kind of record.
func newSource(kind record.Kind, f *record.Field) source {
	switch {
	case f.Type == record.Counts:
		return source{read: readTallies, typ: record.Text, field: f}
	case f.Type == record.Object:
		return source{read: readLayer(f), typ: record.Octets, field: f}
	case slices.Contains(record.Envelope(kind), f):
		return source{read: readEnvelope(f), typ: f.Type, field: f, shortcut: someInEnvelope}
	case f.Type == record.Text || f.Type == record.Octets:
		return source{read: readValues(f), typ: f.Type, field: f}
	default:
		return source{read: readValues(f), typ: f.Type, field: f, shortcut: someNumber}
	}
}

func readEnvelope(f *record.Field) reader {
	return func(r *record.Record, at int) (record.Scalar, int) {
		var room [1]record.Scalar
		if at > 0 || len(r.AppendScalars(room[:0], f)) == 0 {
			return record.Scalar{}, 0
		}
		return room[0], 1
	}
}

func readTallies(r *record.Record, at int) (record.Scalar, int) {
	if r.Kind != record.Flow || at == len(r.Report.Findings) {
		return record.Scalar{}, 0
	}
	return record.Scalar{Bytes: []byte(r.Report.Findings[at].Rule.ID)}, at + 1
}

func readValues(f *record.Field) reader {
	return func(r *record.Record, at int) (record.Scalar, int) {
		for i := at; i < len(r.Values); i++ {
			if r.Values[i].Field == f {
				return r.Scalar(&r.Values[i]), i + 1
			}
		}
		return record.Scalar{}, 0
	}
}

// readLayer gives the octets of an Object. As in Wireshark, those of a layer
// go on through all that it carries.
func readLayer(f *record.Field) reader {
	isLayer := f.Name == f.Path
	return func(r *record.Record, at int) (record.Scalar, int) {
		for i := at; i < len(r.Values); i++ {
			v := &r.Values[i]
			if v.Field != f {
				continue
			}
			if isLayer && v.End > v.Start {
				return record.Scalar{Bytes: r.Buffers[v.In][v.Start:]}, i + 1
			}
			return record.Scalar{Bytes: r.Bytes(v)}, i + 1
		}
		return record.Scalar{}, 0
	}
}

// derive returns a source of type typ whose values are those of s, changed.
// A value for which change gives false is left out.
func (s source) derive(typ record.Type, change func(record.Scalar) (record.Scalar, bool)) source {
	inner := s.read
	return source{typ: typ, read: func(r *record.Record, at int) (record.Scalar, int) {
		for value, next := inner(r, at); next > 0; value, next = inner(r, next) {
			if changed, ok := change(value); ok {
				return changed, next
			}
		}
		return record.Scalar{}, 0
	}}
}

// predicate tests one value.
type predicate func(record.Scalar) bool

// some is true if a value of the source passes.
func (s source) some(passes predicate) condition {
	if s.shortcut != nil {
		return s.shortcut(s, passes)
	}
	read := s.read
	return func(r *record.Record) bool {
		for value, next := read(r, 0); next > 0; value, next = read(r, next) {
			if passes(value) {
				return true
			}
		}
		return false
	}
}

// The commonest sources have shortcuts, since handing a Scalar through a
// reader takes longer than all the rest of a comparison.

func someInEnvelope(s source, passes predicate) condition {
	f, family := s.field, s.family
	return func(r *record.Record) bool {
		var room [1]record.Scalar
		return len(r.AppendScalars(room[:0], f)) > 0 && (family == 0 || room[0].IP.BitLen() == family) && passes(room[0])
	}
}

func someNumber(s source, passes predicate) condition {
	f := s.field
	return func(r *record.Record) bool {
		for i := range r.Values {
			if v := &r.Values[i]; v.Field == f && passes(record.Scalar{Num: v.Num}) {
				return true
			}
		}
		return false
	}
}

// where returns the source with values only in the records that pass a test.
func (s source) where(test condition) source {
	inner := s.read
	s.shortcut, s.read = nil, func(r *record.Record, at int) (record.Scalar, int) {
		if !test(r) {
			return record.Scalar{}, 0
		}
		return inner(r, at)
	}
	return s
}

func (s source) present() condition {
	read := s.read
	return func(r *record.Record) bool {
		_, next := read(r, 0)
		return next > 0
	}
}

func (p predicate) not() predicate {
	return func(value record.Scalar) bool { return !p(value) }
}
