package reassembly

import "time"

// store holds claimed connections that have been silent, in less memory. Such a
// connection is in neither the index nor a stage, so the others pay nothing for it.
type store interface {
	// Put takes the connection of a Stream, unless that cannot be packed. used is when it last was, by the Table's clock.
	Put(stream Stream, used time.Duration) bool
	// Take gives up the connection between the ends of a segment, or returns nil.
	Take(p *Packet) *Conn
	// TakeOldest gives up the connection that was put first, and OldestUse tells when that was used. There must be one.
	TakeOldest() *Conn
	OldestUse() time.Duration
	// Size is the memory of them all.
	Size() int
}

// SetStore serves package dissect. It gives the table a place for silent connections, which
// it packs before it evicts any. Streams leaves those out, and Close takes one that was unpacked.
func (t *Table) SetStore(s store) { t.store = s }

// PackSilent serves package dissect. It moves the claimed connections that have been
// silent for so long to the store, but for the given number that were used last.
func (t *Table) PackSilent(silence time.Duration, spared int) {
	queue := &t.stages[claimed]
	for t.store != nil && queue.Len() > spared && queue.IdleSince(int64(t.now-silence)) {
		t.packOldest()
	}
}

// packOldest takes the longest silent connection out of the stage claimed.
func (t *Table) packOldest() {
	c := t.stages[claimed].Oldest()
	used := t.stages[claimed].OldestTouch()
	if t.index.standsAlone(c) && t.store.Put(c.stream, time.Duration(used)) {
		c.entry.Remove()
		t.index.remove(c)
	} else {
		t.stages[unpackable].Touch(&c.entry, used)
	}
}

// packedConns is the memory of the store, counted in connections that are not packed.
func (t *Table) packedConns() int {
	if t.store == nil {
		return 0
	}
	return (t.store.Size() + t.limits.connCost - 1) / t.limits.connCost
}

// unpack brings back the connection between the ends of a segment, and reports whether the store had one.
func (t *Table) unpack(p *Packet) bool {
	if t.store == nil {
		return false
	}
	c := t.store.Take(p)
	if c == nil {
		return false
	}
	t.index.add(c)
	t.fileAs(c, claimed)
	return true
}

// freeClaimed packs a claimed connection or, if only the busiest are left, evicts the longest silent.
func (t *Table) freeClaimed() {
	const sparedShare = 64 // so that a full table does not unpack for every segment
	busy := &t.stages[claimed]
	stuck := &t.stages[unpackable]
	hasPacked := t.packedConns() > 0
	switch {
	case t.store != nil && busy.Len() > max(t.limits.claimed/sparedShare, 1):
		t.packOldest()
	case hasPacked && !stuck.IdleSince(int64(t.store.OldestUse())):
		t.drop(t.store.TakeOldest(), Crowded)
	case stuck.Len() > 0:
		t.drop(stuck.Oldest(), Crowded)
	default:
		t.drop(busy.Oldest(), Crowded)
	}
}
