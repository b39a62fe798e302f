// Package extras holds the options of the dissectors that only the tpktdump command sets.
package extras

import (
	"github.com/tpktdump/tpktdump/internal/names/scl"
	"github.com/tpktdump/tpktdump/internal/names/tags"
)

// Options is shared by all analyzers, which only read it. The zero value turns all off.
type Options struct {
	SCL  *scl.Model
	Tags *tags.List
	// Mask blanks secrets where they lie, before anything is read from them.
	Mask bool
	// Report has each flow keep what only the report needs.
	Report bool
	// PDUValues says how many process values and names a PDU record lists.
	PDUValues Detail
}

// Detail is how much of a long list is wanted.
type Detail uint8

// The grades of detail.
const (
	AllValues   Detail = iota
	FirstValues        // as many as fit a line
	NoValues
)
