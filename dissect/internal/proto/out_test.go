package proto

import (
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
)

var testRule = &record.Rule{ID: "test.rule", Severity: record.Error}

// newOut notes the kind of each record.
func newOut(kinds *[]record.Kind) *Out {
	out := NewOut(func(r *record.Record) { *kinds = append(*kinds, r.Kind) }, true)
	out.Flow = &Flow{Memory: new(Budget)}
	return out
}

func TestAFindingFollowsItsPDU(t *testing.T) {
	var kinds []record.Kind
	out := newOut(&kinds)
	out.Begin([]byte("PDU"))
	out.Report(testRule, "first")
	out.End()
	out.Begin([]byte("no PDU"))
	out.Discard()
	out.Report(testRule, "second")
	out.End()
	if !slices.Equal(kinds, []record.Kind{record.PDU, record.Finding, record.Finding}) || out.Totals.PDUs != 1 {
		t.Errorf("got %v, and %d PDUs are counted", kinds, out.Totals.PDUs)
	}
	if out.Flow.Violation.Text != "first" {
		t.Errorf("the violation is %+v", out.Flow.Violation)
	}
}

func TestTheAllowanceRefillsOnTheSteadyClockUpToItsFirstSize(t *testing.T) {
	var kinds []record.Kind
	out := newOut(&kinds)
	for _, step := range []struct {
		passed, clockSet time.Duration
		want             int
	}{
		{want: MaxRepeats},
		{clockSet: time.Hour, want: 0},
		{passed: 90 * time.Second, want: 1},
		{passed: 30 * time.Second, want: 1},
		{passed: 24 * time.Hour, want: MaxRepeats},
	} {
		out.Time += int64(step.passed + step.clockSet)
		out.ClockStep += int64(step.clockSet)
		kinds = nil
		for range 2 * MaxRepeats {
			out.Report(testRule, "again")
		}
		if len(kinds) != step.want {
			t.Errorf("%+v: %d records", step, len(kinds))
		}
	}
}

func TestAMessageGivesItsMemoryBack(t *testing.T) {
	out := newOut(new([]record.Kind))
	budget := out.Flow.Memory
	var message Message
	message.Add(out, []byte("ab"), false)
	if budget.Held() != 2 {
		t.Errorf("%d octets are held of 2", budget.Held())
	}
	whole, length := message.Add(out, []byte("c"), true)
	if string(whole) != "abc" || length != 3 || budget.Held() != 0 {
		t.Errorf("got %q of length %d, and %d octets are held", whole, length, budget.Held())
	}

	message.Add(out, []byte("ab"), false)
	message.Tear(budget)
	whole, length = message.Add(out, []byte("d"), true)
	if whole != nil || length != -1 || budget.Held() != 0 {
		t.Errorf("torn, it gives %q of length %d, and %d octets are held", whole, length, budget.Held())
	}
}
