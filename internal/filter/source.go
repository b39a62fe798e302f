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
	// kinds are the kinds of record in which it can have a value.
	kinds kindSet
	// ids lists what the values can be, if they are the ids of findings or causes.
	ids *idList
	// constants gives names to some values of a Number that no field stands behind.
	constants map[string]uint64
	// numeric, if not nil, stands in for a text where it is ordered against a number.
	numeric *source
	// searched, if not nil, is what "contains" and "matches" look at in its place.
	searched *source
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
	record.Signed:   "a number",
	record.Real:     "a number",
	record.Flag:     "true or false",
	record.Enum:     "a named code",
	record.Text:     "text",
	record.Octets:   "an octet string",
	record.Duration: "a duration",
	record.Time:     "a time",
	record.Address:  "an address",
}

func (s source) holdsOctets() bool { return s.typ == record.Text || s.typ == record.Octets }

func (s source) holdsNumbers() bool {
	return s.typ == record.Number || s.typ == record.Signed || s.typ == record.Real
}

func (s source) isObject() bool { return s.field != nil && s.field.Type == record.Object }

func kindsWith(sources []source) kindSet {
	var kinds kindSet
	for _, s := range sources {
		kinds |= s.kinds
	}
	return kinds
}

func convert(sources []source, change func(source) source) []source {
	converted := make([]source, len(sources))
	for i, s := range sources {
		converted[i] = change(s)
	}
	return converted
}

// newSource reads a field of a kind of record.
func newSource(kind record.Kind, f *record.Field) source {
	s := source{typ: f.Type, field: f, kinds: kindsOf(kind)}
	switch {
	case f.Type == record.Counts:
		s.typ = record.Text
		s.read = readTallies
	case f.Type == record.Object:
		s.typ = record.Octets
		s.read = readLayer(f)
	case slices.Contains(record.Envelope(kind), f):
		s.read = readEnvelope(f)
		s.shortcut = someInEnvelope
	case s.holdsOctets() || f.Type == record.Address:
		s.read = readValues(f)
	default:
		s.read = readValues(f)
		s.shortcut = someNumber
	}
	return s
}

// computed returns a source that has at most one value in a record.
func computed(typ record.Type, kinds kindSet, get func(*record.Record) (record.Scalar, bool)) source {
	return source{typ: typ, kinds: kinds, read: func(r *record.Record, at int) (record.Scalar, int) {
		if at > 0 || !kinds.has(r.Kind) {
			return record.Scalar{}, 0
		}
		if value, ok := get(r); ok {
			return value, 1
		}
		return record.Scalar{}, 0
	}}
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
	return source{typ: typ, kinds: s.kinds, read: func(r *record.Record, at int) (record.Scalar, int) {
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
	f := s.field
	family := s.family
	return func(r *record.Record) bool {
		var room [1]record.Scalar
		if len(r.AppendScalars(room[:0], f)) == 0 {
			return false
		}
		fitsFamily := family == 0 || room[0].IP.BitLen() == family
		return fitsFamily && passes(room[0])
	}
}

func someNumber(s source, passes predicate) condition {
	f := s.field
	return func(r *record.Record) bool {
		for i := range r.Values {
			v := &r.Values[i]
			if v.Field == f && passes(record.Scalar{Num: v.Num}) {
				return true
			}
		}
		return false
	}
}

// where returns the source with values only in the records that pass a test.
func (s source) where(test condition) source {
	inner := s.read
	s.shortcut = nil
	s.read = func(r *record.Record, at int) (record.Scalar, int) {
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
