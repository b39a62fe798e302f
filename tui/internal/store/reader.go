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
	store *Store
	names names

	current    block // the one that was asked for last
	compressed bool
	copied     block // holds the growing block, which the store reuses
	expanded   [cachedBlocks]block
	ends       [cachedEnds]struct {
		flow *Flow
		ends *record.Ends
	}

	record record.Record
	report record.Report
	packed []byte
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
func (r *Reader) Rule(entry Entry) *record.Rule { return r.names.rules[entry.rule] }

func (r *Reader) fetch(id ID) bool {
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	r.names = r.store.names
	if growing := &r.store.log.growing; growing.holds(id) {
		r.copied = block{growing.first, append(r.copied.entries[:0], growing.entries...), append(r.copied.data[:0], growing.data...)}
		r.current, r.compressed = r.copied, false
		return true
	}
	sealed := r.store.log.find(id)
	if sealed != nil {
		r.current, r.compressed = *sealed, true
	}
	return sealed != nil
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
		cached.first, cached.data = r.current.first, data
	}
	return cached.data
}

func (r *Reader) endsOf(flow *Flow) *record.Ends {
	cached := &r.ends[flow.Serial%cachedEnds]
	if cached.flow != flow {
		cached.flow, cached.ends = flow, flow.Ends()
	}
	return cached.ends
}

// Record returns a PDU or a finding; nil if it was dropped.
func (r *Reader) Record(id ID) *record.Record {
	entry, kept := r.Entry(id)
	if !kept {
		return nil
	}
	rec := &r.record
	*rec = record.Record{Kind: entry.Kind, Ends: r.endsOf(entry.Flow), Frame: entry.Frame, Values: rec.Values[:0]}
	u := unpacker{data: r.currentData(), at: int(entry.offset)}
	u.head(rec)
	if entry.Kind == record.Finding {
		rec.Rule, rec.Severity, rec.Text = r.Rule(entry), entry.Severity, u.sized()
	} else {
		u.values(rec, &r.names)
	}
	return rec
}

// Report returns the latest flow record of a flow. Before the first, it is a
// provisional one that has only the ends and the start.
func (r *Reader) Report(flow *Flow) *record.Record {
	r.store.mu.Lock()
	packed, verdict, start := flow.report, flow.verdict, flow.state.Start
	r.names = r.store.names
	r.store.mu.Unlock()

	rec := &r.record
	r.report = record.Report{Verdict: verdict, Provisional: true, Findings: r.report.Findings[:0], Controls: r.report.Controls[:0]}
	*rec = record.Record{
		Kind: record.Flow, Ends: r.endsOf(flow), Time: start, Frame: flow.Number, Values: rec.Values[:0], Report: &r.report,
	}
	if packed != "" {
		r.packed = append(r.packed[:0], packed...)
		u := unpacker{data: r.packed}
		u.head(rec)
		u.report(rec.Report, rec.Time, &r.names)
		u.values(rec, &r.names)
	}
	return rec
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
