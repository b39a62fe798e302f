// Package store keeps records for browsing. PDUs and findings are packed into
// compressed blocks; each flow keeps its latest report. One goroutine adds
// records while any number read them.
package store

import (
	"sync"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// ID numbers the PDUs and findings from 1, in the order they came. Zero is no record.
type ID uint64

// Limits bounds what a Store holds.
type Limits struct {
	// Memory is the octets for PDUs and findings. Past it, the oldest are dropped.
	Memory int
	// Flows is the number of flows. Past it, the oldest that have ended are dropped.
	Flows int
}

// Status says what a Store holds.
type Status struct {
	// First and End bound the IDs that are kept: First <= id < End.
	First, End ID
	// Flows counts the flows, dropped ones included.
	Flows                     uint64
	DroppedFlows, DroppedPDUs uint64
	// Start and Stop span the times seen, in nanoseconds since 1970.
	Start, Stop int64
	LastFrame   uint64
	// EndWidth is the length of the longest client and the longest server, ports included.
	EndWidth [2]int
	// Changes grows with every record that is added.
	Changes uint64
}

// Store holds the records of one capture.
type Store struct {
	limits Limits

	// Only the adding goroutine uses these.
	packer packer
	open   map[*record.Ends]*Flow

	mu     sync.Mutex
	status Status
	log    log
	flows  []*Flow // in the order they were first seen
	names  names
}

// New returns an empty Store.
func New(limits Limits) *Store {
	return &Store{
		limits: limits,
		packer: newPacker(),
		open:   map[*record.Ends]*Flow{},
		status: Status{First: 1, End: 1},
	}
}

// Status returns what the store holds now.
func (s *Store) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}

// Add copies a record into the store.
func (s *Store) Add(r *record.Record) {
	if r.Kind == record.Summary {
		return
	}
	packed := s.packer.pack(r)

	s.mu.Lock()
	defer s.mu.Unlock()
	s.names = s.packer.names
	s.status.Changes++
	flow := s.flowOf(r)
	if r.Kind == record.Flow {
		s.addReport(flow, r, packed)
	} else {
		s.addToLog(flow, r, packed)
	}
}

func (s *Store) addToLog(flow *Flow, r *record.Record, packed []byte) {
	entry := Entry{Flow: flow, Frame: r.Frame, Previous: flow.state.Last, Kind: r.Kind, Severity: r.Severity}
	if r.Kind == record.Finding {
		entry.Caused = flow.state.Last == s.status.End-1 && s.log.endsWithPDUOf(r.Frame)
		entry.rule = s.packer.ruleNumber(r.Rule)
	}
	flow.count(r, s.status.End)
	s.log.add(s.status.End, entry, packed)
	s.status.End++
	s.status.observe(r.Time, r.Time, r.Frame)
	for s.log.size > s.limits.Memory && len(s.log.sealed) > 0 {
		dropped := s.log.dropOldest()
		s.status.First += ID(len(dropped))
		for i := range dropped {
			if dropped[i].Kind == record.PDU {
				s.status.DroppedPDUs++
			}
		}
	}
}

func (s *Status) observe(start, stop int64, frame uint64) {
	if s.Changes == 1 {
		s.Start, s.Stop = start, stop
	}
	s.Start, s.Stop, s.LastFrame = min(s.Start, start), max(s.Stop, stop), max(s.LastFrame, frame)
}
