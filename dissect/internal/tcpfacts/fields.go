package tcpfacts

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/fields"
)

var (
	flowRoot             = fields.Root()
	tcpField             = flowRoot.Object("tcp", "What TCP shows")
	roundTripField       = tcpField.Duration("rtt", "Round trip of the handshake, both halves added")
	retransmissionsField = tcpField.Number("retransmissions", "Segments with data that were sent again")
	keepAlivesField      = tcpField.Number("keep_alives", "Keep-alive probes")
	zeroWindowField      = tcpField.Duration("zero_window", "Time for which either end's window was closed")
	silenceField         = tcpField.Duration("longest_silence", "Longest time with no frame")
	zeroWindowsField     = tcpField.Number("zero_windows", "How often a window was closed, if ever")
	outOfOrderField      = tcpField.Number("out_of_order", "Segments that a later one overtook, if any")
	duplicateAcksField   = tcpField.Number("duplicate_acks", "Acknowledgements that repeat the one before while data waits, if any")
	lostSegmentsField    = tcpField.Number("lost_segments", "Segments that came behind a hole, if any")
)

// Catalogue returns the fields that TCP adds to flows.
func Catalogue() proto.Catalogue { return proto.Catalogue{Flow: flowRoot.Children} }

// Describe adds them to a flow record. last is the time of the flow's last frame.
func (f *Facts) Describe(out *proto.Out, last int64) {
	client, server := &f.Side[0], &f.Side[1]
	out.Open(tcpField, nil)
	out.Quiet()
	if f.RoundTrip > 0 {
		out.Duration(roundTripField, f.RoundTrip)
	}
	out.Number(retransmissionsField, client.Retransmissions+server.Retransmissions, nil)
	out.Number(keepAlivesField, client.KeepAlives+server.KeepAlives, nil)
	out.Duration(zeroWindowField, client.Window.closedFor(last)+server.Window.closedFor(last))
	out.Duration(silenceField, f.LongestSilence)
	describeAny(out, zeroWindowsField, client.Window.Closings+server.Window.Closings)
	describeAny(out, outOfOrderField, client.OutOfOrder+server.OutOfOrder)
	describeAny(out, duplicateAcksField, client.DuplicateAcks+server.DuplicateAcks)
	describeAny(out, lostSegmentsField, client.Holes+server.Holes)
	out.Close()
}

func describeAny(out *proto.Out, field fields.Field, count int) {
	if count > 0 {
		out.Number(field, count, nil)
	}
}

func (w *Window) closedFor(last int64) int64 {
	if w.Closed.Count == 0 {
		return w.Total
	}
	return w.Total + last - w.Closed.First.Time
}
