// Package extras holds the options of the dissectors that only the tpktdump command sets.
package extras

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/names/scl"
	"github.com/tpktdump/tpktdump/internal/names/tags"
	"github.com/tpktdump/tpktdump/internal/process"
)

// Options is only read by the analyzers, which share what it points to. The zero value turns all off.
type Options struct {
	SCL  *scl.Model
	Tags *tags.List
	// Mask blanks secrets where they lie, before anything is read from them.
	Mask bool
	// OnSecret, if set, is shown each secret before Mask blanks it.
	OnSecret func(Secret)
	// Report has each flow keep what only the report needs.
	Report bool
	// PDUValues says how many process values and names a PDU record lists.
	PDUValues Detail
	// OnlyLines says that nothing is read from a PDU record but its one-line summary.
	OnlyLines bool
	// OnOpenFlow, if set, is given what ends each open flow, in place of Close doing so. Once
	// all those have run, each analyzer's in the order given, a second Close has the totals.
	OnOpenFlow func(end func())
	// OnValue, if set, takes each process value, and no record is made of it.
	OnValue func(*process.Value, process.Place)
}

// ElementsInLine is how many elements of a list the one-line summary shows. It counts the others.
const ElementsInLine = 3

// Blank takes the place of each octet of a secret.
const Blank = '*'

// Secret is a password or the like. Its slices are valid only during the call.
type Secret struct {
	Octets []byte
	// PDU is the one that is being decoded. Octets lies in it, unless it was joined from several.
	PDU  []byte
	Ends *record.Ends
	From record.Side
}

// Detail is how much of a long list is wanted.
type Detail uint8

// The grades of detail.
const (
	AllValues   Detail = iota
	FirstValues        // as many as fit a line
	NoValues
)
