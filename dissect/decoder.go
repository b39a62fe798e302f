package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/stream"
	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// decoder passes the PDUs of a TCP stream to its session, and reports the stream's damage.
type decoder struct {
	analyzer *Analyzer
	flow     *flow
	protocol *protocol
	segments *tcpfacts.Observer // nil for pasted hex
	cutters  [2]stream.Cutter   // indexed as Conn.Ends
	// lostBy is why each direction's next header has to be searched for.
	lostBy [2]misalignment
	client uint8
	// filtered is set once it was said that the capture holds only some of the flow's frames.
	filtered bool
}

type misalignment uint8

const (
	joinedLate misalignment = iota
	afterGap
	afterSnapshot
	strayOctets
	alreadyReported
)

func newDecoder(a *Analyzer, f *flow, p *protocol, client int) *decoder {
	f.session = p.Open(&f.Flow)
	return &decoder{analyzer: a, flow: f, protocol: p, client: uint8(client)}
}

func (d *decoder) side(end int) record.Side { return record.Side(uint8(end) ^ d.client) }

func (d *decoder) turnTo(at *reassembly.Chunk) *proto.Out {
	out := d.analyzer.turnTo(d.flow, d.side(at.From), at.Frame, at.Time)
	out.ClockStep = at.ClockStep
	return out
}

func (d *decoder) receive(chunk *reassembly.Chunk, fromStart bool) {
	cutter := &d.cutters[chunk.From]
	if !cutter.Started() {
		d.startAfter(0, chunk.From, fromStart)
	}
	if chunk.Gap > 0 || chunk.Conflict || chunk.Flags&reassembly.SYN != 0 {
		d.reportBefore(chunk)
	}
	cutter.Feed(chunk)
	if chunk.Cut > 0 && !cutter.Stopped() {
		cutter.Cut(chunk)
		d.lostBy[chunk.From] = afterSnapshot
		d.turnTo(chunk).Report(snaplen, "the capture kept only %d of this segment's %d octets", len(chunk.Data), len(chunk.Data)+chunk.Cut)
	}
}

// startAfter starts a direction of which the probe has searched so many octets in vain.
func (d *decoder) startAfter(passed int64, from int, fromStart bool) {
	d.flow.FromStart[d.side(from)] = fromStart
	d.cutters[from] = stream.NewCutter(d.protocol.framing, d, fromStart && passed == 0)
	d.cutters[from].Passed(passed)
	d.lostBy[from] = joinedLate
	if fromStart {
		d.lostBy[from] = strayOctets
	}
}

func (d *decoder) reportBefore(chunk *reassembly.Chunk) {
	cutter := &d.cutters[chunk.From]
	if cutter.Stopped() {
		return
	}
	if chunk.Gap > 0 {
		cutter.Skip(chunk)
		d.lostBy[chunk.From] = d.reportGap(chunk)
	}
	if chunk.Conflict {
		d.turnTo(chunk).Report(overlapConflict, "a later segment gave different octets for this one's place; the first copy is used")
	}
	if chunk.Flags&reassembly.SYN != 0 && d.protocol.synRule != nil {
		d.turnTo(chunk).Report(d.protocol.synRule, "the SYN carries %d octets of data", len(chunk.Data)+chunk.Cut)
	}
}

func (d *decoder) reportGap(chunk *reassembly.Chunk) misalignment {
	out := d.turnTo(chunk)
	filtered := d.segments != nil && d.segments.Filtered()
	switch {
	case filtered && d.filtered:
		return alreadyReported
	case filtered:
		d.filtered = true
		out.Report(gap, "%d octets are missing from the capture; this flow has only frames with data, as after a filter, so its other gaps are not reported", chunk.Gap)
		return alreadyReported
	case chunk.Crowded:
		out.Report(gap, "%d octets are missing from the capture, and too much data waits to look for them longer", chunk.Gap)
	default:
		out.Report(gap, "%d octets are missing from the capture", chunk.Gap)
	}
	return afterGap
}

