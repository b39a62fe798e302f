package dissect_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// transcribe returns all that the records of a capture tell, and calls afterPacket as it goes.
func transcribe(capture *traffic.Capture, options dissect.Options, afterPacket func(*dissect.Analyzer)) (lines []string) {
	const framesPerSnapshot = 50
	format := output.JSON{Bulk: true}
	var provisional []string
	analyzer := dissect.New(options, func(r *record.Record) {
		line := fmt.Sprintf("%s %+v", format.Append(nil, r), r.Ends)
		if r.Kind == record.Flow {
			line += fmt.Sprintf("%+v %+v %+v %t", r.Report.Controls, r.Report.Events, r.Report.Activity, r.Report.Announced)
		}
		if r.Kind == record.Flow && r.Report.Provisional {
			provisional = append(provisional, line)
		} else {
			lines = append(lines, line)
		}
	})
	decoder := reassembly.Decoder{Extended: true}
	var elapsed time.Duration
	for i := range capture.Frames {
		frame := &capture.Frames[i]
		elapsed = max(elapsed, time.Duration(frame.Time-capture.Frames[0].Time))
		analyzer.Advance(elapsed)
		var packet reassembly.Packet
		result := decoder.Decode(frame, &packet)
		if result == reassembly.Carried || result == reassembly.Notice {
			lines = append(lines, fmt.Sprint(analyzer.Add(&packet)))
		}
		afterPacket(analyzer)
		if i%framesPerSnapshot == 0 {
			analyzer.Snapshot()
		}
		// Provisional records of one moment are in no order.
		slices.Sort(provisional)
		lines = append(lines, provisional...)
		provisional = nil
	}
	totals := dissect.Close(analyzer)
	return append(lines, fmt.Sprint(totals))
}

// compareWithPacking wants the same records if all flows are packed after every packet. It returns how often some were.
func compareWithPacking(t *testing.T, name string, capture *traffic.Capture) (packings int) {
	t.Helper()
	for _, options := range []dissect.Options{
		{Values: true, Extras: extras.Options{Report: true}},
		{Live: true, SkipPDUs: true},
		{RFC1007: true},
	} {
		want := transcribe(capture, options, func(*dissect.Analyzer) {})
		got := transcribe(capture, options, func(a *dissect.Analyzer) { packings += min(a.PackAll(), 1) })
		for i := range min(len(got), len(want)) {
			if got[i] != want[i] {
				t.Fatalf("%s with %+v, packed:\n%s\nnot packed:\n%s", name, options, got[i], want[i])
			}
		}
	}
	return packings
}

func TestPackingChangesNoRecordOfTheSamples(t *testing.T) {
	paths, err := filepath.Glob("../pcaps/*.pcap")
	if err != nil {
		t.Fatal(err)
	}
	packings := 0
	for _, path := range paths {
		packings += compareWithPacking(t, path, readSample(t, path))
	}
	if packings < 1000 {
		t.Errorf("flows were packed only %d times in %d samples", packings, len(paths))
	}
}

// troubledPlant has a few connections between the same hosts, on ports that are used again, and mishaps at random.
func troubledPlant(random *rand.Rand) *traffic.Capture {
	capture := new(traffic.Capture)
	dial := func() *traffic.Poller {
		return capture.DialS7(fmt.Sprint("192.0.2.10:", 40000+random.IntN(8)), server)
	}
	pollers := []*traffic.Poller{dial()}
	for range 60 {
		poller := pollers[random.IntN(len(pollers))]
		switch random.IntN(14) {
		case 0, 1:
			pollers = append(pollers, dial())
		case 2:
			poller.Ask()
			capture.Retransmit(capture.Last(), 1+random.IntN(4), 200*time.Millisecond)
		case 3:
			poller.Ask()
			capture.Unreachable("192.0.2.1", 1, 0)
		case 4:
			poller.Client.KeepAlive()
		case 5:
			poller.Server.Lose(dt("lost"))
		case 6:
			poller.Client.Send(dt("cut")[:random.IntN(8)+1])
		case 7:
			poller.Client.SendTSDU(traffic.OSIData(traffic.MMSRead(1, "second/payload")))
		case 8:
			refused := capture.Dial(fmt.Sprint("192.0.2.10:", 41000+random.IntN(8)), server)
			refused.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0)))
			refused.Server.Reset()
		case 9:
			poller.Server.Close()
		case 10:
			capture.Wait(time.Duration(random.Int64N(int64(time.Minute))))
		default:
			poller.Poll(1+random.IntN(10), time.Millisecond)
		}
	}
	return capture
}

func TestPackingChangesNoRecordOfSeededTraffic(t *testing.T) {
	const rounds = 20
	packings := 0
	for seed := range uint64(rounds) {
		random := rand.New(rand.NewPCG(seed, 3))
		packings += compareWithPacking(t, fmt.Sprint("plant ", seed), troubledPlant(random))

		s := newScript(random, seed%2 == 0)
		for _, part := range s.cut(random) {
			s.conn.Client.Send(s.stream[part.from:part.to])
		}
		packings += compareWithPacking(t, fmt.Sprint("script ", seed), s.capture)
	}
	if packings < 100*rounds {
		t.Errorf("flows were packed only %d times", packings)
	}
}

func TestAPackedFlowKeepsItsEnds(t *testing.T) {
	var capture traffic.Capture
	capture.DialS7(client, server).Poll(2, 0)
	seen := map[*record.Ends]bool{}
	analyzer := dissect.New(dissect.Options{}, func(r *record.Record) { seen[r.Ends] = true })
	var decoder reassembly.Decoder
	for i := range capture.Frames {
		var packet reassembly.Packet
		decoder.Decode(&capture.Frames[i], &packet)
		analyzer.Add(&packet)
		analyzer.PackAll()
		runtime.GC()
	}
	dissect.Close(analyzer)
	if len(seen) != 1 {
		t.Errorf("the records of one flow have %d Ends", len(seen))
	}
}

func TestOnlyTheLongestSilentAreEvictedWhetherPackedOrNot(t *testing.T) {
	const connections = 3000
	var capture traffic.Capture
	busy := capture.DialS7(client, server)
	for n := range connections {
		capture.Wait(time.Millisecond)
		if n%50 == 0 { // class 4 is not packed
			capture.Dial(clientNumber(n), server).Client.Send(traffic.TPKT(traffic.CR(1, 0, 0x40)))
		} else {
			capture.DialCOTP(clientNumber(n), server, 1, 2)
		}
		busy.Poll(1, 0)
	}
	var evicted []uint64
	var flows []uint64
	dissecttest.Feed(&capture, dissect.Options{Memory: 1 << 20, SkipPDUs: true}, func(r *record.Record) {
		switch {
		case r.Kind == record.Finding && r.Rule.ID == "limit.flows":
			evicted = append(evicted, r.Ends.Flow)
		case r.Kind == record.Flow:
			flows = append(flows, r.Ends.Flow)
		}
	})
	slices.Sort(flows)
	held := len(flows) - len(evicted)
	if len(flows) != connections+1 || held < 1500 || len(evicted) == 0 {
		t.Fatalf("of %d flows, %d were held", len(flows), held)
	}
	if !slices.Equal(evicted, flows[1:1+len(evicted)]) {
		t.Errorf("the evicted are not the oldest idle ones, in order: %v", evicted)
	}
}
