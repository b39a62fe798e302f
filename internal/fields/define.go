// Package fields defines the fields of records, and builds their values.
package fields

import (
	"strings"
	"sync/atomic"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Field is a field definition; its methods define the fields inside it.
type Field struct{ *record.Field }

// Option refines a definition.
type Option func(*record.Field)

// Wireshark gives Wireshark's names for a field. They must mean the same values.
func Wireshark(names ...string) Option {
	return func(f *record.Field) { f.Aliases = names }
}

// Brief puts a field in the one-line summary. The value goes where the
// pattern has a %, as in "ref %". A Flag or an Object needs no %. A field with
// a NAME_text shows that text in place of its value.
func Brief(pattern string) Option {
	before, after, _ := strings.Cut(pattern, "%")
	return func(f *record.Field) { f.Brief = &record.Brief{Before: before, After: after} }
}

// Hex has people shown the number in hex, with that many digits.
func Hex(digits int) Option {
	return func(f *record.Field) { f.HexDigits = digits }
}

// Bulk marks an Octets field as user data, which is printed only with -x.
func Bulk(f *record.Field) { f.Bulk = true }

// Root returns a holder for top-level fields that are not a layer, such as
// those that a protocol adds to flows.
func Root() Field { return Field{&record.Field{Type: record.Object}} }

// Under is Root for fields whose paths, but not their JSON keys, start with a prefix.
func Under(prefix string) Field { return Field{&record.Field{Type: record.Object, Path: prefix}} }

// Layer defines a protocol's layer.
func Layer(name, meaning string, options ...Option) Field {
	return Root().Object(name, meaning, options...)
}

// defined counts the fields, to give each its Index.
var defined atomic.Int32

func (f Field) child(name string, typ record.Type, meaning string, options []Option) Field {
	child := &record.Field{Name: name, Path: strings.Trim(f.Path+"."+name, "."), Type: typ, Meaning: meaning}
	child.Index = int(defined.Add(1))
	for _, option := range options {
		option(child)
	}
	f.Children = append(f.Children, child)
	return Field{child}
}

// Number defines an unsigned number.
func (f Field) Number(name, meaning string, options ...Option) Field {
	return f.child(name, record.Number, meaning, options)
}

// Signed defines a whole number that may be negative.
func (f Field) Signed(name, meaning string, options ...Option) Field {
	return f.child(name, record.Signed, meaning, options)
}

// Real defines a floating-point number.
func (f Field) Real(name, meaning string, options ...Option) Field {
	return f.child(name, record.Real, meaning, options)
}

// Time defines a point in time.
func (f Field) Time(name, meaning string, options ...Option) Field {
	return f.child(name, record.Time, meaning, options)
}

// Address defines the address of a host.
func (f Field) Address(name, meaning string, options ...Option) Field {
	return f.child(name, record.Address, meaning, options)
}

// Flag defines a boolean.
func (f Field) Flag(name, meaning string, options ...Option) Field {
	return f.child(name, record.Flag, meaning, options)
}

// Text defines a string.
func (f Field) Text(name, meaning string, options ...Option) Field {
	return f.child(name, record.Text, meaning, options)
}

// Octets defines an octet string.
func (f Field) Octets(name, meaning string, options ...Option) Field {
	return f.child(name, record.Octets, meaning, options)
}

// Duration defines a span of time.
func (f Field) Duration(name, meaning string, options ...Option) Field {
	return f.child(name, record.Duration, meaning, options)
}

// Object defines a group of fields.
func (f Field) Object(name, meaning string, options ...Option) Field {
	return f.child(name, record.Object, meaning, options)
}

// List defines a list. Define its element as its one child, with an empty name.
func (f Field) List(name, meaning string, options ...Option) Field {
	return f.child(name, record.List, meaning, options)
}

// Enum defines a code that is known by its name alone. Every code that is
// emitted must have a name; names is indexed by code.
func (f Field) Enum(name, meaning string, names []string, options ...Option) Field {
	enum := f.child(name, record.Enum, meaning, options)
	enum.Names = names
	return enum
}

// Coded defines a number and its NAME_text. names is indexed by code; it may
// be nil if the names are given to Out.Explain.
func (f Field) Coded(name, meaning string, names []string, options ...Option) Field {
	coded := f.Number(name, meaning, options...)
	coded.Names = names
	return f.Explain(coded)
}

// Explain gives a child of f a NAME_text, and returns the child.
func (f Field) Explain(child Field) Field {
	child.Explained = f.Text(child.Name+"_text", "The "+strings.ReplaceAll(child.Name, "_", " ")+" in words").Field
	return child
}
