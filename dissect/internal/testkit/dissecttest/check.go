package dissecttest

import (
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Feed passes the records of a capture to emit.
func Feed(capture *traffic.Capture, options dissect.Options, emit func(*record.Record)) record.Totals {
	analyzer := dissect.New(options, emit)
	decoder := reassembly.Decoder{Extended: true}
	var elapsed time.Duration
	for i := range capture.Frames {
		frame := &capture.Frames[i]
		elapsed = max(elapsed, time.Duration(frame.Time-capture.Frames[0].Time))
		analyzer.Advance(elapsed)
		var packet reassembly.Packet
		result := decoder.Decode(frame, &packet)
		if result == reassembly.Carried || result == reassembly.Notice {
			analyzer.Add(&packet)
		}
	}
	return dissect.Close(analyzer)
}

// Check applies recordtest.Check to each record of a capture, and fails the test if
// leaving out the PDU records changes the totals.
func Check(t testing.TB, capture *traffic.Capture, options dissect.Options) {
	t.Helper()
	totals := Feed(capture, options, func(r *record.Record) { recordtest.Check(t, r) })
	options.SkipPDUs = true
	quick := Feed(capture, options, func(*record.Record) {})
	if quick != totals {
		t.Fatalf("totals are %+v, but %+v without PDU records", totals, quick)
	}
}
