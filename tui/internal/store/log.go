package store

import (
	"slices"
	"sort"

	"github.com/klauspost/compress/s2"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// blockSize is the packed octets at which a block is compressed. A screen of
// rows may need a block for each, so blocks must be quick to expand.
const blockSize = 64 << 10

// slabSize is the memory that is allocated at once for compressed blocks. One
// by one, their odd sizes would fragment the heap.
const slabSize = 4 << 20

// Entry is what is known of a record without unpacking it.
type Entry struct {
	Flow  *Flow
	Frame uint64
	Shape Shape // of a PDU

	back   uint32 // how many IDs back the flow's previous record is; zero if none is kept
	offset uint16 // in its block; a record starts before blockSize
	rule   uint16

	Kind     record.Kind
	Severity record.Severity
	// Caused marks a finding about the last PDU before it.
	Caused bool
}

// Previous returns the record before id in its flow, given the entry of id; zero if there is none.
func (e *Entry) Previous(id ID) ID {
	if e.back == 0 {
		return 0
	}
	return id - ID(e.back)
}

// block holds consecutive records.
type block struct {
	first   ID
	entries []Entry
	data    []byte
}

func (b *block) holds(id ID) bool { return id >= b.first && id-b.first < ID(len(b.entries)) }

// size estimates the memory that a block takes. Its entries keep dropped flows from being freed.
func (b *block) size() int {
	size := len(b.data) + len(b.entries)*recordOverhead
	for i := range b.entries {
		if b.entries[i].back == 0 {
			size += flowOverhead
		}
	}
	return size
}

// log is the sequence of PDUs and findings.
type log struct {
	sealed  []block // compressed, and never changed
	growing block
	size    int    // of the sealed blocks
	slab    []byte // the room that is left for compressed blocks
}

func (l *log) add(id ID, entry Entry, packed []byte) {
	if len(l.growing.data) >= blockSize {
		l.seal()
	}
	if len(l.growing.entries) == 0 {
		l.growing.first = id
	}
	entry.offset = uint16(len(l.growing.data))
	l.growing.entries = append(l.growing.entries, entry)
	l.growing.data = append(l.growing.data, packed...)
}

func (l *log) seal() {
	needed := s2.MaxEncodedLen(len(l.growing.data))
	if len(l.slab) < needed {
		l.slab = make([]byte, max(needed, slabSize))
	}
	sealed := block{
		first:   l.growing.first,
		entries: slices.Clone(l.growing.entries),
		data:    s2.Encode(l.slab, l.growing.data),
	}
	l.slab = l.slab[len(sealed.data):]
	l.sealed = append(l.sealed, sealed)
	l.size += sealed.size()
	l.growing.entries = l.growing.entries[:0]
	l.growing.data = l.growing.data[:0]
}

func (l *log) dropOldest() []Entry {
	oldest := l.sealed[0]
	l.sealed[0] = block{}
	l.sealed = l.sealed[1:]
	l.size -= oldest.size()
	return oldest.entries
}

// endsWithPDUOf reports whether the last record is a PDU of that frame, or a finding about one.
func (l *log) endsWithPDUOf(frame uint64) bool {
	if len(l.growing.entries) == 0 {
		return false
	}
	last := &l.growing.entries[len(l.growing.entries)-1]
	return last.Frame == frame && (last.Kind == record.PDU || last.Caused)
}

// find returns the sealed block that holds id, or nil.
func (l *log) find(id ID) *block {
	after := sort.Search(len(l.sealed), func(i int) bool { return l.sealed[i].first > id })
	if after == 0 || !l.sealed[after-1].holds(id) {
		return nil
	}
	return &l.sealed[after-1]
}
