package reassembly

import (
	"time"

	"github.com/google/gopacket"

	"github.com/tpktdump/tpktdump/internal/container/aging"
)

// waiting is one spell of disorder in one direction. The assembler holds the
// octets and orders them; this decides how long a hole may last. Offsets count
// from where the first hole began.
type waiting struct {
	conn *Conn
	from int
	flow gopacket.Flow

	delivered int64 // the offset of the direction's next octet
	end       int64 // of the last block
	// blocks is in no order. It serves to find overlaps, and the end of the first hole.
	blocks []*block
	first  *block // or nil if it is not known

	// growing is the newest block while small segments may still join it. The assembler does not have it yet.
	growing       *block
	growingOctets []byte

	// evicting is set while a hole is given up for want of room.
	evicting bool
	entry    aging.Entry[*waiting]
}

// waiting returns nil unless that direction has a hole.
func (c *Conn) waiting(from int) *waiting {
	if c.rare == nil {
		return nil
	}
	return c.rare.waiting[from]
}

// firstBlock returns the block that follows the first hole.
func (w *waiting) firstBlock() *block {
	if w.first != nil {
		return w.first
	}
	w.first = w.blocks[0]
	for _, b := range w.blocks {
		if b.start < w.first.start {
			w.first = b
		}
	}
	return w.first
}

// acknowledged reports whether the peer has got all of the first hole, which then will not be sent again.
func (w *waiting) acknowledged() bool {
	own, peer := w.conn.directions(w.from)
	return peer.acking && distance(own.next, peer.ack) >= w.firstBlock().start-w.delivered
}

// firstOverlap returns the lowest block that has octets between two offsets, or nil.
func (w *waiting) firstOverlap(start, end int64) (found *block) {
	if start >= w.end {
		return nil
	}
	for _, b := range w.blocks {
		overlaps := b.start < end && start < b.end
		lowest := found == nil || b.start < found.start
		if overlaps && lowest {
			found = b
		}
	}
	return found
}

// wait takes data that starts that far ahead of the next octet, and delivers what has become ready.
func (t *Table) wait(c *Conn, from int, ahead int64, data []byte, cut int, o *origin) {
	w := c.waiting(from)
	if w == nil {
		w = t.startWaiting(c, from)
	}
	start := w.delivered + ahead
	if start+int64(len(data)+cut) >= maxOffset && len(w.blocks) > 0 {
		t.restartWaiting(w, start, data, cut, o)
		return
	}
	t.insert(w, start, data, cut, o)
	t.settle(w)
	for !t.hasPagesLeft(w) {
		oldest := t.holes.Oldest()
		t.skipHole(oldest, !oldest.acknowledged())
	}
}

func (t *Table) startWaiting(c *Conn, from int) *waiting {
	w := &waiting{conn: c, from: from, flow: t.assembler.open()}
	w.entry.Item = w
	t.holes.Touch(&w.entry, int64(t.now))
	c.needRare().waiting[from] = w
	return w
}

// restartWaiting gives up all holes, because the offsets have run out, and then places the data anew.
func (t *Table) restartWaiting(w *waiting, start int64, data []byte, cut int, o *origin) {
	own := &w.conn.halves[w.from]
	segment := Packet{
		Frame: o.frame, Time: o.time, ClockStep: o.clockStep, Ack: o.ack, Flags: o.flags &^ SYN,
		Seq: own.next + uint32(start-w.delivered), Payload: data, Missing: cut,
	}
	for len(w.blocks) > 0 {
		t.skipHole(w, true)
	}
	t.place(w.conn, &segment, w.from)
}

// insert adds the parts of a segment that no block has. The first copy of an octet counts.
func (t *Table) insert(w *waiting, start int64, data []byte, cut int, o *origin) {
	end := start + int64(len(data)+cut)
	captured := func(from, to int64) []byte {
		size := int64(len(data))
		return data[min(from-start, size):min(to-start, size)]
	}
	// The new parts are found first, since adding one may release the blocks after it.
	type span struct{ start, end int64 }
	fresh := make([]span, 0, 2)
	for at := start; at < end; {
		held := w.firstOverlap(at, end)
		if held == nil {
			fresh = append(fresh, span{at, end})
			break
		}
		if at < held.start {
			fresh = append(fresh, span{at, held.start})
			at = held.start
		}
		held.noteCopy(at, captured(at, end))
		at = held.end
	}
	for _, part := range fresh {
		octets := captured(part.start, part.end)
		added := piece{size: len(octets), cut: int(part.end-part.start) - len(octets), origin: *o}
		if part.end != end {
			added.origin.flags &^= PSH
		}
		t.addPiece(w, part.start, octets, added)
	}
}

