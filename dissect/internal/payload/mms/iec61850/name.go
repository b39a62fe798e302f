// Package iec61850 knows how IEC 61850-8-1 maps reports, controls and control
// blocks to MMS, and what its values mean. It knows the same of TASE.2. It keeps no state.
package iec61850

import "bytes"

// Item is the MMS item of a variable, taken apart: "CSWI1$CO$Pos$Oper" (IEC 61850-8-1 §7.3).
type Item struct {
	// constraint is the functional constraint: "CO". It is empty if the item has none.
	constraint []byte
	// Object is the data object or control block: "Pos".
	Object []byte
	// Attribute is all that follows: "Oper".
	Attribute []byte
}

// ParseItem takes apart an item, or a whole name.
func ParseItem(item []byte) Item {
	var parts Item
	_, rest := cutComponent(item)
	parts.constraint, rest = cutComponent(rest)
	parts.Object, parts.Attribute = cutComponent(rest)
	return parts
}

func cutComponent(path []byte) (first, rest []byte) {
	at := bytes.IndexByte(path, '$')
	if at < 0 {
		return path, nil
	}
	return path[:at], path[at+1:]
}

// LastComponent returns what follows the last "$" or "/" of a name. It is empty if the name ends with a position.
func LastComponent(name []byte) []byte {
	start := len(name)
	for start > 0 && !endsComponent[name[start-1]] {
		start--
	}
	return name[start:]
}

var endsComponent = [256]bool{'$': true, '/': true, ']': true}

// Has reports whether the item lies under a functional constraint.
func (i Item) Has(constraint string) bool { return string(i.constraint) == constraint }

// IsControl reports whether the item is part of a controllable object.
func (i Item) IsControl() bool { return i.Has("CO") }

// IsReportBlock reports whether the item is a report control block, or one of its attributes.
func (i Item) IsReportBlock() bool { return (i.Has("RP") || i.Has("BR")) && len(i.Object) > 0 }

// TrimAttribute cuts the item's attribute off its name.
func (i Item) TrimAttribute(name []byte) []byte {
	if len(i.Attribute) == 0 {
		return name
	}
	return name[:len(name)-len(i.Attribute)-1]
}
