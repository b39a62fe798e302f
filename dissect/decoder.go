package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/stream"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// decoder passes the PDUs of a TCP stream to its session, and reports the stream's damage.
type decoder struct {
	analyzer   *Analyzer
	flow       *flow
	protocol   *protocol
	client     int
	directions [2]direction // indexed as Conn.Ends
}

type direction struct {
	cutter  stream.Cutter
	started bool
	// passed counts the octets that the probe searched in vain and did not keep.
	passed int64
	// lostBy is why the next header has to be searched for.
	lostBy misalignment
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
	return &decoder{analyzer: a, flow: f, protocol: p, client: client}
}

func (d *decoder) turnTo(at *reassembly.Chunk) *proto.Out {
	return d.analyzer.turnTo(d.flow, record.Side(at.From^d.client), at.Frame, at.Time)
}

func (d *decoder) receive(chunk *reassembly.Chunk, fromStart bool) {
	dir := &d.directions[chunk.From]
	if !dir.started {
		d.start(dir, chunk, fromStart)
	}
	if chunk.Gap > 0 || chunk.Conflict || chunk.Flags&reassembly.SYN != 0 {
		d.reportBefore(dir, chunk)
	}
	dir.cutter.Feed(chunk)
	if chunk.Cut > 0 && !dir.cutter.Stopped() {
		dir.cutter.Cut(chunk)
		dir.lostBy = afterSnapshot
		d.turnTo(chunk).Report(snaplen, "the capture kept only %d of this segment's %d octets", len(chunk.Data), len(chunk.Data)+chunk.Cut)
	}
}

func (d *decoder) start(dir *direction, chunk *reassembly.Chunk, fromStart bool) {
	dir.started = true
	d.flow.FromStart[chunk.From^d.client] = fromStart
	dir.cutter = stream.NewCutter(d.protocol.Protocol, d, &d.analyzer.streams, fromStart && dir.passed == 0)
	dir.cutter.Passed(dir.passed)
	if fromStart {
		dir.lostBy = strayOctets
	}
}

func (d *decoder) reportBefore(dir *direction, chunk *reassembly.Chunk) {
	if dir.cutter.Stopped() {
		return
	}
	if chunk.Gap > 0 {
		dir.cutter.Skip(chunk)
		dir.lostBy = afterGap
		if chunk.Crowded {
			d.turnTo(chunk).Report(gap, "%d octets are missing from the capture, and too much data waits to look for them longer", chunk.Gap)
		} else {
			d.turnTo(chunk).Report(gap, "%d octets are missing from the capture", chunk.Gap)
		}
	}
	if chunk.Conflict {
		d.turnTo(chunk).Report(overlapConflict, "a later segment gave different octets for this one's place; the first copy is used")
	}
	if chunk.Flags&reassembly.SYN != 0 && d.protocol.synRule != nil {
		d.turnTo(chunk).Report(d.protocol.synRule, "the SYN carries %d octets of data", len(chunk.Data)+chunk.Cut)
	}
}

// end finishes one direction; closed means that TCP ended it, not just the capture.
func (d *decoder) end(at *reassembly.Chunk, closed bool) {
	dir := &d.directions[at.From]
	if !dir.started {
		return
	}
	got, missing := dir.cutter.End(at)
	severity, what := record.Note, "capture"
	if closed {
		severity, what = record.Warning, "stream"
	}
	if missing > 0 {
		d.turnTo(at).ReportAs(severity, truncatedPDU, "the %s ends after %d of a PDU's %d octets", what, got, got+missing)
	} else if got > 0 {
		d.turnTo(at).ReportAs(severity, truncatedPDU, "the %s ends %d octets into a PDU", what, got)
	}
}

// PDU and the methods after it implement stream.Sink.
func (d *decoder) PDU(octets []byte, partial bool, at *reassembly.Chunk) {
	out := d.turnTo(at)
	out.Partial, out.Ahead, out.Urgent = partial, at.Ahead, at.Flags&reassembly.URG != 0
	// What the peer sent may also be held up here, in a search or an unfinished PDU.
	if peer := &d.directions[at.From^1]; peer.started && !peer.cutter.Aligned() {
		out.Ahead = true
	}
	out.Begin(octets)
	d.flow.session.Decode(out, octets)
	out.End()
}

func (d *decoder) Inspect(from int, pdu []byte, length int) proto.Evidence {
	if session, ok := d.flow.session.(proto.Discerning); ok {
		return session.Inspect(record.Side(from^d.client), pdu, length)
	}
	return d.protocol.Inspect(pdu, length)
}

func (d *decoder) Unframed(head []byte, at *reassembly.Chunk) int {
	out, dir := d.turnTo(at), &d.directions[at.From]
	if mixed, ok := d.flow.session.(proto.Interleaved); ok {
		if step := mixed.Foreign(out.From, head); step != 0 {
			return step
		}
	}
	dir.lostBy = strayOctets
	if framed := d.protocol.framed(); framed != nil && framed.BadHeader(out, head[:proto.HeaderSize]) {
		dir.lostBy = alreadyReported
	}
	d.Unsure(at)
	return 0
}

func (d *decoder) Skipped(octets int64, found bool, at *reassembly.Chunk) {
	result := "to reach the next header"
	if !found {
		result = "and no header followed"
	}
	switch out := d.turnTo(at); d.directions[at.From].lostBy {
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

func (d *decoder) Unsure(at *reassembly.Chunk) { d.flow.session.Lost(record.Side(at.From ^ d.client)) }

func (d *decoder) Crowded(octets int, at *reassembly.Chunk) {
	d.turnTo(at).Report(heldTooMuch, "too much data waits for reassembly, so these %d octets are not held longer", octets)
	d.directions[at.From].lostBy = alreadyReported
}
