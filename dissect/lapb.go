package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/lapb"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// addLineFrame decodes a frame of an X.25 line. A packet on a channel belongs to
// the flow of its circuit, and all else to the flow of the line.
func (a *Analyzer) addLineFrame(p *reassembly.Packet) Membership {
	if len(p.Payload) < lapb.MinFrame {
		return Membership{}
	}
	l, from := a.lineOf(p)
	arrival, ok := l.receive(p, from)
	if !ok {
		return Membership{}
	}
	l.heard[from] = true
	if arrival.Lost || arrival.LinkReset {
		l.lose(from)
	}
	if arrival.LinkReset {
		l.lose(from.Peer())
	}

	var f *lineFlow
	if arrival.ForCircuit() {
		f = a.circuitOf(l, from, arrival.Packet, p)
	} else {
		f = a.ownFlowOf(l, p)
	}
	a.decodeLineFrame(f, f.sideOf(from), &arrival, p)
	a.touchLineFlow(f, p)
	return Membership{Flow: f.Ends.Flow}
}

func (l *line) receive(p *reassembly.Packet, from record.Side) (lapb.Arrival, bool) {
	if p.Carrier == reassembly.X25 {
		return l.link.ReceiveBare(from, p.Payload, p.Seq, steadyEvent(p))
	}
	return l.link.Receive(from, p.Payload, p.Missing == 0, steadyEvent(p))
}

func steadyEvent(p *reassembly.Packet) proto.Event {
	return proto.Event{Frame: p.Frame, Time: p.Time - p.ClockStep}
}

// lose tells the line and its circuits that packets from that side of the line may be missing.
func (l *line) lose(from record.Side) {
	l.link.Lost(from)
	for _, f := range l.circuits {
		f.channel.Lost(f.sideOf(from))
	}
}

func (a *Analyzer) decodeLineFrame(f *lineFlow, from record.Side, arrival *lapb.Arrival, p *reassembly.Packet) {
	out := a.turnTo(f.flow, from, p.Frame, p.Time)
	out.Partial = p.Missing > 0
	out.Ahead = arrival.Ahead || !f.line.heardBoth()
	out.Begin(p.Payload)
	arrival.Emit(out)
	switch {
	case f.channel != nil:
		f.channel.DecodeCut(out, arrival.Packet, p.Missing)
	case arrival.Packet != nil:
		f.line.link.DecodeCut(out, arrival.Packet, p.Missing)
	}
	if out.Partial {
		out.Report(snaplen, "the capture kept only the start of this frame")
	}
	out.End()
	if f.channel == nil {
		a.followRestart(f.line, out)
	}
}

// followRestart ends a line's circuits if its current packet began a Restart.
func (a *Analyzer) followRestart(l *line, out *proto.Out) {
	restart, ok := l.link.Restart(out)
	if !ok {
		return
	}
	by := restart.By
	for _, f := range l.sortedCircuits() {
		restart.By = f.sideOf(by)
		f.channel.Restarted(restart)
		a.endCircuit(f, reassembly.Finished)
	}
}

// circuitOf returns the flow of a packet that one side of a line sends. Each Call starts a new one.
func (a *Analyzer) circuitOf(l *line, from record.Side, packet []byte, p *reassembly.Packet) *lineFlow {
	number := x25.ChannelOf(packet)
	id := x25.Identifier(packet)
	f := l.circuits[number]
	if f != nil && f.channel.EndedBefore(id, f.sideOf(from)) {
		a.endCircuit(f, reassembly.Replaced)
		f = nil
	}
	if f != nil {
		return f
	}
	client := from
	if id == x25.CallConfirm {
		client = from.Peer()
	}
	return a.startCircuit(l, number, client, p)
}

func (a *Analyzer) lineCase(f *lineFlow, stopped reassembly.Cause, provisional bool) *diagnose.Case {
	c := f.newCase(stopped, provisional)
	c.First = f.first
	c.Last = f.last
	c.Watched = f.last.Time + int64(a.elapsed-f.lastSeen)
	c.OneWay = !f.line.heardBoth()
	return c
}

func (a *Analyzer) reportLineFlow(f *lineFlow, stopped reassembly.Cause, provisional bool) {
	a.emitFlow(f.flow, a.lineCase(f, stopped, provisional), &record.Report{Frames: f.frames}, f.start)
}

func (a *Analyzer) snapshotLineFlows() {
	for f := range a.lines.all {
		if f.shown != f.frames {
			f.shown = f.frames
			a.reportLineFlow(f, reassembly.CaptureEnded, true)
		}
	}
}

func (a *Analyzer) warnOfLineTrouble() {
	for f := range a.lines.all {
		if a.elapsed-f.lastSeen <= warnWithin && f.announce(a.lineCase(f, reassembly.CaptureEnded, true)) {
			a.reportLineFlow(f, reassembly.CaptureEnded, true)
		}
	}
}

// finishLineFlow emits the last record of a line or of a circuit.
func (a *Analyzer) finishLineFlow(f *lineFlow, stopped reassembly.Cause) {
	out := a.turnTo(f.flow, record.Client, f.last.Frame, f.last.Time+a.clockStep)
	f.session.End(out, proto.Ending{})
	if stopped == reassembly.Crowded {
		reportEviction(out, f.flow)
	}
	a.reportLineFlow(f, stopped, false)
}
