package recordtest

import (
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Check fails the test unless each value of a record is in its own parent, only
// once unless that is a List, within its buffer, and has a name if it is an Enum.
func Check(t testing.TB, r *record.Record) {
	t.Helper()
	checkMembers(t, r, nil, r.Values)
}

func checkMembers(t testing.TB, r *record.Record, parent *record.Field, values []record.Value) {
	var seen []*record.Field
	for i := 0; i < len(values); i++ {
		v := &values[i]
		mayRepeat := parent != nil && parent.Type == record.List
		switch {
		case parent != nil && !slices.Contains(parent.Children, v.Field):
			t.Fatalf("%s is inside %s", v.Field.Path, parent.Path)
		case !mayRepeat && slices.Contains(seen, v.Field):
			t.Fatalf("%s appears twice", v.Field.Path)
		case v.Start > v.End || int(v.End) > len(r.Buffers[v.In]):
			t.Fatalf("%s lies at %d to %d of %d octets", v.Field.Path, v.Start, v.End, len(r.Buffers[v.In]))
		case v.Field.Type == record.Enum && v.Field.NameOf(v.Num) == "":
			t.Fatalf("%s has no name for %d", v.Field.Path, v.Num)
		case v.Field.Type == record.Object || v.Field.Type == record.List:
			checkMembers(t, r, v.Field, values[i+1:][:v.Num])
			seen = append(seen, v.Field)
			i += int(v.Num)
		case !slices.Contains(seen, v.Field):
			seen = append(seen, v.Field)
		}
	}
}
