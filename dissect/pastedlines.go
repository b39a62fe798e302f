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
	// repeatReach is how many pieces apart a log may show one message: it has three layers at most.
	repeatReach = 2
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
	isRepeat   bool // another layer shows it too
}

// pastedText is the octets of a paste, and where its lines end.
type pastedText struct {
	octets   []byte
	endsLine []bool // for each offset, up to the length of octets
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
func (t *pastedText) lineEnd(at int) int {
	next := at + 1
	return next + slices.Index(t.endsLine[next:], true)
}

// pieces cuts the text up as one family reads it. It keeps no list, as there may be millions.
func (t *pastedText) pieces(family *pastedFamily) iter.Seq[pastedPiece] {
	return func(yield func(pastedPiece) bool) {
		cutter := pastedCutter{pastedText: t, family: family}
		current := 0
		for cutter.cutAhead(current) {
			piece := cutter.near[current]
			piece.isRepeat = t.isRepeat(piece, cutter.near)
			if !yield(piece) {
				return
			}
			if current < repeatReach {
				current++
			} else {
				cutter.near = slices.Delete(cutter.near, 0, 1)
			}
		}
	}
}

// pastedCutter is one pass over a text.
type pastedCutter struct {
	*pastedText
	family   *pastedFamily
	near     []pastedPiece // the latest pieces
	at       int           // where the next starts
	previous []byte        // the last bare message
	joins    int           // how many times a message was tried with one more line
}

// cutAhead reports whether near has a piece at that index, and adds the neighbours that follow it.
func (c *pastedCutter) cutAhead(index int) bool {
	for len(c.near) <= index+repeatReach && c.at < len(c.octets) {
		piece := c.nextPiece()
		c.at = piece.end
		if piece.kind == barePiece {
			c.previous = c.octetsOf(piece)
		}
		last := len(c.near) - 1
		if piece.kind == unknownPiece && last >= 0 && c.near[last].kind == unknownPiece {
			c.near[last].end = piece.end
		} else {
			c.near = append(c.near, piece)
		}
	}
	return index < len(c.near)
}

// nextPiece recognises the next lines.
func (c *pastedCutter) nextPiece() pastedPiece {
	start := c.at
	if c.pduLength(start, c.family) > 0 {
		return pastedPiece{kind: framedPiece, start: start, end: c.framedEnd(start, c.family)}
	}
	firstEnd := c.lineEnd(start)
	end := firstEnd
	for range maxWrappedLines {
		kind := c.family.whole(c.octets[start:end])
		if kind != unknownPiece {
			return pastedPiece{kind: kind, start: start, end: end}
		}
		if end == len(c.octets) || c.joins == maxJoins {
			break
		}
		c.joins++
		end = c.lineEnd(end)
	}
	kind := c.family.line(c.octets[start:firstEnd], c.previous)
	return pastedPiece{kind: kind, start: start, end: firstEnd}
}

func (t *pastedText) octetsOf(piece pastedPiece) []byte { return t.octets[piece.start:piece.end] }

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
func (t *pastedText) isRepeat(piece pastedPiece, near []pastedPiece) bool {
	if piece.kind == framedPiece {
		return false
	}
	octets := t.octetsOf(piece)
	for _, neighbour := range near {
		if neighbour.kind == unknownPiece || neighbour.kind == piece.kind {
			continue
		}
		outer := t.octetsOf(neighbour)
		isHeader := piece.kind == unknownPiece && bytes.HasPrefix(outer, octets)
		isPart := isHeader || bytes.HasSuffix(outer, octets)
		if isPart && len(outer) > len(octets) {
			return true
		}
	}
	return false
}
