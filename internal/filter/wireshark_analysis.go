package filter

import "github.com/tpktdump/tpktdump/dissect/record"

// Wireshark notes TCP's troubles on single segments, and a flow only counts
// them. Each kind that it has counted is tested as if it were one segment, so that
// "tcp.analysis.flags and not tcp.analysis.keep_alive" finds a flow that has both
// keep-alives and retransmissions.

// analysisNames gives Wireshark's name for the trouble that each field of a flow counts.
var analysisNames = map[string]string{
	"tcp.retransmissions": "tcp.analysis.retransmission",
	"tcp.out_of_order":    "tcp.analysis.out_of_order",
	"tcp.duplicate_acks":  "tcp.analysis.duplicate_ack",
	"tcp.lost_segments":   "tcp.analysis.lost_segment",
	"tcp.keep_alives":     "tcp.analysis.keep_alive",
	"tcp.zero_windows":    "tcp.analysis.zero_window",
}

func (n *Names) addAnalysisNames() {
	define := func(name string, present condition) {
		n.define(name, []source{computed(presenceOnly, troubles, func(r *record.Record) (record.Scalar, bool) {
			return record.Scalar{}, present(r)
		})})
	}
	define("tcp.analysis.flags", func(*record.Record) bool { return true })
	for path, name := range analysisNames {
		if n.sources[path] != nil {
			define(name, func(trouble *record.Record) bool { return string(trouble.Text) == name })
		}
	}
}

// someTrouble reports whether a kind of trouble that a flow has counted passes a
// test. The counts have no direction, so either end may be its sender.
func someTrouble(flow *record.Record, test condition) bool {
	trouble := &record.Record{Kind: tcpTrouble, Ends: flow.Ends}
	for i := range flow.Values {
		count := &flow.Values[i]
		name, ok := analysisNames[count.Field.Path]
		if !ok || count.Num == 0 {
			continue
		}
		trouble.Text = append(trouble.Text[:0], name...)
		for _, sender := range []record.Side{record.Client, record.Server} {
			trouble.From = sender
			if test(trouble) {
				return true
			}
		}
	}
	return false
}
