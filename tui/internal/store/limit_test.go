package store

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

func (s *Store) size() int { return s.log.size + s.flowMemory + s.values.size }

func TestOldestAreDropped(t *testing.T) {
	const limit = 400_000
	store := New(limit)
	capture := &recordtest.Capture{Emit: store.Add}
	lasting := dial(capture)
	for i := range 20_000 {
		lasting.Send(record.Client, fmt.Sprint(i))
		dial(capture).End(record.Unanswered, "")
		if store.size() > limit {
			t.Fatalf("%d octets are held after %d flows", store.size(), i)
		}
	}
	status := store.Status()
	if status.DroppedPDUs == 0 || status.DroppedPDUs != uint64(status.First-1) {
		t.Errorf("the dropped PDUs are miscounted: %+v", status)
	}
	reader := store.NewReader()
	if reader.Record(status.First-1) != nil || reader.Record(status.First) == nil {
		t.Errorf("record %d is not the first that is kept", status.First)
	}
	flows := store.FlowsFrom(0)
	if flows[0].Number != 1 || uint64(len(flows))+status.DroppedFlows != 20_001 {
		t.Errorf("%d flows from number %d, %+v", len(flows), flows[0].Number, status)
	}
	if store.log.size < limit/4 || store.flowMemory < limit/4 {
		t.Errorf("records take %d octets and flows %d: one has pushed the other out", store.log.size, store.flowMemory)
	}
	kept := 0
	for _, flow := range flows {
		kept += flow.size()
	}
	if kept != store.flowMemory {
		t.Errorf("the flows take %d octets, but %d are counted", kept, store.flowMemory)
	}
}

func TestAFloodLeavesTheFirstFlowsOfEachCause(t *testing.T) {
	store := New(400_000)
	var cause *record.Cause
	capture := &recordtest.Capture{Emit: func(r *record.Record) {
		r.Report.Diagnoses = []record.Diagnosis{{Cause: cause}}
		store.Add(r)
	}}
	scan := &record.Cause{ID: "net.no_answer"}
	const rare = 1000
	for number := 1; number <= 10_000; number++ {
		cause = scan
		if number == rare {
			cause = &record.Cause{ID: "net.mtu"}
		}
		dial(capture).End(record.Unanswered, "")
	}
	flows := store.FlowsFrom(0)
	for number, want := range map[uint64]bool{1: true, maxExamples: true, maxExamples + 1: false, rare: true, rare + 1: false} {
		kept := slices.ContainsFunc(flows, func(flow *Flow) bool { return flow.Number == number })
		if kept != want {
			t.Errorf("flow %d: kept is %t", number, kept)
		}
	}
}

var (
	nameField  = &record.Field{Path: "name", Type: record.Text}
	valueField = &record.Field{Path: "value", Type: record.Text}
)

func valueRecord(ends *record.Ends, frame uint64, name, value string) *record.Record {
	r := &record.Record{Kind: record.ProcessValue, Ends: ends, Frame: frame}
	r.Buffers[record.Strings] = []byte(name + value)
	r.Values = []record.Value{
		{Field: nameField, Num: uint64(len(name))},
		{Field: valueField, Num: uint64(len(name))<<32 | uint64(len(value))},
	}
	return r
}

func endsAt(server string, port uint16) *record.Ends {
	ends := &record.Ends{Flow: uint64(port)}
	ends.Side[record.Server] = record.Endpoint{Address: []byte(server), Port: port}
	return ends
}

func TestEachNameKeepsItsLatestValue(t *testing.T) {
	store := New(roomy)
	store.Add(valueRecord(endsAt("plc", 1), 1, "DB1", "5"))
	store.Add(valueRecord(endsAt("ied", 1), 2, "DB1", "9"))
	store.Add(valueRecord(endsAt("plc", 2), 3, "DB1", "5"))
	store.Add(valueRecord(endsAt("plc", 2), 6, "DB1", "7"))
	store.Add(valueRecord(endsAt("plc", 3), 4, "DB1", "7")) // a write whose answer came late

	values := store.Values()
	if len(values) != 2 {
		t.Fatalf("%d names, want one at each server", len(values))
	}
	latest, history := store.NewReader().Value(values[0])
	text, _ := Field(latest, "value")
	if string(text.Bytes) != "7" || latest.Frame != 6 || history.Flow.Number != 2 {
		t.Errorf("the latest is %s, in frame %d of flow %d", text.Bytes, latest.Frame, history.Flow.Number)
	}
	if history.Count != 4 || history.Changes != 1 {
		t.Errorf("%d values with %d changes, want 4 with 1", history.Count, history.Changes)
	}
}

func TestNamesHaveTheirShareOfTheMemory(t *testing.T) {
	const limit, names = 400_000, 5000
	store := New(limit)
	ends := endsAt("plc", 102)
	for i := range names {
		store.Add(valueRecord(ends, 1, fmt.Sprint("name", i), "1"))
	}
	store.Add(valueRecord(ends, 2, "name0", "a value that needs more room than the first"))
	status := store.Status()
	if store.values.size > limit/valueShare+1000 || status.Names+int(status.DroppedValues) != names {
		t.Errorf("values take %d octets, %+v", store.values.size, status)
	}
	_, history := store.NewReader().Value(store.Values()[0])
	if history.Frame != 2 {
		t.Error("a name that is kept no longer takes new values")
	}
}
