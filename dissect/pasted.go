package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Stream decodes one TPKT or XOT byte stream that comes with no frames, such as
// hex pasted from a log. Its records have no Ends, and there is no flow record.
func Stream(octets []byte, options Options, emit func(*record.Record)) record.Totals {
	best, bestScore := -1, uint64(0)
	for i := range newProtocols(nil) {
		totals := New(Options{SkipPDUs: true}, func(*record.Record) {}).decodeStream(octets, i)
		// A protocol that finds PDUs beats one that only finds fault with the first header.
		if score := 2*totals.PDUs + min(totals.Findings[record.Error], 1); score > bestScore {
			best, bestScore = i, score
		}
	}
	if best < 0 {
		return record.Totals{}
	}
	return New(options, emit).decodeStream(octets, best)
}

func (a *Analyzer) decodeStream(octets []byte, index int) record.Totals {
	p := a.protocols[index]
	framed := p.framed()
	if framed == nil || len(octets) < proto.HeaderSize {
		return record.Totals{}
	}
	f := &flow{Flow: proto.Flow{Memory: &a.messages}}
	d := newDecoder(a, f, p, 0)
	chunk := reassembly.Chunk{Ahead: true}
	d.start(&d.directions[0], &chunk, startsWithHeader(framed, octets, a.mute))
	f.FromStart = [2]bool{} // a paste may begin anywhere in a connection
	chunk.Data = octets
	d.receive(&chunk, false)
	d.end(&chunk, false)
	f.session.End(a.turnTo(f, record.Client, 0, 0), proto.Ending{})
	return a.out.Totals
}

// startsWithHeader reports whether octets start with a PDU, and not, as a pasted
// frame does, with lower headers that only look like one.
func startsWithHeader(framed proto.Framed, octets []byte, mute *proto.Out) bool {
	length := framed.Measure(octets)
	if length == 0 {
		return octets[0] != 0 && framed.BadHeader(mute, octets[:proto.HeaderSize])
	}
	return octets[0] != 0 || length == len(octets) || framed.Inspect(octets[:min(length, len(octets))], length) != proto.Unsound
}
