package html

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/reassembly"
)

// framesAfter is how far past the last proof the capture is read for the rows after it.
const framesAfter = 5000

// Ladders gathers, in a second pass over a capture, the rows around the proof of each problem that the page draws.
type Ladders struct {
	excerpts map[*report.Problem]*excerpt
	// byFlow and byProof find the excerpts by their flow, and by their proving frames.
	byFlow, byProof map[uint64][]*excerpt
	// ports holds the clients' ports of their flows, and hosts both ends.
	ports     map[uint16]bool
	hosts     map[string]bool
	lookedUp  map[reassembly.Address]bool // spares wording an address for each packet
	lastFrame uint64
	decoder   reassembly.Decoder
}

// NewLadders returns an empty set for a report.
func NewLadders(r *report.Report) *Ladders {
	l := &Ladders{
		excerpts: map[*report.Problem]*excerpt{},
		byFlow:   map[uint64][]*excerpt{},
		byProof:  map[uint64][]*excerpt{},
		ports:    map[uint16]bool{},
		hosts:    map[string]bool{},
		lookedUp: map[reassembly.Address]bool{},
	}
	l.decoder.Extended = true
	for _, p := range featured(r) {
		l.add(p)
	}
	return l
}

func (l *Ladders) add(p *report.Problem) {
	e := &excerpt{ends: p.Proof, proof: p.Frames}
	if len(e.proof) == 0 {
		e.proof = []uint64{p.FirstFlow}
	}
	l.excerpts[p] = e
	for _, frame := range e.proof {
		l.byProof[frame] = append(l.byProof[frame], e)
	}
	l.lastFrame = max(l.lastFrame, slices.Max(e.proof)+framesAfter)
	if p.Proof == nil {
		return
	}
	client, server := &p.Proof.Side[record.Client], &p.Proof.Side[record.Server]
	l.byFlow[p.Proof.Flow] = append(l.byFlow[p.Proof.Flow], e)
	l.ports[client.Port] = true
	l.hosts[string(client.Address)] = true
	l.hosts[string(server.Address)] = true
}

// LastFrame is the last frame that the second pass must read; 0 if it needs none.
func (l *Ladders) LastFrame() uint64 { return l.lastFrame }

// Wants reports whether a packet can belong to a flow that has a ladder.
func (l *Ladders) Wants(p *reassembly.Packet) bool {
	if p.Carrier != reassembly.TCP {
		return l.isHost(p.Src) // a LAPB line on Ethernet may send to all
	}
	knownPort := l.ports[p.SrcPort] || l.ports[p.DstPort]
	return knownPort && l.isHost(p.Src) && l.isHost(p.Dst)
}

func (l *Ladders) isHost(address reassembly.Address) bool {
	const maxRemembered = 1 << 14
	found, ok := l.lookedUp[address]
	if ok {
		return found
	}
	if len(l.lookedUp) == maxRemembered {
		clear(l.lookedUp)
	}
	found = l.hosts[address.String()]
	l.lookedUp[address] = found
	return found
}

// Record takes the next record.
func (l *Ladders) Record(r *record.Record) {
	isRow := r.Kind == record.PDU || r.Kind == record.Finding
	if r.Ends == nil || !isRow {
		return
	}
	for _, e := range l.byFlow[r.Ends.Flow] {
		e.addRecord(r)
	}
}

// Frame takes each frame, after the records that it caused. flow is 0 if it belongs to none that is wanted.
func (l *Ladders) Frame(frame *reassembly.Frame, flow uint64) {
	var own []*excerpt
	for _, e := range l.byFlow[flow] {
		if !e.passesOver(frame.Number) {
			own = append(own, e)
		}
	}
	proved := l.byProof[frame.Number]
	if len(own)+len(proved) == 0 {
		return
	}
	var p reassembly.Packet
	result := l.decoder.Decode(frame, &p)
	if result != reassembly.Carried && result != reassembly.Notice {
		return
	}
	for _, e := range own {
		e.addPacket(&p)
	}
	for _, e := range proved {
		if !slices.Contains(own, e) {
			e.addOutsidePacket(&p)
		}
	}
}

// rowsOf returns the rows around a problem's proof, or none if the second pass did not get to it. l may be nil.
func (l *Ladders) rowsOf(p *report.Problem) []ladder.Row {
	if l == nil {
		return nil
	}
	return l.excerpts[p].rows
}
