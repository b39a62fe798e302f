package reassembly

import (
	"hash/crc32"
	"time"

	"github.com/google/gopacket"
)

// block is what the assembler is given as one segment: one piece, or several small
// ones in a row, since each segment takes a page of its own.
type block struct {
	owner *waiting
	// start and end are offsets; end counts the octets that a snapshot left out.
	start, end int64
	// size counts the octets that the assembler holds.
	size    int
	pages   int
	place   int // in owner.blocks
	arrived time.Duration
	pieces  []piece
	copies  []laterCopy

	// Room for the usual single piece, and for the block itself as its context's AncillaryData.
	firstPiece [1]piece
	self       [1]any
}

// piece is the part of a segment that no earlier one had brought.
type piece struct {
	size, cut int // octets captured, and left out after them
	origin    origin
}

// laterCopy stands for octets that came again while their block waited.
type laterCopy struct {
	from, to int // in the block
	checksum uint32
}

const (
	// maxLaterCopies is how many are compared with one block.
	maxLaterCopies = 32
	// maxPieces keeps what is known of a block's pieces within the size of a page.
	maxPieces = 32
)

// spareBlocks holds a few blank blocks, since a lossy capture needs one for every segment.
type spareBlocks []*block

func (s *spareBlocks) get() *block {
	last := len(*s) - 1
	if last < 0 {
		return new(block)
	}
	b := (*s)[last]
	*s = (*s)[:last]
	return b
}

func (s *spareBlocks) put(b *block) {
	const most = 64
	*b = block{} // the assembler points to it until its page is used again
	if len(*s) < most {
		*s = append(*s, b)
	}
}

func (t *Table) newBlock(owner *waiting, start int64) *block {
	b := t.spareBlocks.get()
	b.owner = owner
	b.start = start
	b.end = start
	b.arrived = t.now
	b.pieces = b.firstPiece[:0]
	b.self[0] = b
	return b
}

// GetCaptureInfo makes a block the context that the assembler keeps with its octets.
func (b *block) GetCaptureInfo() gopacket.CaptureInfo {
	return gopacket.CaptureInfo{AncillaryData: b.self[:]}
}

// hasRoomFor reports whether octets that start at an offset can be added to the block.
func (b *block) hasRoomFor(start int64, octets []byte) bool {
	uncut := b.end == b.start+int64(b.size)
	fits := b.size+len(octets) <= pageSize && len(b.pieces) < maxPieces
	return start == b.end && uncut && fits
}

// noteCopy remembers the octets that another segment gives from an offset inside the block on.
func (b *block) noteCopy(start int64, octets []byte) {
	from := int(start - b.start)
	to := min(from+len(octets), b.captured())
	if from < to && len(b.copies) < maxLaterCopies {
		b.copies = append(b.copies, laterCopy{from: from, to: to, checksum: crc32.ChecksumIEEE(octets[:to-from])})
	}
}

// captured counts the block's octets that are known. Only its last piece can be cut.
func (b *block) captured() int { return int(b.end-b.start) - b.pieces[len(b.pieces)-1].cut }

// keepConflicts forgets the later copies that agree with the block's octets.
func (b *block) keepConflicts(octets []byte) {
	conflicts := b.copies[:0]
	for _, other := range b.copies {
		if crc32.ChecksumIEEE(octets[other.from:other.to]) != other.checksum {
			conflicts = append(conflicts, other)
		}
	}
	b.copies = conflicts
}

// conflictsAt reports whether a conflict starts in that part of the block.
func (b *block) conflictsAt(from, to int) bool {
	for _, other := range b.copies {
		if from <= other.from && other.from < to {
			return true
		}
	}
	return false
}
