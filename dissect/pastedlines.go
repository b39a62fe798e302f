package dissect

import (
	"bytes"
	"iter"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

const (
	// maxWrappedLines is how many lines one bare message may take.
	maxWrappedLines = 128
	// maxJoins bounds the search for such messages in one paste. After it, a message has one line.
	maxJoins = 200_000
	// maxLoggedLayers is how many times a log may show one message.
	maxLoggedLayers = 3
)

// pieceKind is what some lines of a paste hold.
type pieceKind uint8

const (
	unknownPiece pieceKind = iota
	framedPiece            // PDUs with their TPKT or XOT headers
	barePiece              // a TPDU or an X.25 packet
	payloadPiece           // what a TPDU carries, such as S7
)

// pastedPiece is a range of a paste's octets.
type pastedPiece struct {
	kind       pieceKind
	start, end int
}

// pastedText is the octets of a paste, and where its lines end.
type pastedText struct {
	octets   []byte
	endsLine []bool // for each offset, up to the length of octets
	joins    int    // how many times the current split has tried a message with one more line
}

func joinLines(lines iter.Seq[[]byte]) *pastedText {
	text := &pastedText{endsLine: []bool{true}}
	for line := range lines {
		text.octets = append(text.octets, line...)
		text.endsLine = append(text.endsLine, make([]bool, len(line))...)
		text.endsLine[len(text.octets)] = true
	}
	return text
}

// lineEnd returns the end of the line that holds the octet at an offset.
func (t *pastedText) lineEnd(at int) int { return at + 1 + slices.Index(t.endsLine[at+1:], true) }

// pastedLayout is a paste, as one family reads it.
type pastedLayout struct {
	family  *pastedFamily
	pieces  []pastedPiece
	skipped int // octets in unknown pieces
	// repeats counts the messages that were left out, as another layer shows them too.
	repeats int
}

func (t *pastedText) split(family *pastedFamily) pastedLayout {
	var pieces []pastedPiece
	var previous []byte
	t.joins = 0
	for at := 0; at < len(t.octets); {
		piece := t.pieceAt(at, family, previous)
		at = piece.end
		if piece.kind == barePiece {
			previous = t.octetsOf(piece)
		}
		last := len(pieces) - 1
		if piece.kind == unknownPiece && last >= 0 && pieces[last].kind == unknownPiece {
			pieces[last].end = piece.end
		} else {
			pieces = append(pieces, piece)
		}
	}

	layout := pastedLayout{family: family}
	for i, piece := range pieces {
		if t.isRepeat(pieces, i) {
			if piece.kind != unknownPiece {
				layout.repeats++
			}
			continue
		}
		if piece.kind == unknownPiece {
			layout.skipped += piece.end - piece.start
		}
		layout.pieces = append(layout.pieces, piece)
	}
	return layout
}

func (t *pastedText) octetsOf(piece pastedPiece) []byte { return t.octets[piece.start:piece.end] }

// pieceAt recognises the lines from start on.
func (t *pastedText) pieceAt(start int, family *pastedFamily, previous []byte) pastedPiece {
	if t.pduLength(start, family) > 0 {
		return pastedPiece{framedPiece, start, t.framedEnd(start, family)}
	}
	firstEnd := t.lineEnd(start)
	end := firstEnd
	for range maxWrappedLines {
		kind := family.whole(t.octets[start:end])
		if kind != unknownPiece {
			return pastedPiece{kind, start, end}
		}
		if end == len(t.octets) || t.joins == maxJoins {
			break
		}
		t.joins++
		end = t.lineEnd(end)
	}
	return pastedPiece{family.line(t.octets[start:firstEnd], previous), start, firstEnd}
}

// pduLength returns the length of the PDU whose header is at an offset, or 0 if there is none.
func (t *pastedText) pduLength(at int, family *pastedFamily) int {
	rest := t.octets[at:]
	if len(rest) < proto.HeaderSize {
		return 0
	}
	length := family.framed.Measure(rest)
	if length == 0 || family.framed.Inspect(rest[:min(length, len(rest))], length) < family.minEvidence {
		return 0
	}
	return length
}

// framedEnd follows PDUs until one ends with a line.
func (t *pastedText) framedEnd(start int, family *pastedFamily) int {
	last := start
	for at := start; at < len(t.octets); {
		length := t.pduLength(at, family)
		if length == 0 {
			break
		}
		last = at
		at += length
		if at <= len(t.octets) && t.endsLine[at] {
			return at
		}
	}
	// The log has cut the last PDU short, or has added something to it.
	return t.lineEnd(last + proto.HeaderSize - 1)
}

// isRepeat reports whether a piece only shows a part of one of its neighbours again.
func (t *pastedText) isRepeat(pieces []pastedPiece, index int) bool {
	piece := pieces[index]
	if piece.kind == framedPiece {
		return false
	}
	octets := t.octetsOf(piece)
	const reach = maxLoggedLayers - 1
	for _, neighbour := range pieces[max(index-reach, 0):min(index+reach+1, len(pieces))] {
		if neighbour.kind == unknownPiece || neighbour.kind == piece.kind {
			continue
		}
		outer := t.octetsOf(neighbour)
		isHeader := piece.kind == unknownPiece && bytes.HasPrefix(outer, octets)
		if len(outer) > len(octets) && (isHeader || bytes.HasSuffix(outer, octets)) {
			return true
		}
	}
	return false
}

// hasBare reports whether the lines are anything but one stream.
func (l *pastedLayout) hasBare() bool {
	isBare := func(piece pastedPiece) bool { return piece.kind == barePiece || piece.kind == payloadPiece }
	return l.repeats > 0 || slices.ContainsFunc(l.pieces, isBare)
}

// beatsStream guards against a stream that starts inside a PDU, and has lines that look like messages by chance.
func (l *pastedLayout) beatsStream(octets []byte) bool {
	if l.skipped == 0 {
		return true
	}
	_, streamPDUs := familyOfStream(octets)
	messages := uint64(0)
	for _, piece := range l.pieces {
		if piece.kind != unknownPiece {
			messages++
		}
	}
	isMostlyKnown := 2*l.skipped <= len(octets)
	return streamPDUs == 0 || messages >= streamPDUs && isMostlyKnown
}
