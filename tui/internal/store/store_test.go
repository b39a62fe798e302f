package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

const roomy = 1 << 30

// spell writes out all that a record holds.
func spell(r *record.Record) string {
	return fmt.Sprintf("%s %v %x %+v %+v %d %d",
		new(output.JSON).Append(nil, r), r.Values, r.Buffers, r.Ends, r.Report, r.FirstTime, r.PreviousTime)
}

func dial(c *recordtest.Capture) *recordtest.Flow {
	return c.Dial("[2001:db8::1]:49152", "[2001:db8::2]:102")
}

func TestRecordsComeBackAsTheyWent(t *testing.T) {
	store := New(roomy)
	var logged []string
	reports := map[uint64]string{}
	emit := func(r *record.Record) {
		r.FirstTime = 1e18
		r.PreviousTime = r.Time - int64(r.Frame%3) + 1 // also after it, as when a clock is set back
		r.Ends.VLAN = 7
		r.Ends.Side[record.Server].MAC = [6]byte{1, 2, 3, 4, 5, 6}
		store.Add(r)
		switch r.Kind {
		case record.Flow:
			reports[r.Ends.Flow] = spell(r)
		case record.PDU, record.Finding:
			logged = append(logged, spell(r))
		default:
		}
	}
	chance := rand.New(rand.NewPCG(1, 2))
	flow := dial(&recordtest.Capture{Emit: emit})
	for i := range 2000 {
		size := chance.IntN(200)
		if i%1000 == 999 {
			size += 3 * blockSize
		}
		flow.Finish(record.Side(i%2), strings.Repeat("e", i%3), strings.Repeat("x", size))
	}
	flow.Find(recordtest.Rude, "rude").Control(record.Server, "RST").Snapshot("So far.")

	reader := store.NewReader()
	for _, i := range chance.Perm(len(logged)) {
		got := spell(reader.Record(ID(i + 1)))
		if got != logged[i] {
			t.Fatalf("record %d is\n%.500s, want\n%.500s", i+1, got, logged[i])
		}
	}
	got := spell(reader.Report(store.FlowsFrom(0)[0]))
	if got != reports[1] {
		t.Errorf("the flow is\n%s, want\n%s", got, reports[1])
	}
}

func TestCause(t *testing.T) {
	store := New(roomy)
	dial(&recordtest.Capture{Emit: store.Add}).Send(record.Client, "x").
		Find(recordtest.Rude, "").Find(recordtest.Rude, "").Find(recordtest.Gap, "").Find(recordtest.Rude, "")
	for id, want := range []ID{0, 1, 1, 1, 4, 5} {
		got := store.NewReader().Cause(ID(id))
		if got != want {
			t.Errorf("Cause(%d) = %d, want %d", id, got, want)
		}
	}
}

func TestEveryMemberOfAReportIsKept(t *testing.T) {
	cause := &record.Cause{ID: "net.mtu"}
	report := record.Report{
		CommunityID: "1:x", Protocol: "cotp", Payload: "s7", Duration: 5, Frames: 6,
		PDUs: [2]uint64{1, 2}, Octets: [2]uint64{3, 4},
		Outcome: record.Aborted, ClosedBy: record.Server, Ended: true, Provisional: true, Announced: true,
		Verdict:  "Lost. Mend it. And more.",
		Findings: []record.Tally{{Rule: recordtest.Gap, Worst: record.Warning, Count: 2}},
		Controls: []record.Control{{Name: "RST", From: record.Server, Time: 9, Frame: 3}},
		Events:   []record.Control{{Name: "retransmission", Time: 8, Frame: 2}},
		Health:   record.Failed,
		Diagnoses: []record.Diagnosis{
			{Cause: cause, Health: record.Failed, Suspect: record.SuspectNetwork, Text: "Lost.", Advice: "Mend it.", Frames: []uint64{2, 3}},
			{Cause: cause, Health: record.Degraded, Text: "Not among the strings."},
		},
		Activity: &activity.Flow{Wanted: "rcb"},
	}
	for member, value := range reflect.ValueOf(report).Fields() {
		if value.IsZero() {
			t.Fatalf("set Report.%s here, and pack it", member.Name)
		}
	}
	store := New(roomy)
	flow := &record.Record{Kind: record.Flow, Ends: &record.Ends{Flow: 1}, Time: 7, Report: &report}
	flow.Buffers[record.Strings] = []byte("net.mtuLost.Mend it.")
	store.Add(flow)
	got := store.NewReader().Report(store.FlowsFrom(0)[0]).Report
	if !reflect.DeepEqual(*got, report) {
		t.Errorf("got\n%+v, want\n%+v", *got, report)
	}
}

func TestReadWhileAdding(t *testing.T) {
	const pdus = 20_000
	store := New(roomy)
	go func() {
		flow := dial(&recordtest.Capture{Emit: store.Add})
		for i := range pdus {
			flow.Send(record.Client, fmt.Sprint(i+1))
		}
	}()
	reader := store.NewReader()
	for id := ID(1); id <= pdus; {
		r := reader.Record(id)
		if r == nil {
			runtime.Gosched()
			continue
		}
		if string(r.Buffers[record.TSDU]) != fmt.Sprint(id) {
			t.Fatalf("record %d says %s", id, r.Buffers[record.TSDU])
		}
		id++
	}
}

func TestTraffic(t *testing.T) {
	steady := Traffic{start: 5000}
	for i := range int64(10_000) {
		steady.add(5000 + i)
	}
	var got []int
	for _, pdus := range steady.Over(0, 19_999, 8) {
		got = append(got, int(math.Round(pdus/10)*10))
	}
	want := []int{0, 0, 2500, 2500, 2500, 2500, 0, 0}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
