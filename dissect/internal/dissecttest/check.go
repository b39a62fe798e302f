package dissecttest

import (
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Feed passes the records of a capture to emit.
func Feed(capture *traffic.Capture, options dissect.Options, emit func(*record.Record)) record.Totals {
	analyzer := dissect.New(options, emit)
	var decoder reassembly.Decoder
	for i := range capture.Frames {
		var packet reassembly.Packet
		if decoder.Decode(&capture.Frames[i], &packet) == reassembly.Carried {
			analyzer.Add(&packet)
		}
	}
	return dissect.Close(analyzer)
}

// Check applies CheckValues to each record of a capture, and fails the test if
// leaving out the PDU records changes the totals.
func Check(t testing.TB, capture *traffic.Capture, options dissect.Options) {
	t.Helper()
	totals := Feed(capture, options, func(r *record.Record) { CheckValues(t, r) })
	options.SkipPDUs = true
	if quick := Feed(capture, options, func(*record.Record) {}); quick != totals {
		t.Fatalf("totals are %+v, but %+v without PDU records", totals, quick)
	}
}

// CheckValues fails the test if a value lies outside its buffer, or an object has a field twice.
func CheckValues(t testing.TB, r *record.Record) {
	t.Helper()
	checkMembers(t, r, r.Values, record.Object)
}

func checkMembers(t testing.TB, r *record.Record, values []record.Value, parent record.Type) {
	t.Helper()
	var seen []*record.Field
	for i := 0; i < len(values); i++ {
		v := &values[i]
		if v.Start > v.End || int(v.End) > len(r.Buffers[v.In]) {
			t.Fatalf("%s lies at %d to %d of %d octets", v.Field.Path, v.Start, v.End, len(r.Buffers[v.In]))
		}
		if parent == record.Object && slices.Contains(seen, v.Field) {
			t.Fatalf("%s appears twice", v.Field.Path)
		}
		if seen = append(seen, v.Field); v.Field.Type == record.Object || v.Field.Type == record.List {
			checkMembers(t, r, values[i+1:][:v.Num], v.Field.Type)
			i += int(v.Num)
		}
	}
}
