package dissect

import (
	"bytes"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/stream"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// How many octets of a connection are looked at before it is given up as foreign.
const (
	patienceFromStart = 1 << 10 // room for an unknown preamble
	patienceJoined    = 1 << 17 // room for the tail of the largest PDU, each way
	patienceExpected  = 1 << 20
)

// maxKeptChunks bounds the chunks that a probe keeps, however small they are.
const maxKeptChunks = 1 << 10

// maxSpareChunks is the most room for chunks with which a probe is used again.
const maxSpareChunks = 4

// probe tries each protocol on a connection. It keeps the chunks that may hold
// PDUs, to decode them once one protocol has proved itself.
type probe struct {
	flow     *tcpFlow
	preamble *stream.Preamble // nil if the connection starts with none
	trials   []trial
	winner   *trial

	kept     []reassembly.Chunk
	keptSize [2]int   // octets in kept, by sender
	passed   [2]int64 // octets dropped from it
	seen     int
	started  [2]bool
	// heads holds the start of each end's data, to say what a foreign stream looks like.
	heads [2][]byte
	// first is the first chunk with data, without that.
	first     reassembly.Chunk
	misplaced bool // the expected protocol's header is not at the start of a stream
}

func newProbe(f *tcpFlow, first *reassembly.Chunk) *probe {
	p := f.analyzer.spareProbe
	f.analyzer.spareProbe = nil
	if p == nil {
		p = &probe{trials: make([]trial, 0, len(f.analyzer.protocols))}
	}
	p.flow = f
	for _, protocol := range f.analyzer.protocols {
		if !f.forced || protocol == f.expected {
			p.trials = append(p.trials, trial{probe: p, protocol: protocol})
		}
	}
	if f.side(first.From) == record.Client && f.conn.FromStart(first.From) && first.Gap == 0 {
		p.preamble = stream.FindPreamble(first.Data, payload.PreambleLength(first.Data))
	}
	return p
}

func (p *probe) receive(chunk *reassembly.Chunk) {
	if p.preamble != nil && chunk.Gap == 0 {
		rest := *chunk
		rest.Data = p.preamble.Strip(p.flow.side(chunk.From), chunk.Data, p.hideProxyPassword)
		if len(rest.Data) == 0 && rest.Cut == 0 {
			return
		}
		chunk = &rest
	}

	p.keep(chunk)
	p.feedTrials(chunk)
	hopeful := p.trim(chunk.From)
	switch {
	case p.winner != nil:
		p.finish()
		p.recycle()
	case p.exhausted(hopeful):
		p.finish()
		p.flow.giveUp()
	default:
		p.detach(chunk)
		if p.misplaced && !hopeful {
			p.reportForeign()
		}
	}
}

// recycle leaves the probe to the next connection. Most need one for a single segment.
func (p *probe) recycle() {
	if cap(p.kept) > maxSpareChunks {
		return
	}
	analyzer := p.flow.analyzer
	clear(p.trials)
	clear(p.kept)
	*p = probe{trials: p.trials[:0], kept: p.kept[:0], heads: [2][]byte{p.heads[0][:0], p.heads[1][:0]}}
	analyzer.spareProbe = p
}

func (p *probe) hideProxyPassword(password []byte) {
	f := p.flow
	if len(password) > 0 && f.analyzer.options.Extras.Mask {
		// The connection may never become a flow, so it gets one that only names its ends.
		named := f.analyzer.newFlow(f.conn.FirstFrame, f.conn.Ends[f.end(record.Client)], f.conn.Ends[f.end(record.Server)], true)
		f.analyzer.turnTo(named, record.Client, f.conn.LastFrame, f.conn.LastTime).Secret(password)
	}
}

func (p *probe) feedTrials(chunk *reassembly.Chunk) {
	f := p.flow
	for i := range p.trials {
		t := &p.trials[i]
		if !p.started[chunk.From] {
			t.cutters[chunk.From] = stream.NewCutter(t.protocol.framing, t, f.conn.FromStart(chunk.From))
		}
		if !t.failed && p.winner == nil {
			t.feed(chunk)
		}
	}
	p.started[chunk.From] = true
}

// keep holds on to a chunk. Its Data is copied later, by detach, if it is still needed then.
func (p *probe) keep(chunk *reassembly.Chunk) {
	p.kept = append(p.kept, *chunk)
	p.keptSize[chunk.From] += len(chunk.Data)
	p.seen += len(chunk.Data) + 1
	p.flow.analyzer.streams.Reserve(len(chunk.Data))

	if p.flow.expected == nil || len(chunk.Data) == 0 {
		return
	}
	if p.first.Frame == 0 {
		p.first = *chunk
		p.first.Data = nil
	}
	head := &p.heads[chunk.From]
	if len(*head) < quotedText {
		*head = append(*head, chunk.Data[:min(len(chunk.Data), signatureSize)]...)
	}
}

// detach copies what is kept of the latest chunk, whose octets are not ours.
func (p *probe) detach(chunk *reassembly.Chunk) {
	last := len(p.kept) - 1
	if last >= 0 && p.kept[last].From == chunk.From {
		p.kept[last].Data = bytes.Clone(p.kept[last].Data)
	}
}

// trim drops the chunks of one direction in which no trial sees a PDU. It
// reports whether some trial has found the headers where they should be so far.
func (p *probe) trim(from int) (hopeful bool) {
	needed := 0
	for i := range p.trials {
		t := &p.trials[i]
		if t.failed {
			continue
		}
		if t.found || t == p.winner {
			return true
		}
		if t.protocol.framed() != nil && t.cutters[from].Aligned() {
			hopeful = true
		}
		needed = max(needed, t.cutters[from].Holding())
	}
	p.dropAllBut(needed, from)
	return hopeful
}

// dropAllBut keeps only the last octets of one direction.
func (p *probe) dropAllBut(needed, from int) {
	for i := 0; i < len(p.kept) && p.keptSize[from] > needed; i++ {
		old := &p.kept[i]
		if old.From != from {
			continue
		}
		dropped := min(len(old.Data), p.keptSize[from]-needed)
		if dropped < len(old.Data) && needed >= proto.HeaderSize {
			return // the edges of its segment help to prove a PDU
		}
		p.keptSize[from] -= dropped
		p.passed[from] += int64(dropped)
		p.flow.analyzer.streams.Reserve(-dropped)
		old.Data = old.Data[dropped:]
		old.Gap = 0
		if len(old.Data) == 0 {
			p.kept = slices.Delete(p.kept, i, i+1)
			i--
		}
	}
}

func (p *probe) exhausted(hopeful bool) bool {
	f := p.flow
	switch {
	case len(p.kept) > maxKeptChunks:
		return true
	case f.expected != nil:
		return p.seen > patienceExpected && !f.forced
	case f.analyzer.streams.Full():
		return true
	case f.conn.Handshake && !hopeful:
		return p.seen > patienceFromStart
	}
	return p.seen > patienceJoined
}

// end gives the trials their last chance, with what they still hold.
func (p *probe) end() {
	for i := range p.trials {
		t := &p.trials[i]
		for from, started := range p.started {
			if started && !t.failed && p.winner == nil {
				t.cutters[from].End(p.flow.lastChunk(from))
			}
		}
	}
	p.finish()
}

// finish frees the probe, and decodes what it kept if a protocol has won.
func (p *probe) finish() {
	f := p.flow
	f.probe = nil
	f.analyzer.streams.Reserve(-p.keptSize[0] - p.keptSize[1])
	for i := range p.trials {
		for from, started := range p.started {
			if started {
				p.trials[i].cutters[from].Discard()
			}
		}
	}
	if p.winner != nil {
		p.decodeKept()
		return
	}
	surelyForeign := p.misplaced || p.seen > patienceJoined || signatureOf(p.heads[p.first.From]) != ""
	if f.expected != nil && surelyForeign {
		p.reportForeign()
	}
}

func (p *probe) decodeKept() {
	f := p.flow
	if p.winner.knowsServer {
		f.assumeServer(p.winner.server)
	}
	f.decodeAs(p.winner.protocol)
	for from, passed := range p.passed {
		if passed > 0 {
			f.decoder.startAfter(passed, from, f.conn.FromStart(from))
		}
	}
	for i := range p.kept {
		f.Receive(&p.kept[i])
	}
}

// reportForeign says, once, that a well-known port carries something else.
func (p *probe) reportForeign() {
	f := p.flow
	f.becomeFlow()
	trouble := f.flow.needTrouble()
	if trouble.foreign == nil {
		trouble.foreign = newForeign(p.heads[p.first.From], f.expected, f.side(p.first.From), &p.first)
		out := f.analyzer.turnTo(f.flow, trouble.foreign.By, p.first.Frame, p.first.Time)
		out.Report(foreign, "port %d carries %s, not %s", f.serverPort(), trouble.foreign.Description, f.expected.title)
	}
	answer := p.heads[p.first.From^1]
	trouble.foreign.Mutual = len(answer) > 0 && signatureOf(answer) == trouble.foreign.Protocol
}
