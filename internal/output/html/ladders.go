package html

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/reassembly"
)

// How much of a flow a ladder shows.
const (
	rowsBefore = 3 // before each proving frame
	rowsAfter  = 2
	maxRows    = 40
	// framesAfter is how far past the last proof the capture is read for the rows after it.
	framesAfter = 5000
)

// Ladders gathers, in a second pass over a capture, the rows around the proof of each problem that the page draws.
type Ladders struct {
	problems  map[*report.Problem]*excerpt
	flows     map[uint64][]*excerpt
	pairs     map[[2]reassembly.Address]bool // the answers of Wants so far
	hosts     map[[2]string]bool
	lastFrame uint64
	decoder   reassembly.Decoder
}

// excerpt is the part of one flow that lies around some frames.
type excerpt struct {
	ends  *record.Ends
	proof []uint64
	rows  []ladder.Row
	// recent holds the rows since the last that was kept, and skipped is set if there were more.
	recent  []ladder.Row
	skipped bool
	after   int // how many more rows are kept for the last proof
	// lastFrame is that of the latest row, and next each side's next sequence number.
	lastFrame uint64
	next      [2]uint32
	started   [2]bool
}

// NewLadders returns an empty set for the report's first problems.
func NewLadders(r *report.Report) *Ladders {
	l := &Ladders{
		problems: map[*report.Problem]*excerpt{},
		flows:    map[uint64][]*excerpt{},
		pairs:    map[[2]reassembly.Address]bool{},
		hosts:    map[[2]string]bool{},
	}
	l.decoder.Extended = true
	for _, p := range r.Problems[:min(len(r.Problems), maxLadders)] {
		if p.Proof == nil {
			continue
		}
		e := &excerpt{ends: p.Proof, proof: p.Frames}
		if len(e.proof) == 0 {
			e.proof = []uint64{p.Proof.Flow}
		}
		l.problems[p] = e
		l.flows[p.Proof.Flow] = append(l.flows[p.Proof.Flow], e)
		client, server := string(p.Proof.Side[record.Client].Address), string(p.Proof.Side[record.Server].Address)
		l.hosts[[2]string{client, server}] = true
		l.hosts[[2]string{server, client}] = true
		l.lastFrame = max(l.lastFrame, slices.Max(e.proof)+framesAfter)
	}
	return l
}

// LastFrame is the last frame that the second pass must read; 0 if it needs none.
func (l *Ladders) LastFrame() uint64 { return l.lastFrame }

// Wants reports whether a packet is between two hosts that have a ladder.
func (l *Ladders) Wants(p *reassembly.Packet) bool {
	const maxRemembered = 1 << 14
	pair := [2]reassembly.Address{p.Src, p.Dst}
	wanted, known := l.pairs[pair]
	if known {
		return wanted
	}
	if len(l.pairs) == maxRemembered {
		clear(l.pairs)
	}
	wanted = l.hosts[[2]string{p.Src.String(), p.Dst.String()}]
	l.pairs[pair] = wanted
	return wanted
}

// Record takes the next record.
func (l *Ladders) Record(r *record.Record) {
	if r.Ends == nil || r.Kind != record.PDU && r.Kind != record.Finding {
		return
	}
	for _, e := range l.flows[r.Ends.Flow] {
		if r.Frame >= e.lastFrame && !e.complete(r.Frame) {
			e.add(ladder.RecordRow(r))
		}
	}
}

// Frame takes a frame of a flow, after the records that it caused.
func (l *Ladders) Frame(frame *reassembly.Frame, flow uint64) {
	excerpts := l.flows[flow]
	if len(excerpts) == 0 {
		return
	}
	var p reassembly.Packet
	result := l.decoder.Decode(frame, &p)
	if result != reassembly.Carried && result != reassembly.Notice {
		return
	}
	for _, e := range excerpts {
		e.addPacket(&p)
	}
}

func (e *excerpt) complete(frame uint64) bool {
	return len(e.rows) >= maxRows || e.after == 0 && frame > slices.Max(e.proof)
}

func (e *excerpt) addPacket(p *reassembly.Packet) {
	sender := &e.ends.Side[record.Server]
	from := record.Client
	if p.Src.IP() == sender.IP && p.SrcPort == sender.Port {
		from = record.Server
	}
	var label string
	switch p.Carrier {
	case reassembly.TCP:
		label = e.segmentLabel(p, from)
	case reassembly.ICMP:
		icmp := p.ICMP()
		label = fmt.Sprintf("ICMP type %d code %d from %s", icmp.Type, icmp.Code, icmp.Sender)
		from = from.Peer()
	default:
		return
	}

	closes := p.Flags&(reassembly.FIN|reassembly.RST) != 0
	shownByRecords := e.lastFrame == p.Frame && !closes
	routine := label == plainAck && !slices.Contains(e.proof, p.Frame)
	if !shownByRecords && !routine && !e.complete(p.Frame) {
		e.add(ladder.Row{Kind: ladder.Control, From: from, Frame: p.Frame, Time: p.Time, Label: label})
	}
}

const plainAck = "TCP ACK"

func (e *excerpt) segmentLabel(p *reassembly.Packet, from record.Side) string {
	size := len(p.Payload) + p.Missing
	behind := int32(e.next[from] - p.Seq)
	if !e.started[from] {
		behind = 0
	}
	end := p.Seq + uint32(size)
	if p.Flags&(reassembly.SYN|reassembly.FIN) != 0 {
		end++
	}
	if p.Flags&reassembly.RST == 0 && (!e.started[from] || int32(end-e.next[from]) > 0) {
		e.next[from] = end
		e.started[from] = true
	}

	var parts []string
	switch {
	case p.Flags&reassembly.RST != 0:
		return fmt.Sprintf("TCP RST, TTL %d", p.TTL)
	case p.Flags&(reassembly.SYN|reassembly.ACK) == reassembly.SYN|reassembly.ACK:
		return "TCP SYN-ACK"
	case p.Flags&reassembly.SYN != 0:
		return "TCP SYN"
	case p.Flags&reassembly.FIN != 0:
		parts = append(parts, "FIN")
	case behind == 1 && size <= 1:
		parts = append(parts, "keep-alive or window probe")
	case behind > 0 && size > 0:
		parts = append(parts, fmt.Sprintf("retransmission, %d octets", size))
	case size > 0:
		parts = append(parts, fmt.Sprintf("data, %d octets", size))
	default:
		parts = append(parts, "ACK")
	}
	if behind < -1 {
		parts = append(parts, fmt.Sprintf("behind a hole of %d octets", -behind))
	}
	if p.Window == 0 {
		parts = append(parts, "zero window")
	}
	return "TCP " + strings.Join(parts, ", ")
}

func (e *excerpt) add(row ladder.Row) {
	e.lastFrame = row.Frame
	switch {
	case slices.Contains(e.proof, row.Frame):
		if e.skipped {
			e.rows = append(e.rows, ladder.Row{Kind: ladder.Omitted})
		}
		e.rows = append(e.rows, e.recent...)
		e.rows = append(e.rows, row)
		e.recent = e.recent[:0]
		e.skipped = false
		e.after = rowsAfter
	case e.after > 0:
		e.rows = append(e.rows, row)
		e.after--
	case len(e.recent) == rowsBefore:
		e.recent = append(slices.Delete(e.recent, 0, 1), row)
		e.skipped = true
	default:
		e.recent = append(e.recent, row)
	}
}
