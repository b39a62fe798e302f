package dissect

import (
	"bytes"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/stream"
	"github.com/tpktdump/tpktdump/reassembly"
)

// How many octets of a connection are looked at before it is given up as foreign.
const (
	patienceFromStart = 1 << 10 // room for a proxy's preamble
	patienceJoined    = 1 << 17 // room for the tail of the largest PDU, each way
	patienceExpected  = 1 << 20
)

// maxKeptChunks bounds the chunks that a probe keeps, however small they are.
const maxKeptChunks = 1 << 10

// probe tries each protocol on a connection. It keeps the chunks that may hold
// PDUs, to decode them once one protocol has proved itself.
type probe struct {
	flow   *tcpFlow
	trials []trial
	winner *trial

	kept     []reassembly.Chunk
	keptSize [2]int   // octets in kept, by sender
	passed   [2]int64 // octets dropped from it
	seen     int
	// head is the start of the first data, to say what a stranger looks like.
	head       []byte
	headAt     reassembly.Chunk
	misplaced  bool // the expected protocol's header is not at the start of a stream
	startedYet [2]bool
}

func newProbe(f *tcpFlow) *probe {
	p := &probe{flow: f, trials: make([]trial, 0, len(f.analyzer.protocols))}
	for _, protocol := range f.analyzer.protocols {
		if !f.forced || protocol == f.expected {
			p.trials = append(p.trials, trial{probe: p, protocol: protocol})
		}
	}
	return p
}

func (p *probe) receive(chunk *reassembly.Chunk) {
	p.keep(chunk)
	for i := range p.trials {
		t := &p.trials[i]
		if !p.startedYet[chunk.From] {
			t.cutters[chunk.From] = stream.NewCutter(t.protocol.Protocol, t, &p.flow.analyzer.streams, p.flow.conn.FromStart(chunk.From))
		}
		if !t.failed && p.winner == nil {
			t.feed(chunk)
		}
	}
	p.startedYet[chunk.From] = true
	switch hopeful := p.trim(chunk.From); {
	case p.winner != nil:
		p.finish()
	case p.exhausted(hopeful):
		p.finish()
		p.flow.conn.Ignore()
	default:
		p.detach(chunk)
		if p.misplaced && !hopeful {
			p.reportStranger()
		}
	}
}

// detach copies what is kept of the latest chunk, whose octets are not ours.
func (p *probe) detach(chunk *reassembly.Chunk) {
	if n := len(p.kept); n > 0 && p.kept[n-1].From == chunk.From {
		p.kept[n-1].Data = bytes.Clone(p.kept[n-1].Data)
	}
}

func (p *probe) keep(chunk *reassembly.Chunk) {
	copied := *chunk // its Data is copied later, if it is still needed then
	p.kept = append(p.kept, copied)
	p.keptSize[chunk.From] += len(copied.Data)
	p.seen += len(copied.Data) + 1
	p.flow.analyzer.streams.Reserve(len(copied.Data))
	if p.head == nil && len(copied.Data) > 0 {
		p.headAt = copied
	}
	if copied.From == p.headAt.From && len(p.head) < signatureSize {
		p.head = append(p.head, copied.Data[:min(len(copied.Data), signatureSize-len(p.head))]...)
		p.headAt.Data = nil
	}
}

// trim drops the chunks of one direction in which no trial sees a PDU. It
// reports whether some trial has found the headers where they should be so far.
func (p *probe) trim(from int) (hopeful bool) {
	needed := 0
	for i := range p.trials {
		if t := &p.trials[i]; !t.failed {
			if t.found || t == p.winner {
				return true
			}
			hopeful = hopeful || t.protocol.framed() != nil && t.cutters[from].Aligned()
			needed = max(needed, t.cutters[from].Holding())
		}
	}
	for i := 0; i < len(p.kept) && p.keptSize[from] > needed; i++ {
		old := &p.kept[i]
		if old.From != from {
			continue
		}
		dropped := min(len(old.Data), p.keptSize[from]-needed)
		if dropped < len(old.Data) && needed >= proto.HeaderSize {
			break // the edges of its segment help to prove a PDU
		}
		p.keptSize[from] -= dropped
		p.passed[from] += int64(dropped)
		p.flow.analyzer.streams.Reserve(-dropped)
		if old.Data, old.Gap = old.Data[dropped:], 0; len(old.Data) == 0 {
			p.kept = slices.Delete(p.kept, i, i+1)
			i--
		}
	}
	return hopeful
}

func (p *probe) exhausted(hopeful bool) bool {
	f := p.flow
	switch {
	case len(p.kept) > maxKeptChunks:
		return true
	case f.expected != nil:
		return p.seen > patienceExpected && !f.forced
	case !f.analyzer.streams.Reserve(0):
		return true
	case f.conn.Handshake && !hopeful:
		return p.seen > patienceFromStart
	}
	return p.seen > patienceJoined
}

// end gives the trials their last chance, with what they still hold.
func (p *probe) end() {
	for i := range p.trials {
		for from, started := range p.startedYet {
			if t := &p.trials[i]; started && !t.failed && p.winner == nil {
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
		for from, started := range p.startedYet {
			if started {
				p.trials[i].cutters[from].Discard()
			}
		}
	}
	if p.winner == nil {
		if f.expected != nil && (p.misplaced || p.seen > patienceJoined || signatureOf(p.head) != "") {
			p.reportStranger()
		}
		return
	}
	if p.winner.knowsServer {
		f.assumeServer(p.winner.server)
	}
	f.decodeAs(p.winner.protocol)
	for from, passed := range p.passed {
		f.decoder.directions[from].passed = passed
	}
	for i := range p.kept {
		f.Receive(&p.kept[i])
	}
}

func (p *probe) reportStranger() {
	f := p.flow
	if f.stranger != "" {
		return
	}
	f.becomeFlow()
	f.stranger = describeStranger(p.head) + ", not " + f.expected.title
	out := f.analyzer.turnTo(f.flow, f.side(p.headAt.From), p.headAt.Frame, p.headAt.Time)
	out.Report(foreign, "port %d carries %s", f.conn.Ends[f.client^1].Port, f.stranger)
}
