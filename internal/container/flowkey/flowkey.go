// Package flowkey tells open flows apart, for those who keep something about each.
package flowkey

import "github.com/tpktdump/tpktdump/dissect/record"

// Key is the same for all records of one flow. The pointer to its Ends would do, but
// to keep that keeps the Ends, which adds a third to an idle connection.
type Key struct {
	number uint64
	ends   *record.Ends // only without TCP, where one frame can start two flows
}

// Of returns the Key of a record's flow, or the zero Key if it has none.
func Of(r *record.Record) Key {
	if r.Ends != nil && r.Ends.TCP {
		return Key{number: r.Ends.Flow}
	}
	return Key{ends: r.Ends}
}
