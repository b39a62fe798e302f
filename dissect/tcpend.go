package dissect

import (
	"cmp"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// End implements reassembly.Stream.
func (f *tcpFlow) End(stopped reassembly.Cause) {
	if f.decoder == nil && f.probe != nil {
		f.probe.end()
	}
	if !f.isFlow() {
		return
	}
	if f.decoder != nil {
		f.endDirections()
	}
	ending := f.ending()
	out := f.analyzer.turnTo(f.flow, ending.By, f.conn.LastFrame, f.conn.LastTime)
	out.ClockStep = f.conn.LastClockStep
	if f.decoder != nil {
		f.flow.session.End(out, ending)
	}
	if stopped == reassembly.Crowded {
		reportEviction(out, f.flow)
	}
	c := f.report(stopped, false)
	if f.decoder != nil {
		f.leavePair(c)
	}
}

func (f *tcpFlow) endDirections() {
	for _, side := range bothSides {
		end := f.end(side)
		last := f.lastChunk(end)
		last.Flags = f.closingFlags(end)
		f.decoder.end(last, last.Flags != 0)
		if f.conn.Missed(end) {
			f.flow.session.Lost(side)
		}
	}
}

// lastChunk stands for the connection's last frame, in what only its end shows. It is valid until the analyzer's next.
func (f *tcpFlow) lastChunk(from int) *reassembly.Chunk {
	last := &f.analyzer.evidence.last
	*last = reassembly.Chunk{From: from, Frame: f.conn.LastFrame, Time: f.conn.LastTime, ClockStep: f.conn.LastClockStep}
	return last
}

// closingFlags says how TCP ended that end's stream: FIN, RST, or 0 if only the capture did.
func (f *tcpFlow) closingFlags(end int) reassembly.Flags {
	var flags reassembly.Flags
	for _, control := range f.conn.Controls {
		flags |= control.Flags & reassembly.RST
		if control.From == end {
			flags |= control.Flags & reassembly.FIN
		}
	}
	return flags
}

func (f *tcpFlow) ending() proto.Ending {
	for _, control := range f.conn.Controls {
		if control.Flags&(reassembly.FIN|reassembly.RST) != 0 {
			return proto.Ending{
				Closed: true,
				By:     f.side(control.From),
				Reset:  control.Flags&reassembly.RST != 0,
				At:     proto.Event{Frame: control.Frame, Time: control.Time - control.ClockStep},
			}
		}
	}
	return proto.Ending{}
}

func (f *tcpFlow) snapshot() {
	if f.isFlow() && f.flow.shown != f.conn.Frames {
		f.flow.shown = f.conn.Frames
		f.report(reassembly.CaptureEnded, true)
	}
}

// tcpEvidence is the room in which an analyzer judges one TCP flow after the other.
// It is large, and a scan ends a flow with every frame.
type tcpEvidence struct {
	current diagnose.Case
	facts   tcpfacts.Facts
	report  record.Report
	last    reassembly.Chunk
}

// newCase returns a Case that is valid until the analyzer's next.
func (f *tcpFlow) newCase(stopped reassembly.Cause, provisional bool) *diagnose.Case {
	evidence := &f.analyzer.evidence
	c := &evidence.current
	f.flow.fillCase(c, stopped, provisional)
	c.Ending = f.ending()
	evidence.facts = f.observer.Facts(f.end(record.Client), c.Ending.At)
	c.TCP = &evidence.facts
	c.First = proto.Event{Frame: f.conn.FirstFrame, Time: f.started}
	c.Last = f.observer.Latest()
	c.Watched = c.Last.Time + int64(f.analyzer.elapsed-f.lastSeen)
	c.OneWay = !f.conn.Seen(0) || !f.conn.Seen(1)
	leftAfterGap := c.Ending.By == record.Client && c.TCP.Close.AfterGap && !c.TCP.Close.PeerClosedFirst
	c.AnswerMissed = f.conn.Missed(f.end(record.Server)) || leftAfterGap
	if c.NeedsHistory() {
		c.History = f.history(c)
	}
	return c
}

func (f *tcpFlow) report(stopped reassembly.Cause, provisional bool) *diagnose.Case {
	report := &f.analyzer.evidence.report
	*report = record.Report{Frames: f.conn.Frames, Controls: f.appendControls(report.Controls[:0]), Events: f.events()}
	c := f.newCase(stopped, provisional)
	f.analyzer.emitFlow(f.flow, c, report, f.conn.FirstTime)
	return c
}

func (f *tcpFlow) appendControls(controls []record.Control) []record.Control {
	for _, control := range f.conn.Controls {
		controls = append(controls, record.Control{
			Name:  controlName(control.Flags),
			From:  f.side(control.From),
			Time:  control.Time,
			Frame: control.Frame,
		})
	}
	return controls
}

func controlName(flags reassembly.Flags) string {
	switch {
	case flags&reassembly.RST != 0:
		return "RST"
	case flags&reassembly.SYN == 0:
		return "FIN"
	case flags&reassembly.ACK != 0:
		return "SYN-ACK"
	}
	return "SYN"
}

func (f *tcpFlow) events() []record.Control {
	events := f.observer.Events(f.end(record.Client), f.analyzer.clockStep)
	if f.flow.trouble == nil || f.flow.trouble.icmp == nil {
		return events
	}
	icmp := f.flow.trouble.icmp
	events = append(events, record.Control{
		Name:  icmp.Name() + " from " + icmp.Sender.String(),
		From:  icmp.Quoted.Peer(),
		Time:  icmp.At.Time + f.analyzer.clockStep,
		Frame: icmp.At.Frame,
	})
	slices.SortStableFunc(events, func(a, b record.Control) int { return cmp.Compare(a.Frame, b.Frame) })
	return events
}
