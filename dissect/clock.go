package dissect

import (
	"fmt"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// This file reports what is wrong with the capture's clock, and with the order of its frames.

var (
	clockJumped = rules.Define(record.Warning, "capture.clock", "",
		"The capture's clock was set, or one frame has a wrong time. The jump is left out of response times, silences and timers. "+
			"It is a note where 45 days or more pass without a frame, as between files from different times.",
		"Take times across that frame with care. If files were joined in the wrong order, give them to tpktdump one by one: it merges them by time.")
	lateSegment = rules.Define(record.Note, "capture.late_segment", "",
		"A segment came after the stream had been decoded past its place, so its octets are not decoded.",
		"Sort the capture with reordercap. Near the start of a capture, it is usually a retransmission of what was sent before.")
)

// reportClockJump reports a jump on the flow of the packet that tells of it, or else on none.
func (a *Analyzer) reportClockJump(p *reassembly.Packet) {
	owner := &flow{Flow: proto.Flow{Memory: &a.budget}}
	from := record.Client
	if p.Carrier == reassembly.TCP {
		stream, end := a.tcp.Quoted(p)
		if f, ok := stream.(*tcpFlow); ok && f.flow != nil {
			owner = f.flow
			from = f.side(end)
		}
	}
	jump := p.ClockJump
	a.turnTo(owner, from, p.Frame, p.Time).ReportAs(severityOfJump(jump), clockJumped, "%s", describeJump(jump))
}

// firstSetClock is a time that no clock shows unless it was set: most start in 1970 or 2000.
var firstSetClock = time.Date(2001, time.January, 1, 0, 0, 0, 0, time.UTC).UnixNano()

func severityOfJump(jump *reassembly.ClockJump) record.Severity {
	mayBeAPause := !jump.Lone && jump.To > jump.From && jump.From >= firstSetClock
	if mayBeAPause {
		return record.Note
	}
	return record.Warning
}

func describeJump(jump *reassembly.ClockJump) string {
	stamp := func(t int64) string { return time.Unix(0, t).UTC().Format(time.DateTime) }
	size := time.Duration(jump.To - jump.From)
	direction := "ahead"
	if size < 0 {
		direction = "back"
	}
	if jump.Lone {
		return fmt.Sprintf("frame %d alone is stamped %s %s, at %s UTC; its time is taken to be that of the frame before it",
			jump.Frame, roughSpan(size.Abs()), direction, stamp(jump.To))
	}
	return fmt.Sprintf("at frame %d the capture's clock jumps %s by %s, from %s to %s UTC; the jump is left out of all spans of time",
		jump.Frame, direction, roughSpan(size.Abs()), stamp(jump.From), stamp(jump.To))
}

func roughSpan(span time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case span >= 2*day:
		return fmt.Sprintf("%d days", span.Round(day)/day)
	case span >= 2*time.Hour:
		return fmt.Sprintf("%.1f hours", span.Hours())
	case span >= 2*time.Minute:
		return fmt.Sprintf("%d minutes", span.Round(time.Minute)/time.Minute)
	default:
		return fmt.Sprintf("%.1f s", span.Seconds())
	}
}

// reportLate says that a segment's octets are dropped.
func (f *tcpFlow) reportLate(p *reassembly.Packet, from int) {
	if f.decoder == nil {
		return
	}
	f.analyzer.turnTo(f.flow, f.side(from), p.Frame, p.Time).Report(lateSegment,
		"a segment of %d octets came after the stream had been decoded past its place, and is not decoded", len(p.Payload)+p.Missing)
}
