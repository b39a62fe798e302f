package dissect

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Stream decodes one TPKT or XOT byte stream that comes with no frames, such as
// hex pasted from a log. Its records have no Ends, and there is no flow record.
func Stream(octets []byte, options Options, emit func(*record.Record)) record.Totals {
	family, _ := familyOfStream(octets)
	if family == nil {
		return record.Totals{}
	}
	return family.decode(octets, wholeStream(octets), options, emit)
}

// Messages is Stream for octets that come in lines, as a log prints them. A line
// may also hold a TPDU, an X.25 packet or an S7 PDU without the headers below it.
// What a log shows at several layers is decoded once, at the lowest.
func Messages(lines iter.Seq[[]byte], options Options, emit func(*record.Record)) record.Totals {
	text := joinLines(lines)
	var best pastedLayout
	for _, family := range pastedFamilies {
		layout := text.layOut(family)
		isBetter := best.family == nil || layout.skipped < best.skipped
		if layout.hasBare && isBetter {
			best = layout
		}
	}
	if best.family == nil || !best.beatsStream(text.octets) {
		return Stream(text.octets, options, emit)
	}
	return best.family.decode(text.octets, text.pieces(best.family), options, emit)
}

func wholeStream(octets []byte) iter.Seq[pastedPiece] {
	return slices.Values([]pastedPiece{{kind: framedPiece, end: len(octets)}})
}

// familyOfStream tries each protocol on the octets. It returns nil if none finds anything.
func familyOfStream(octets []byte) (best *pastedFamily, pdus uint64) {
	if len(octets) < proto.HeaderSize {
		return nil, 0
	}
	bestScore := uint64(0)
	for _, family := range pastedFamilies {
		totals := family.decode(octets, wholeStream(octets), Options{SkipPDUs: true}, func(*record.Record) {})
		// A protocol that finds PDUs beats one that only finds fault with the first header.
		score := 2*totals.PDUs + min(totals.Findings[record.Error], 1)
		if score > bestScore {
			best = family
			bestScore = score
			pdus = totals.PDUs
		}
	}
	return best, pdus
}

// bareSession is a proto.Session that also takes what its header carries, without that header.
type bareSession interface {
	DecodeBare(out *proto.Out, message []byte)
}

// pastedFlow decodes the pieces of a paste as one connection, in which all come from the client.
type pastedFlow struct {
	*decoder
	payloads payload.Decoder // for those that come with no transport
}

func (family *pastedFamily) decode(octets []byte, pieces iter.Seq[pastedPiece], options Options, emit func(*record.Record)) record.Totals {
	a := New(options, emit)
	f := &flow{Flow: proto.Flow{Memory: &a.budget}}
	pasted := pastedFlow{decoder: newDecoder(a, f, a.protocolNamed(family.name), 0)}
	for piece := range pieces {
		if !piece.isRepeat {
			pasted.add(piece.kind, octets[piece.start:piece.end])
		}
	}
	pasted.payloads.End(pasted.out(), proto.Ending{})
	f.session.End(pasted.out(), proto.Ending{})
	return a.out.Totals
}

func (p *pastedFlow) out() *proto.Out {
	out := p.turnTo(&reassembly.Chunk{})
	out.Ahead = true // the other direction may be missing
	return out
}

func (p *pastedFlow) add(kind pieceKind, octets []byte) {
	out := p.out()
	switch kind {
	case framedPiece:
		p.addStream(octets)
	case barePiece:
		out.Begin(octets)
		p.flow.session.(bareSession).DecodeBare(out, octets)
		out.End()
	case payloadPiece:
		out.Begin(octets)
		p.payloads.Bare(out, octets)
		out.End()
	case unknownPiece:
		out.ReportAs(record.Note, resync, "%d octets were skipped: their lines are no whole message of a known kind", len(octets))
		p.flow.session.Lost(record.Client)
	}
}

func (p *pastedFlow) addStream(octets []byte) {
	p.startAfter(0, 0, startsWithHeader(p.protocol.framed(), octets, p.analyzer.mute))
	p.flow.FromStart = [2]bool{} // a paste may begin anywhere in a connection
	chunk := reassembly.Chunk{Data: octets, Ahead: true}
	p.receive(&chunk, false)
	p.end(&chunk, false)
}

// startsWithHeader reports whether octets start with a PDU, and not, as a pasted
// frame or a bare message does, with something that only looks like its header.
func startsWithHeader(framed proto.Framed, octets []byte, mute *proto.Out) bool {
	const lengthAt = 2 // in TPKT and XOT
	// Link headers and padding often start with zeros, as XOT does.
	startsWithZero := octets[0] == 0
	length := framed.Measure(octets)
	if length == 0 {
		lengthFits := int(binary.BigEndian.Uint16(octets[lengthAt:])) <= len(octets)
		return !startsWithZero && lengthFits && framed.BadHeader(mute, octets[:proto.HeaderSize])
	}
	if !startsWithZero || length == len(octets) {
		return true
	}
	return framed.Inspect(octets[:min(length, len(octets))], length) != proto.Unsound
}
