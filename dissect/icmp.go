package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// addICMP gives an error to the flow that it quotes.
func (a *Analyzer) addICMP(p *reassembly.Packet) Membership {
	if p.ICMP().About != reassembly.TCP {
		return a.addDatagramICMP(p)
	}
	stream, sender := a.tcp.Quoted(p)
	f, ok := stream.(*tcpFlow)
	if !ok || !f.isFlow() {
		return Membership{}
	}
	return f.flow.noteICMP(p, f.side(sender))
}

// addDatagramICMP takes the latest flow of the pair, since the quote is too short to name a connection for sure.
func (a *Analyzer) addDatagramICMP(p *reassembly.Packet) Membership {
	for side, hosts := range bothWays(p) {
		flows := a.datagrams.pairs[hosts]
		if len(flows) > 0 {
			return flows[len(flows)-1].noteICMP(p, record.Side(side))
		}
	}
	return Membership{}
}

func (f *flow) noteICMP(p *reassembly.Packet, quoted record.Side) Membership {
	at := proto.Event{Frame: p.Frame, Time: p.Time - p.ClockStep}
	f.needTrouble().icmp = &diagnose.ICMP{ICMPError: p.ICMP(), At: at, Quoted: quoted}
	return Membership{Flow: f.Ends.Flow}
}
