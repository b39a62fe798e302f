package model

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

func never() bool { return false }

func newStore() *store.Store { return store.New(store.Limits{Memory: 1 << 30, Flows: 1 << 20}) }

func numbers(flows []*store.Flow) (numbers []uint64) {
	for _, flow := range flows {
		numbers = append(numbers, flow.Number)
	}
	return numbers
}

func TestOrders(t *testing.T) {
	records := newStore()
	recordtest.Plant(records.Add)
	for order, want := range map[Order][]uint64{
		{}: {1, 4, 12}, {ByNumber, true}: {12, 4, 1}, {Key: ByStart}: {1, 4, 12}, {ByDuration, true}: {12, 4, 1},
		{Key: ByClient}: {4, 1, 12}, {ByServer, true}: {12, 4, 1}, {Key: ByProtocol}: {12, 1, 4}, {ByPDUs, true}: {12, 1, 4},
		{Key: ByOctets}: {4, 1, 12}, {Key: ByOutcome}: {12, 4, 1}, {Key: ByFindings}: {4, 1, 12}, {Key: ByTrouble}: {4, 12, 1},
	} {
		result := newSelection(records, records.NewReader(), nil).advance(order, never)
		if got := numbers(result.Flows); !slices.Equal(got, want) || result.Troubled != 2 {
			t.Errorf("%+v: %v with %d in trouble, want %v with 2", order, got, result.Troubled, want)
		}
	}
}

// Work that is done in pieces, and often cancelled, must end where work done at once does.
func TestPiecemealEqualsAtOnce(t *testing.T) {
	records, chance := newStore(), rand.New(rand.NewPCG(3, 4))
	capture := &recordtest.Capture{Emit: records.Add}
	filter := &Filter{Match: func(r *record.Record) bool {
		return r.Kind == record.PDU && r.Frame%7 == 0 || r.Kind == record.Flow && r.Report.Outcome == record.Refused
	}}
	lasting := capture.Dial("192.0.2.1:1", "192.0.2.2:102").Send(record.Client, "first")
	piecemeal, sheet := newSelection(records, records.NewReader(), filter), NewSheet(records, records.NewReader(), records.FlowsFrom(0)[0])
	for i := range 3000 {
		lasting.Send(record.Server, "more")
		flow := capture.Dial("192.0.2.1:2", "192.0.2.2:102").Send(record.Client, "x").Find(recordtest.Rude, "").Snapshot("")
		if i%50 == 0 {
			if result := piecemeal.advance(Order{}, func() bool { return chance.IntN(2) == 0 }); result != nil {
				sheet.Update(result)
			}
		}
		flow.End(record.Outcome(chance.IntN(5)), "")
	}
	got, want := piecemeal.advance(Order{}, never), newSelection(records, records.NewReader(), filter).advance(Order{}, never)
	if !slices.Equal(got.Flows, want.Flows) || !slices.Equal(got.Records, want.Records) || got.Findings() != want.Findings() || want.Findings() == 0 {
		t.Errorf("%d flows, %d records and %d findings, want %d, %d and %d",
			len(got.Flows), len(got.Records), got.Findings(), len(want.Flows), len(want.Records), want.Findings())
	}
	whole := NewSheet(records, records.NewReader(), sheet.Flow)
	sheet.Update(got)
	if whole.Update(want); !slices.Equal(sheet.Records(), whole.Records()) || sheet.Hidden() == 0 {
		t.Errorf("the sheet lists %d and hides %d, want %d and %d", sheet.Len(), sheet.Hidden(), whole.Len(), whole.Hidden())
	}
}

func TestNewQueryCancelsTheOld(t *testing.T) {
	records := newStore()
	flow := (&recordtest.Capture{Emit: records.Add}).Dial("192.0.2.1:1", "192.0.2.2:102")
	for i := range 10 * checkEvery {
		flow.Send(record.Client, fmt.Sprint(i))
	}
	selector, tested, answered := NewSelector(records), 0, make(chan (<-chan struct{}), 1)
	selector.Ask(Query{Filter: &Filter{Match: func(*record.Record) bool {
		if tested++; tested == 1 {
			answered <- selector.Ask(Query{})
		}
		return false
	}}})
	go selector.Run(t.Context())
	<-<-answered
	if listed := len(selector.Latest().Records); tested > checkEvery || listed != 10*checkEvery {
		t.Errorf("the old filter tested %d records, and %d are listed", tested, listed)
	}
}
