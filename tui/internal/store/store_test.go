package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

var roomy = Limits{Memory: 1 << 30, Flows: 1 << 20}

// spell writes out all that a record holds.
func spell(r *record.Record) string {
	return fmt.Sprintf("%s %v %x %+v %+v", new(output.JSON).Append(nil, r), r.Values, r.Buffers, r.Ends, r.Report)
}

func dial(c *recordtest.Capture) *recordtest.Flow {
	return c.Dial("[2001:db8::1]:49152", "[2001:db8::2]:102")
}

func TestRecordsComeBackAsTheyWent(t *testing.T) {
	store := New(roomy)
	var logged []string
	reports := map[uint64]string{}
	emit := func(r *record.Record) {
		switch store.Add(r); r.Kind {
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
		flow.Finish(record.Side(i%2), strings.Repeat("e", i%3), strings.Repeat("x", chance.IntN(200)+i%999/998*3*blockSize))
	}
	flow.Find(recordtest.Rude, "rude").Control(record.Server, "RST").Snapshot("So far.")

	reader := store.NewReader()
	for _, i := range chance.Perm(len(logged)) {
		if got := spell(reader.Record(ID(i + 1))); got != logged[i] {
			t.Fatalf("record %d is\n%.500s, want\n%.500s", i+1, got, logged[i])
		}
	}
	if got := spell(reader.Report(store.FlowsFrom(0)[0])); got != reports[1] {
		t.Errorf("the flow is\n%s, want\n%s", got, reports[1])
	}
}

func TestCause(t *testing.T) {
	store := New(roomy)
	dial(&recordtest.Capture{Emit: store.Add}).Send(record.Client, "x").
		Find(recordtest.Rude, "").Find(recordtest.Rude, "").Find(recordtest.Gap, "").Find(recordtest.Rude, "")
	for id, want := range []ID{0, 1, 1, 1, 4, 5} {
		if got := store.NewReader().Cause(ID(id)); got != want {
			t.Errorf("Cause(%d) = %d, want %d", id, got, want)
		}
	}
}

func TestOldestAreDropped(t *testing.T) {
	store := New(Limits{Memory: 200_000, Flows: 80})
	capture := &recordtest.Capture{Emit: store.Add}
	lasting := dial(capture)
	for i := range 20_000 {
		lasting.Send(record.Client, fmt.Sprint(i))
		dial(capture).End(record.Unanswered, "")
	}
	status, flows, reader := store.Status(), store.FlowsFrom(0), store.NewReader()
	if store.log.size > 200_000 || status.DroppedPDUs == 0 || status.DroppedPDUs != uint64(status.First-1) {
		t.Errorf("%d octets held, %+v", store.log.size, status)
	}
	if reader.Record(status.First-1) != nil || reader.Record(status.First) == nil {
		t.Errorf("record %d is not the first that is kept", status.First)
	}
	if len(flows) > 80 || flows[0].Number != 1 || uint64(len(flows))+status.DroppedFlows != 20_001 {
		t.Errorf("%d flows from number %d, %+v", len(flows), flows[0].Number, status)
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
		if r := reader.Record(id); r != nil {
			if got := string(r.Buffers[record.TSDU]); got != fmt.Sprint(id) {
				t.Fatalf("record %d says %s", id, got)
			}
			id++
		}
	}
}

func TestActivity(t *testing.T) {
	steady := Activity{start: 5000}
	for i := range int64(10_000) {
		steady.add(5000 + i)
	}
	var got []int
	for _, pdus := range steady.Over(0, 19_999, 8) {
		got = append(got, int(math.Round(pdus/10)*10))
	}
	if want := []int{0, 0, 2500, 2500, 2500, 2500, 0, 0}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
