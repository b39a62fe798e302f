package record

// Type is the type of a field's values.
type Type uint8

// The types, each with where a value of it is kept.
const (
	Number   Type = iota + 1 // Num
	Flag                     // Num is 0 or 1
	Enum                     // Num is a code; JSON gives its name
	Text                     // Bytes; it may come from the wire and need not be UTF-8
	Octets                   // Bytes; JSON gives hex
	Duration                 // Num is nanoseconds; JSON gives seconds
	Time                     // Num is nanoseconds since 1970; JSON gives RFC 3339
	Address                  // Bytes is its text, IP the address if it is one
	Object                   // holds values of the Children
	List                     // holds any number of values of its one child
	Counts                   // finding ids with their counts; Bytes is the id, Num the count
	Signed                   // Num holds an int64
	Real                     // Num holds the bits of a finite float64
)

// Field defines one field. Every output, the filters, the schema and the
// manual are made from these definitions.
type Field struct {
	Type Type
	// Bulk marks user data, which is printed only on request (-x).
	Bulk bool
	// Index is a small number that differs among the protocols' fields, to index
	// tables by. It may change from one release to the next.
	Index int
	// Brief says how the one-line summary shows the field; nil leaves it out.
	Brief *Brief
	// HexDigits, if not zero, is the width at which people read the number in hex.
	HexDigits int
	// Explained is the NAME_text field, whose value follows this field's where it has one.
	Explained *Field
	// Names gives the name of each code of an Enum or a coded Number; "" where there is none.
	Names []string

	Name    string   // the JSON key; empty for the element of a List
	Path    string   // the name in filters and -e; an element has the path of its List
	Meaning string   // one line for the manual
	Aliases []string // Wireshark's names for it
	// Children are the fields of an Object, or the one element of a List.
	Children []*Field

	// get reads a field that is kept in the Record itself, not in its Values.
	get func(*Record) (Scalar, bool)
}

// Brief is the text around a value in the one-line summary. A true Flag and
// an Object show only Before.
type Brief struct{ Before, After string }

// NameOf returns the name of a code, or "" if it has none.
func (f *Field) NameOf(code uint64) string {
	if code < uint64(len(f.Names)) {
		return f.Names[code]
	}
	return ""
}

// Catalogue lists all that records can hold.
type Catalogue struct {
	// Fields holds the top-level fields of each kind of record, in the order of the JSON keys.
	Fields map[Kind][]*Field
	// Findings is sorted by id.
	Findings []*Rule
	// Causes is sorted by id.
	Causes []*Cause
}

// Unknown is the NAME_text of a code that has no name.
const Unknown = "unknown"