// end finishes one direction; closed means that TCP ended it, not just the capture.
func (d *decoder) end(at *reassembly.Chunk, closed bool) {
	cutter := &d.cutters[at.From]
	if !cutter.Started() {
		return
	}
	got, missing := cutter.End(at)
	severity := record.Note
	what := "capture"
	if closed {
		severity = record.Warning
		what = "stream"
	}
	switch {
	case missing > 0:
		d.turnTo(at).ReportAs(severity, truncatedPDU, "the %s ends after %d of a PDU's %d octets", what, got, got+missing)
	case got > 0:
		d.turnTo(at).ReportAs(severity, truncatedPDU, "the %s ends %d octets into a PDU", what, got)
	}
}

// PDU and the methods after it implement stream.Sink.
func (d *decoder) PDU(octets []byte, partial bool, at *reassembly.Chunk) {
	// What the peer sent may also be held up here in a search, or no longer be read.
	peer := &d.cutters[at.From^1]
	peerHeldUp := peer.Started() && !peer.Aligned()

	out := d.turnTo(at)
	out.Partial = partial
	out.Ahead = at.Ahead || peerHeldUp
	out.Urgent = at.Flags&reassembly.URG != 0
	out.Begin(octets)
	d.flow.session.Decode(out, octets)
	out.End()
}

func (d *decoder) Inspect(from int, pdu []byte, length int) proto.Evidence {
	if session, ok := d.flow.session.(proto.Discerning); ok {
		return session.Inspect(d.side(from), pdu, length)
	}
	return d.protocol.Inspect(pdu, length)
}

func (d *decoder) Unframed(head []byte, at *reassembly.Chunk) int {
	out := d.turnTo(at)
	if mixed, ok := d.flow.session.(proto.Interleaved); ok {
		step := mixed.Foreign(out.From, head)
		if step != 0 {
			return step
		}
	}

	d.lostBy[at.From] = strayOctets
	framed := d.protocol.framed()
	if framed != nil && framed.BadHeader(out, head[:proto.HeaderSize]) {
		d.lostBy[at.From] = alreadyReported
	} else {
		d.noteForeign(head, at)
	}
	d.Unsure(at)
	return 0
}

// noteForeign remembers a segment that is of another protocol, or a stream that starts with one.
func (d *decoder) noteForeign(head []byte, at *reassembly.Chunk) {
	side := d.side(at.From)
	startsSegment := len(head) == len(at.Data)
	startsStream := d.flow.PDUs[side] == 0
	telling := startsStream || signatureOf(head) != ""
	if d.segments == nil || !startsSegment || !telling {
		return
	}
	trouble := d.flow.needTrouble()
	if trouble.foreign == nil || d.flow.PDUs[trouble.foreign.By] > trouble.foreign.PDUs {
		trouble.foreign = newForeign(head, d.protocol, side, at)
		trouble.foreign.PDUs = d.flow.PDUs[side]
	}
}

func (d *decoder) Skipped(octets int64, found bool, at *reassembly.Chunk) {
	result := "to reach the next header"
	if !found {
		result = "and no header followed"
	}
	out := d.turnTo(at)
	switch d.lostBy[at.From] {
	case joinedLate:
		out.ReportAs(record.Note, resync, "the capture starts inside a PDU: %d octets were skipped %s", octets, result)
	case afterSnapshot:
		out.ReportAs(record.Note, resync, "the short snapshot cut off a header: %d octets were skipped %s", octets, result)
	case afterGap:
		out.Report(resync, "after the gap, %d octets were skipped %s", octets, result)
	case strayOctets:
		out.Report(resync, "no %s header stands where one should: %d octets were skipped %s", d.protocol.title, octets, result)
	case alreadyReported:
	}
	d.Unsure(at)
}

func (d *decoder) Unsure(at *reassembly.Chunk) { d.flow.session.Lost(d.side(at.From)) }

func (d *decoder) Overflow(octets int, at *reassembly.Chunk) {
	d.turnTo(at).Report(heldTooMuch, "too much data waits for reassembly, so these %d octets are not held longer", octets)
	d.lostBy[at.From] = alreadyReported
}
