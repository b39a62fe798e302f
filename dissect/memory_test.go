package dissect

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the first may only clear the weak pointers
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func addFrames(a *Analyzer, frames []reassembly.Frame) {
	var decoder reassembly.Decoder
	var packet reassembly.Packet
	for i := range frames {
		decoder.Decode(&frames[i], &packet)
		a.Add(&packet)
	}
}

// idleConnection is a kind of connection that does a little, and then stays.
type idleConnection struct {
	name string
	dial func(capture *traffic.Capture, client string)
	// most is how many octets it may take once it is packed, with a host pair of its own.
	most int
}

const isoServer, xotServer = "192.0.2.20:102", "192.0.2.20:1998"

func dialCOTP(capture *traffic.Capture, client string) {
	capture.DialCOTP(client, isoServer, 1, 2).Client.Send(traffic.TPKT(traffic.DT0([]byte("data"))))
}

func dialS7(capture *traffic.Capture, client string) { capture.DialS7(client, isoServer).Poll(1, 0) }

func dialLongS7(capture *traffic.Capture, client string) {
	poller := capture.DialS7(client, isoServer)
	poller.Poll(20, time.Millisecond)
	for range 3 {
		capture.Wait(time.Minute)
		poller.Client.KeepAlive()
		poller.Server.Ack()
	}
}

func dialMMS(capture *traffic.Capture, client string) {
	capture.DialMMS(client, isoServer).Read("bay/breaker", traffic.MMSInteger(1))
}

func dialXOT(capture *traffic.Capture, client string) {
	conn := capture.Dial(client, xotServer)
	conn.Client.Send(traffic.X25Call("1234", "5678", traffic.X25Limits(7, 2)))
	conn.Server.Send(traffic.X25Confirm())
	conn.Client.Send(traffic.X25Data(0, 0, []byte{0xfe, 0x01, 0x80}))
	conn.Server.Send(traffic.X25RR(1))
}

var idleConnections = []idleConnection{
	{name: "COTP", dial: dialCOTP, most: 450},
	{name: "S7", dial: dialS7, most: 570},
	{name: "S7 with 20 polls and keep-alives", dial: dialLongS7, most: 700},
	{name: "MMS", dial: dialMMS, most: 620},
	{name: "XOT", dial: dialXOT, most: 500},
}

func (kind *idleConnection) capture(count int) *traffic.Capture {
	var capture traffic.Capture
	for n := range count {
		kind.dial(&capture, fmt.Sprintf("10.0.%d.%d:40000", n/256, n%256))
	}
	return &capture
}

func TestAnIdleConnectionIsSmallAndTheBudgetKnowsItsSize(t *testing.T) {
	const connections = 3000
	for _, kind := range idleConnections {
		capture := kind.capture(connections)
		analyzer := New(Options{Memory: 64 << 20}, func(*record.Record) {})
		before := liveHeap()
		addFrames(analyzer, capture.Frames)
		unpacked := (liveHeap() - before) / connections
		analyzer.PackAll()
		packed := (liveHeap() - before) / connections
		runtime.KeepAlive(capture)

		counted := analyzer.packed.Size() / connections
		t.Logf("%s: %d octets, packed %d, counted as %d", kind.name, unpacked, packed, counted)
		if packed > kind.most {
			t.Errorf("%s takes %d octets, want at most %d", kind.name, packed, kind.most)
		}
		// The table's buckets, which stay from before the packing, are not the flows'.
		const buckets = 32
		if packed > counted+buckets {
			t.Errorf("%s takes %d octets, but the budget counts on %d", kind.name, packed, counted)
		}
		const inTable = 470 // what package reassembly adds to unpackedFlowSize
		if kind.name == "S7" && unpacked > unpackedFlowSize+inTable {
			t.Errorf("unpacked it takes %d octets, but the budget counts on %d", unpacked, unpackedFlowSize+inTable)
		}
		totals := Close(analyzer)
		if totals.Flows != connections || totals.Findings != [record.SeverityCount]uint64{} {
			t.Errorf("not all of %s were held: %+v", kind.name, totals)
		}
	}
}
