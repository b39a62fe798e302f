package fragment

import (
	"bytes"
	"slices"
)

// pieceOverhead is about what holding a piece costs beside its octets.
const pieceOverhead = 96

type datagram struct {
	pieces []Piece  // by offset
	frames []uint64 // by arrival
	// joined is the datagram once it has been complete. It stays so that a late
	// copy of a piece is not spliced into the next datagram with the same key.
	joined *Piece
	memory int
}

// accepts reports whether the piece can belong to this datagram.
func (d *datagram) accepts(piece *Piece) bool {
	if d.joined != nil && !agree(d.joined, piece) {
		return false
	}
	for i := range d.pieces {
		if !agree(&d.pieces[i], piece) {
			return false
		}
	}
	return true
}

func (p *Piece) endsDatagramBefore(other *Piece) bool { return p.Last && p.end() < other.end() }

// agree reports whether two pieces have the same octets where they overlap, and can have the same end.
func agree(a, b *Piece) bool {
	if a.endsDatagramBefore(b) || b.endsDatagramBefore(a) {
		return false
	}
	from := max(a.Offset, b.Offset)
	to := min(a.capturedEnd(), b.capturedEnd())
	return from >= to || bytes.Equal(a.Data[from-a.Offset:to-a.Offset], b.Data[from-b.Offset:to-b.Offset])
}

// covers reports whether other tells nothing that p does not.
func (p *Piece) covers(other *Piece) bool {
	spans := p.Offset <= other.Offset && p.end() >= other.end()
	tellsTheEnd := p.Last || !other.Last
	return spans && tellsTheEnd && p.capturedEnd() >= other.capturedEnd()
}

func (d *datagram) add(piece Piece) {
	place := 0
	for i := range d.pieces {
		if d.pieces[i].covers(&piece) {
			return
		}
		if d.pieces[i].Offset <= piece.Offset {
			place = i + 1
		}
	}
	held := Piece{Offset: piece.Offset, Data: bytes.Clone(piece.Data), Missing: piece.Missing, Last: piece.Last}
	d.pieces = slices.Insert(d.pieces, place, held)
	d.frames = append(d.frames, piece.Frame)
	d.memory += len(piece.Data) + pieceOverhead
}

func (d *datagram) complete() bool {
	reached := 0
	for i := range d.pieces {
		piece := &d.pieces[i]
		if piece.Offset > reached {
			return false
		}
		if piece.Last {
			return true
		}
		reached = max(reached, piece.end())
	}
	return false
}

// join turns the pieces of a complete datagram into one.
func (d *datagram) join() (whole []byte, frames []uint64) {
	var size, captured int
	for i := range d.pieces {
		piece := &d.pieces[i]
		size = max(size, piece.end())
		if piece.Offset <= captured {
			captured = max(captured, piece.capturedEnd())
		}
	}
	whole = make([]byte, captured)
	frames = d.frames
	for i := range d.pieces {
		copy(whole[min(d.pieces[i].Offset, captured):], d.pieces[i].Data)
	}
	*d = datagram{joined: &Piece{Data: whole, Missing: size - captured, Last: true}, memory: captured + pieceOverhead}
	return whole, frames
}