func (t *Table) addPiece(w *waiting, start int64, octets []byte, added piece) {
	if w.growing == nil || !w.growing.hasRoomFor(start, octets) {
		t.submit(w)
		w.growing = t.newBlock(w, start)
		w.addBlock(w.growing)
	}
	b := w.growing
	b.pieces = append(b.pieces, added)
	b.size += added.size
	b.end += int64(added.size + added.cut)
	w.end = max(w.end, b.end)
	w.growingOctets = append(w.growingOctets, octets...)

	pages := max((b.size+pageSize-1)/pageSize, 1)
	t.assembler.pages += pages - b.pages
	b.pages = pages
	if b.size >= pageSize {
		t.submit(w)
		w.growingOctets = nil // it may be large
	}
}

func (w *waiting) addBlock(b *block) {
	b.place = len(w.blocks)
	w.blocks = append(w.blocks, b)
	if w.first != nil && b.start < w.first.start {
		w.first = b
	}
}

func (w *waiting) removeBlock(b *block) {
	last := len(w.blocks) - 1
	w.blocks[b.place] = w.blocks[last]
	w.blocks[b.place].place = b.place
	w.blocks[last] = nil
	w.blocks = w.blocks[:last]
	w.first = nil
}

// submit gives the growing block to the assembler, which releases it at once if it is next.
func (t *Table) submit(w *waiting) {
	b := w.growing
	if b == nil {
		return
	}
	// The assembler keeps no empty segment, so an octet stands in where the snapshot kept none.
	if b.size == 0 {
		b.size = 1
		w.growingOctets = append(w.growingOctets, 0)
	}
	w.growing = nil
	t.assembler.put(w.flow, b, w.growingOctets)
	w.growingOctets = w.growingOctets[:0]
}

// release delivers a block that the assembler has released.
func (t *Table) release(b *block, octets []byte) {
	w := b.owner
	w.removeBlock(b)
	t.assembler.pages -= b.pages
	b.keepConflicts(octets)
	gap := b.start - w.delivered
	w.delivered = b.end
	at := 0
	for i := range b.pieces {
		piece := &b.pieces[i]
		end := at + piece.size
		t.chunk = Chunk{Gap: gap, Data: octets[at:end], Cut: piece.cut, Conflict: b.conflictsAt(at, end), Crowded: gap > 0 && w.evicting}
		t.deliver(w.conn, w.from, &piece.origin)
		at = end
		gap = 0
	}
	t.spareBlocks.put(b)
}

// settle has all released that no hole holds back, and ends the spell if nothing is left.
func (t *Table) settle(w *waiting) {
	for len(w.blocks) > 0 && w.firstBlock().start == w.delivered {
		if w.growing != nil {
			t.submit(w)
		} else {
			t.assembler.skip(w.flow, w.end) // it takes what a snapshot left out for a hole
		}
	}
	if len(w.blocks) == 0 {
		t.assembler.close(w.flow)
		w.entry.Remove()
		w.conn.rare.waiting[w.from] = nil
	}
}

// skipHole gives up the first hole of a direction.
func (t *Table) skipHole(w *waiting, evicting bool) {
	if evicting {
		t.holes.Touch(&w.entry, int64(t.now))
	}
	t.submit(w)
	w.evicting = evicting
	t.assembler.skip(w.flow, w.end)
	w.evicting = false
	t.settle(w)
}

// skipAcknowledged gives up the holes that the peer has acknowledged.
func (t *Table) skipAcknowledged(c *Conn, from int) {
	for c.waiting(from) != nil && c.waiting(from).acknowledged() {
		t.skipHole(c.waiting(from), false)
	}
}

// skipStaleHoles gives up the holes that have lasted too long.
func (t *Table) skipStaleHoles() {
	for w := range t.holes.All {
		for len(w.blocks) > 0 && t.now-w.firstBlock().arrived >= t.patience(w) {
			t.skipHole(w, false)
		}
	}
}

// patience is how long the first hole may last. Even one that was acknowledged
// gets a moment, since a tap may show a segment after those that followed it.
func (t *Table) patience(w *waiting) time.Duration {
	own, peer := w.conn.directions(w.from)
	switch {
	case w.acknowledged():
		return t.timing.acknowledged
	case peer.acking && peer.ack == own.next:
		return t.timing.resent
	default:
		return t.timing.hole
	}
}
