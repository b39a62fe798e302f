package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/clnp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// addDatagram decodes the TPDUs in a packet without TCP. Each belongs to the flow of its transport connection.
func (a *Analyzer) addDatagram(p *reassembly.Packet) (member Membership) {
	unit := clnp.Unit{Data: p.Payload, Partial: p.Missing > 0}
	if p.Carrier == reassembly.CLNP {
		var whole bool
		unit, whole = a.datagrams.segments.Receive(p)
		if !whole {
			return member
		}
		member.Earlier = unit.Frames[:max(len(unit.Frames)-1, 0)]
	}
	for rest := unit.Data; len(rest) > 0; {
		route := cotp.RouteOf(rest, unit.Partial)
		tpdu := rest[:route.Length]
		rest = rest[route.Length:]
		f, from := a.routeDatagram(p, &route)
		if f == nil {
			continue
		}

		out := a.turnTo(f.flow, from, p.Frame, p.Time)
		out.Partial = unit.Partial && len(rest) == 0
		out.Ahead = f.PDUs[from.Peer()] == 0
		counted := f.Octets[from]
		out.Begin(p.Payload)
		f.Octets[from] = counted + uint64(len(tpdu)) // a datagram may hold several TPDUs, or a part of one
		if p.Carrier == reassembly.CLNP {
			unit.Describe(out)
		}
		if member.Flow == 0 {
			member.Flow = f.Ends.Flow
			unit.Check(out)
		}
		f.transport.Decode(out, tpdu)
		if out.Partial {
			out.Report(snaplen, "the capture kept only the start of this datagram")
		}
		out.End()
		a.touchDatagramFlow(f, p)
	}
	return member
}

func (a *Analyzer) snapshotDatagramFlow(f *datagramFlow) {
	if f.shown != f.frames {
		f.shown = f.frames
		a.reportDatagramFlow(f, reassembly.CaptureEnded, true)
	}
}

func (a *Analyzer) endDatagramFlow(f *datagramFlow, stopped reassembly.Cause) {
	a.datagrams.remove(f)
	out := a.turnTo(f.flow, record.Client, f.last.Frame, f.last.Time+a.clockStep)
	f.session.End(out, proto.Ending{})
	if stopped == reassembly.Crowded && !f.transport.Released() {
		reportEviction(out, f.flow)
	}
	a.reportDatagramFlow(f, stopped, false)
}

func (a *Analyzer) datagramCase(f *datagramFlow, stopped reassembly.Cause, provisional bool) *diagnose.Case {
	c := f.newCase(stopped, provisional)
	c.First = f.first
	c.Last = f.last
	c.Watched = f.last.Time + int64(a.elapsed-f.lastSeen)
	c.OneWay = f.PDUs[record.Client] == 0 || f.PDUs[record.Server] == 0
	return c
}

func (a *Analyzer) reportDatagramFlow(f *datagramFlow, stopped reassembly.Cause, provisional bool) {
	a.emitFlow(f.flow, a.datagramCase(f, stopped, provisional), &record.Report{Frames: f.frames}, f.start)
}
