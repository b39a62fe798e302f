package store

import (
	"github.com/klauspost/compress/s2"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// A Reader's caches. There are enough blocks for a screen of rows that lie far apart.
const (
	cachedBlocks = 61
	cachedEnds   = 1024
)

// Reader unpacks records. It serves one goroutine, and a record that it
// returns is valid until it returns the next.
type Reader struct {
	store       *Store
	definitions definitions

	current    block // the one that was asked for last
	compressed bool
	copied     block // holds the growing block, which the store reuses
	expanded   [cachedBlocks]block
	ends       [cachedEnds]flowEnds

	record record.Record
	packed []byte
}

type flowEnds struct {
	flow *Flow
	ends *record.Ends
}

// NewReader returns a Reader of the store.
func (s *Store) NewReader() *Reader { return &Reader{store: s} }

// Entry returns the entry of a record; false if the record was dropped.
func (r *Reader) Entry(id ID) (Entry, bool) {
	if !r.current.holds(id) && !r.fetch(id) {
		return Entry{}, false
	}
	return r.current.entries[id-r.current.first], true
}

// Rule returns the rule of a finding's entry.
func (r *Reader) Rule(entry Entry) *record.Rule { return r.definitions.rules[entry.rule] }

// fetch makes the block of a record the current one, if the store has it.
func (r *Reader) fetch(id ID) bool {
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	r.definitions = r.store.definitions
	growing := &r.store.log.growing
	if growing.holds(id) {
		r.copied.first = growing.first
		r.copied.entries = append(r.copied.entries[:0], growing.entries...)
		r.copied.data = append(r.copied.data[:0], growing.data...)
		r.current = r.copied
		r.compressed = false
		return true
	}
	sealed := r.store.log.find(id)
	if sealed == nil {
		return false
	}
	r.current = *sealed
	r.compressed = true
	return true
}

func (r *Reader) currentData() []byte {
	if !r.compressed {
		return r.current.data
	}
	cached := &r.expanded[r.current.first%cachedBlocks]
	if cached.first != r.current.first {
		data, err := s2.Decode(cached.data[:cap(cached.data)], r.current.data)
		if err != nil {
			panic("store: a block does not expand: " + err.Error())
		}
		cached.first = r.current.first
		cached.data = data
	}
	return cached.data
}

// start empties the reader's record for one of a flow.
func (r *Reader) start(kind record.Kind, flow *Flow, frame uint64) *record.Record {
	cached := &r.ends[flow.Serial%cachedEnds]
	if cached.flow != flow {
		*cached = flowEnds{flow: flow, ends: flow.Ends()}
	}
	r.record = record.Record{Kind: kind, Ends: cached.ends, Frame: frame, Values: r.record.Values[:0]}
	return &r.record
}

func (r *Reader) unpack(into *record.Record, packed []byte) {
	u := unpacker{data: packed, definitions: &r.definitions}
	u.record(into)
}

// Record returns a PDU or a finding; nil if it was dropped.
func (r *Reader) Record(id ID) *record.Record {
	entry, kept := r.Entry(id)
	if !kept {
		return nil
	}
	unpacked := r.start(entry.Kind, entry.Flow, entry.Frame)
	r.unpack(unpacked, r.currentData()[entry.offset:])
	if entry.Kind == record.Finding {
		unpacked.Rule = r.Rule(entry)
		unpacked.Severity = entry.Severity
	}
	return unpacked
}

// Report returns the latest flow record of a flow. Before the first, and once
// the flow is dropped, it has little more than the ends and the start. Its
// Report stays valid.
func (r *Reader) Report(flow *Flow) *record.Record {
	r.store.mu.Lock()
	r.definitions = r.store.definitions
	r.packed = append(r.packed[:0], flow.report...)
	state := flow.state
	activity := flow.activity
	r.store.mu.Unlock()

	unpacked := r.start(record.Flow, flow, flow.Number)
	unpacked.Time = state.Start
	unpacked.Report = &record.Report{Outcome: state.Outcome, Health: state.Health, Provisional: !state.Final, Activity: activity}
	switch {
	case state.Dropped:
		unpacked.Report.Verdict = "The flow was dropped at the memory limit."
	case len(r.packed) > 0:
		r.unpack(unpacked, r.packed)
	}
	return unpacked
}

// Value returns the latest value record of a name.
func (r *Reader) Value(value *Value) (*record.Record, History) {
	r.store.mu.Lock()
	r.definitions = r.store.definitions
	r.packed = append(r.packed[:0], value.packed...)
	history := value.history
	r.store.mu.Unlock()

	unpacked := r.start(record.ProcessValue, history.Flow, history.Frame)
	r.unpack(unpacked, r.packed)
	return unpacked, history
}

// Cause returns the PDU that a finding is about, or else id itself.
func (r *Reader) Cause(id ID) ID {
	for cause := id; ; cause-- {
		entry, kept := r.Entry(cause)
		if !kept {
			return id
		}
		if !entry.Caused {
			return cause
		}
	}
}
