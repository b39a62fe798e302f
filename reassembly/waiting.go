package reassembly

import (
	"hash/crc32"
	"slices"
	"sort"

	"github.com/tpktdump/tpktdump/internal/container/aging"
)

// Limits on the memory for segments that wait behind holes. The second fits the
// 3,072 pages that the assembler has after it first grows.
const (
	maxWaitingEach  = 4 << 20 // one direction of one connection
	maxWaitingTotal = 5 << 20 // one Table
	// pieceCost is what a piece takes beside its octets.
	pieceCost = 100
)

// maxRivals is how many later copies of a piece are compared with it.
const maxRivals = 8

// waiting is what lies behind the holes of one direction. The assembler holds
// the octets. It forgets where they came from, and lets the newest copy win,
// so this index keeps their origins and trims overlaps before it sees them.
type waiting struct {
	conn   *Conn
	from   int
	pieces []piece // in order, never overlapping
	cost   int
	lane   lane
	entry  aging.Entry[*waiting]
}

// piece is the part of a segment that no earlier one had brought.
type piece struct {
	start     int64
	size, cut int // octets captured, and left out after them
	cost      int
	arrived   int64
	origin    origin
	rivals    []rival
}

// rival is a later copy of some of a piece's octets.
type rival struct {
	from, to int
	sum      uint32
}

func (p *piece) end() int64 { return p.start + int64(p.size+p.cut) }

func (p *piece) contested(octets []byte) bool {
	return slices.ContainsFunc(p.rivals, func(r rival) bool { return crc32.ChecksumIEEE(octets[r.from:r.to]) != r.sum })
}

// wait takes a segment that starts at that offset, and delivers what has become ready.
func (t *Table) wait(c *Conn, from int, start int64, data []byte, cut int, o origin) {
	own := &c.halves[from]
	for own.waiting != nil && !own.waiting.lane.reaches(start+int64(len(data))) {
		t.skipHole(c, from, true)
	}
	if own.waiting == nil {
		own.waiting = &waiting{conn: c, from: from, lane: t.sorter.open(own.offset)}
		own.waiting.entry.Item = own.waiting
		t.holes.Touch(&own.waiting.entry, t.now)
	}
	t.insert(own.waiting, start, data, cut, o)
	t.drain(c, from, 0, false)
	t.skipAcknowledged(c, from)
	for own.waiting != nil && own.waiting.cost > maxWaitingEach {
		t.skipHole(c, from, true)
	}
	for t.waitingCost > maxWaitingTotal {
		oldest := t.holes.Oldest()
		t.skipHole(oldest.conn, oldest.from, true)
	}
}

// insert adds the parts of a segment that lie between the pieces, and notes the others as rivals.
func (t *Table) insert(w *waiting, start int64, data []byte, cut int, o origin) {
	end := start + int64(len(data)+cut)
	captured := func(from, to int64) []byte {
		return data[min(from-start, int64(len(data))):min(to-start, int64(len(data)))]
	}
	i := sort.Search(len(w.pieces), func(i int) bool { return w.pieces[i].end() > start })
	for at := start; at < end; i++ {
		if i < len(w.pieces) && w.pieces[i].start <= at {
			held := &w.pieces[i]
			if copied := captured(at, max(at, held.start+int64(held.size))); len(copied) > 0 && len(held.rivals) < maxRivals {
				first := int(at - held.start)
				held.rivals = append(held.rivals, rival{first, first + len(copied), crc32.ChecksumIEEE(copied)})
			}
			at = held.end()
			continue
		}
		fresh, to := piece{start: at, arrived: t.now, origin: o}, end
		if i < len(w.pieces) && w.pieces[i].start < end {
			to = w.pieces[i].start
			fresh.origin.flags &^= PSH
		}
		octets := captured(at, to)
		fresh.size, fresh.cut = len(octets), int(to-at)-len(octets)
		fresh.cost = pieceCost + t.sorter.put(&w.lane, at, octets)
		w.pieces = slices.Insert(w.pieces, i, fresh)
		w.cost += fresh.cost
		t.waitingCost += fresh.cost
		at = to
	}
}

// drain delivers the pieces that follow on, once gap octets are given up.
func (t *Table) drain(c *Conn, from int, gap int64, crowded bool) {
	own := &c.halves[from]
	w := own.waiting
	for ; len(w.pieces) > 0 && w.pieces[0].start == own.offset+gap; gap, crowded = 0, false {
		next := &w.pieces[0]
		octets := t.sorter.take(&w.lane, next.size)
		t.chunk = Chunk{Gap: gap, Data: octets, Cut: next.cut, Conflict: next.contested(octets), Crowded: crowded}
		t.deliver(c, from, &next.origin)
		w.cost -= next.cost
		t.waitingCost -= next.cost
		w.pieces = w.pieces[1:]
	}
	if len(w.pieces) == 0 {
		t.sorter.close(&w.lane)
		w.entry.Remove()
		own.waiting = nil
	}
}

// skipHole gives up the first hole of a direction.
func (t *Table) skipHole(c *Conn, from int, crowded bool) {
	own := &c.halves[from]
	t.holes.Touch(&own.waiting.entry, t.now)
	t.drain(c, from, own.waiting.pieces[0].start-own.offset, crowded)
}

// skipAcknowledged gives up the holes that the peer has acknowledged: it got
// those octets, so they will not be sent again.
func (t *Table) skipAcknowledged(c *Conn, from int) {
	own, peer := &c.halves[from], &c.halves[from^1]
	for own.waiting != nil && peer.acking && int64(int32(peer.ack-own.next)) >= own.waiting.pieces[0].start-own.offset {
		t.skipHole(c, from, false)
	}
}

// skipStale gives up the holes that have lasted too long.
func (t *Table) skipStale() {
	for w := range t.holes.All {
		own, peer := &w.conn.halves[w.from], &w.conn.halves[w.from^1]
		patience := t.timing.hole
		if peer.acking && peer.ack == own.next {
			patience = t.timing.resend
		}
		for own.waiting != nil && t.now-w.pieces[0].arrived >= patience {
			t.drain(w.conn, w.from, w.pieces[0].start-own.offset, false)
		}
	}
}
