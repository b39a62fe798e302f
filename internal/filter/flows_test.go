package filter

import (
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// selectsFlow passes a flow through a selector: a CR, the server's S7 answer, a gap and the flow record.
func selectsFlow(t *testing.T, selector *FlowSelector) bool {
	t.Helper()
	other := *records["v6"]
	other.Ends = &record.Ends{Flow: 2, TCP: true}
	selector.Match(&other)
	for _, name := range []string{"cr", "dt", "gap"} {
		if selector.Match(records[name]) {
			t.Errorf("%s is selected, but is no flow", name)
		}
	}
	return selector.Match(records["flow"])
}

func TestFlowsAreSelectedByWhatTheyHold(t *testing.T) {
	for expr, want := range map[string]bool{
		"s7":                       true,
		"x25":                      false,
		"not s7":                   false,
		"not x25":                  true,
		"finding.id == tcp.gap":    true,
		"x25 or outcome == closed": false,
		"s7 xor health == failed":  false,
		"x25 xor health == failed": true,

		// The fields of a flow, of a PDU and of a finding can be mixed.
		"s7 and health == failed":               true,
		"s7 and health == ok":                   false,
		"s7 and finding":                        true,
		"s7 and not finding":                    false,
		"(x25 or health == failed) and s7":      true,
		"s7 and tcp.flags.reset == 1":           true,
		"(s7 or finding) and outcome == closed": false,

		// One PDU must pass all that is asked of PDUs.
		"cotp.type == DT and s7":                        true,
		"cotp.type == CR and s7":                        false,
		"(cotp.type == CR and health == failed) and s7": false,
		"cotp and not s7":                               true,
		"s7 and not cotp.eot":                           false,
		"s7 and ip.src == 198.51.100.20":                true,
		"s7 and ip.src == 192.0.2.10":                   false,
		"ip.src == 198.51.100.20":                       false,
		"frame == 10":                                   true,
		"frame == 10 and s7":                            false,
	} {
		got := selectsFlow(t, mustCompile(t, expr).NewFlowSelector())
		if got != want {
			t.Errorf("%s: got %t, want %t", expr, got, want)
		}
	}
}

func TestSelectorForgetsAFlowOnlyAtItsEnd(t *testing.T) {
	selector := mustCompile(t, "s7").NewFlowSelector()
	selector.Match(records["dt"])
	soFar := &record.Record{Kind: record.Flow, Ends: overIPv4, Report: &record.Report{Provisional: true}}
	if !selector.Match(soFar) || !selector.Match(records["flow"]) {
		t.Error("the flow was forgotten before its end")
	}
	if len(selector.open) != 0 {
		t.Errorf("%d flows are kept", len(selector.open))
	}
}

func TestUses(t *testing.T) {
	for expr, want := range map[string]kindSet{
		"":                               0,
		"ip.addr == 192.0.2.1 and vlan":  0,
		"flow == 1":                      0,
		"not s7":                         pdus,
		"frame == 3":                     pdus,
		"finding or outcome == refused":  findings | flows,
		"tcp.flags.reset == 1":           flows,
		"server == 192.0.2.1":            flows,
		"operation == read and cotp.eot": values | pdus,
	} {
		f := mustCompile(t, expr)
		for _, kind := range filteredKinds {
			if f.Uses(kind) != want.has(kind) {
				t.Errorf("%q: Uses(%v) is %t", expr, kind, f.Uses(kind))
			}
		}
	}
}
