package ladder

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// openFlow holds the rows of a flow that has not ended.
type openFlow struct {
	kept rowList
	// omitted counts the rows between kept and latest.
	omitted int
	latest  *rowRing // nil while all rows are kept
	// toKeep counts down the rows that are kept for being notable, or for following one that is.
	toKeep  uint8
	matched bool
}

// size is roughly the octets that the rows take.
func (f *openFlow) size() int {
	size := cap(f.kept.heads)*rowHeadSize + cap(f.kept.labels)
	if f.latest != nil {
		size += f.latest.size
	}
	return size
}

// keep adds a row for good, after those that led up to it.
func (f *openFlow) keep(r *record.Record) {
	f.catchUp()
	f.kept.labels, _ = appendLabel(f.kept.labels, r)
	f.kept.endRow(headOf(r))
	if f.toKeep > 0 {
		f.toKeep--
	}
}

// keepForNow adds a row that later ones may push out.
func (f *openFlow) keepForNow(r *record.Record) {
	if f.latest == nil {
		f.latest = &rowRing{size: lastRows * ringSlotSize}
	}
	if f.latest.count == lastRows {
		f.omitted++
	}
	f.latest.push(r)
}

// catchUp makes the latest rows kept ones, after a row that counts those left out before them.
func (f *openFlow) catchUp() {
	if f.omitted > 0 {
		f.kept.labels = fmt.Appendf(f.kept.labels, "rows left out here to bound memory: %d; --tui shows them", f.omitted)
		f.kept.endRow(rowHead{kind: Omitted})
		f.omitted = 0
	}
	if f.latest != nil {
		f.latest.moveTo(&f.kept)
	}
}

// rowHead is a Row without its label, in little memory.
type rowHead struct {
	frame    uint64
	time     int64
	labelEnd uint32
	kind     Kind
	from     record.Side
}

const rowHeadSize = 24

func headOf(r *record.Record) rowHead {
	return rowHead{frame: r.Frame, time: r.Time, kind: kindOf(r), from: r.From}
}

// rowList holds rows with their labels end to end.
type rowList struct {
	heads  []rowHead
	labels []byte
}

func (l *rowList) count() int { return len(l.heads) }

// endRow adds the row whose label was just appended.
func (l *rowList) endRow(head rowHead) {
	head.labelEnd = uint32(len(l.labels))
	l.heads = append(l.heads, head)
}

func (l *rowList) all(yield func(Row) bool) {
	labels := string(l.labels)
	start := uint32(0)
	for _, head := range l.heads {
		row := Row{Kind: head.kind, From: head.from, Frame: head.frame, Time: head.time, Label: labels[start:head.labelEnd]}
		if !yield(row) {
			return
		}
		start = head.labelEnd
	}
}

// rowRing holds the last rows pushed, and reuses their memory.
type rowRing struct {
	slots [lastRows]struct {
		head  rowHead
		label []byte
	}
	next, count int
	size        int // octets
}

const ringSlotSize = 2 * rowHeadSize

func (g *rowRing) push(r *record.Record) {
	slot := &g.slots[g.next]
	g.size -= cap(slot.label)
	slot.head = headOf(r)
	slot.label, _ = appendLabel(slot.label[:0], r)
	g.size += cap(slot.label)
	g.next = (g.next + 1) % lastRows
	g.count = min(g.count+1, lastRows)
}

// moveTo empties the ring into a list, oldest first.
func (g *rowRing) moveTo(list *rowList) {
	for ; g.count > 0; g.count-- {
		slot := &g.slots[(g.next+lastRows-g.count)%lastRows]
		list.labels = append(list.labels, slot.label...)
		list.endRow(slot.head)
	}
}
