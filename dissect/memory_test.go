package dissect

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// idleS7Connections has each client read one value, and then stay.
func idleS7Connections(count int) *traffic.Capture {
	var capture traffic.Capture
	for n := range count {
		client := fmt.Sprintf("10.0.%d.%d:40000", n/256, n%256)
		capture.DialS7(client, "192.0.2.20:102").Poll(1, 0)
	}
	return &capture
}

func TestAnIdleConnectionTakesNoMoreThanTheBudgetAllowsForIt(t *testing.T) {
	const connections = 3000
	capture := idleS7Connections(connections)
	analyzer := New(Options{Memory: 64 << 20}, func(*record.Record) {})
	before := liveHeap()
	var decoder reassembly.Decoder
	var packet reassembly.Packet
	for i := range capture.Frames {
		decoder.Decode(&capture.Frames[i], &packet)
		analyzer.Add(&packet)
	}
	each := (liveHeap() - before) / connections
	runtime.KeepAlive(capture)

	t.Logf("an idle S7 connection takes %d octets", each)
	const inTable = 470 // what package reassembly adds to idleFlowSize
	if each > idleFlowSize+inTable {
		t.Errorf("%d octets, but the budget counts on %d", each, idleFlowSize+inTable)
	}
	totals := Close(analyzer)
	if totals.Flows != connections || totals.Findings != [record.SeverityCount]uint64{} {
		t.Errorf("not all were held: %+v", totals)
	}
}
