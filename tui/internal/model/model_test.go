package model

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

func never() bool { return false }

var unflagging = interest{lostInQuery: never, lostInFilter: never}

func newStore() *store.Store { return store.New(1 << 30) }

func compile(t *testing.T, expr string) *Filter {
	t.Helper()
	compiled, err := filter.NewNames(recordtest.Catalogue()).Compile(expr)
	if err != nil {
		t.Fatal(err)
	}
	return &Filter{Text: expr, Filter: compiled}
}

// answer answers a query in one go.
func answer(records *store.Store, query Query) *Result {
	return newSelection(records, records.NewReader(), query.Filter).advance(query, unflagging)
}

// plant holds the flows 1, which is healthy, 4, which is degraded, and 12, which has failed.
func plant() *store.Store {
	records := newStore()
	healths := map[uint64]record.Health{4: record.Degraded, 12: record.Failed}
	recordtest.Plant(func(r *record.Record) {
		if r.Kind == record.Flow {
			r.Report.Health = healths[r.Ends.Flow]
		}
		records.Add(r)
	})
	return records
}

func numbers(flows []*store.Flow) (numbers []uint64) {
	for _, flow := range flows {
		numbers = append(numbers, flow.Number)
	}
	return numbers
}

func TestOrders(t *testing.T) {
	records := plant()
	for order, want := range map[Order][]uint64{
		{Key: ByNumber}:                  {1, 4, 12},
		{Key: ByNumber, Reverse: true}:   {12, 4, 1},
		{Key: ByStart}:                   {1, 4, 12},
		{Key: ByDuration, Reverse: true}: {12, 4, 1},
		{Key: ByClient}:                  {4, 1, 12},
		{Key: ByServer, Reverse: true}:   {12, 4, 1},
		{Key: ByProtocol}:                {12, 1, 4},
		{Key: ByPDUs, Reverse: true}:     {12, 1, 4},
		{Key: ByOctets}:                  {4, 1, 12},
		{Key: ByOutcome}:                 {12, 4, 1},
		{Key: ByFindings}:                {4, 1, 12},
		{Key: ByHealth}:                  {12, 4, 1},
	} {
		result := answer(records, Query{Order: order})
		got := numbers(result.Flows)
		if !slices.Equal(got, want) || result.Troubled != 2 {
			t.Errorf("%+v: %v with %d in trouble, want %v with 2", order, got, result.Troubled, want)
		}
	}
}

func TestWhichFlowsAFilterLists(t *testing.T) {
	records := plant()
	for expr, want := range map[string][]uint64{
		"toy":                      {1, 4},
		"toy and health != ok":     {4},
		"not toy and health != ok": {12},
		"not outcome == closed":    {4, 12},
		`not toy.text == "hello"`:  {1, 4, 12}, // flow 1 has other PDUs
		"ip.src == 192.0.2.21":     {4},
		"tcp.flags.reset == 1":     {4, 12},
	} {
		got := numbers(answer(records, Query{Filter: compile(t, expr)}).Flows)
		if !slices.Equal(got, want) {
			t.Errorf("%s lists %v, want %v", expr, got, want)
		}
	}
}

// Work that is done in pieces, and often cancelled, must end where work done at once does.
func TestPiecemealEqualsAtOnce(t *testing.T) {
	records := newStore()
	chance := rand.New(rand.NewPCG(3, 4))
	sometimes := func() bool { return chance.IntN(2) == 0 }
	query := Query{Filter: compile(t, "toy and frame & 7 == 0 or outcome == refused")}

	capture := &recordtest.Capture{Emit: records.Add}
	lasting := capture.Dial("192.0.2.1:1", "192.0.2.2:102").Send(record.Client, "first")
	piecemeal := newSelection(records, records.NewReader(), query.Filter)
	sheet := NewSheet(records, records.NewReader(), records.FlowsFrom(0)[0])
	for i := range 3000 {
		lasting.Send(record.Server, "more")
		flow := capture.Dial("192.0.2.1:2", "192.0.2.2:102").Send(record.Client, "x").Find(recordtest.Rude, "").Snapshot("")
		if i%50 == 0 {
			result := piecemeal.advance(query, interest{lostInQuery: sometimes, lostInFilter: sometimes})
			if result != nil {
				sheet.Update(result)
			}
		}
		flow.End(record.Outcome(chance.IntN(5)), "")
	}

	got := piecemeal.advance(query, unflagging)
	want := answer(records, query)
	sameRows := slices.Equal(got.Flows, want.Flows) && slices.Equal(got.Records, want.Records)
	if !sameRows || got.Findings() != want.Findings() || want.Findings() == 0 {
		t.Errorf("%d flows, %d records and %d findings, want %d, %d and %d",
			len(got.Flows), len(got.Records), got.Findings(), len(want.Flows), len(want.Records), want.Findings())
	}
	sheet.Update(got)
	whole := NewSheet(records, records.NewReader(), sheet.Flow)
	whole.Update(want)
	if !slices.Equal(sheet.Records(), whole.Records()) || sheet.Hidden() == 0 {
		t.Errorf("the sheet lists %d and hides %d, want %d and %d", sheet.Len(), sheet.Hidden(), whole.Len(), whole.Hidden())
	}
}

func TestNewQueryCancelsTheOld(t *testing.T) {
	const flows = 10 * checkEvery
	records := newStore()
	capture := &recordtest.Capture{Emit: records.Add}
	for range flows {
		capture.Dial("192.0.2.1:1", "192.0.2.2:102").End(record.Closed, "")
	}
	selector := NewSelector(records)
	tested := 0
	secondAnswer := make(chan (<-chan struct{}), 1)
	selector.Ask(Query{Scope: &Scope{Covers: func(*record.Record) bool {
		tested++
		if tested == 1 {
			secondAnswer <- selector.Ask(Query{})
		}
		return false
	}}})
	go selector.Run(t.Context())
	answered := <-secondAnswer
	<-answered
	listed := len(selector.Latest().Flows)
	if tested > checkEvery || listed != flows {
		t.Errorf("the old query tested %d flows, and %d are listed", tested, listed)
	}
}

func TestANewOrderDoesNotThrowTheReportAway(t *testing.T) {
	records := newStore()
	(&recordtest.Capture{Emit: records.Add}).Dial("192.0.2.1:1", "192.0.2.2:102").End(record.Closed, "")
	selected := newSelection(records, records.NewReader(), nil)
	result := selected.advance(Query{}, interest{lostInQuery: func() bool { return true }, lostInFilter: never})
	devices := len(selected.summary.report.Devices)
	if result != nil || devices != 2 {
		t.Errorf("the result is %v, and the report that is kept has %d devices", result, devices)
	}
}

func TestNamesSortByTheirNumbers(t *testing.T) {
	want := []string{"", "DB1.DBW2", "DB1.DBW10", "DB1.DBX0.0", "DB2.DBW0", "DB10.DBW0", "M", "a[9]", "a[10]", "a[19]", "a[100]"}
	for i, a := range want {
		for j, b := range want {
			if compareNames(a, b) != cmp.Compare(i, j) {
				t.Errorf("%q against %q gives %d", a, b, compareNames(a, b))
			}
		}
	}
}
