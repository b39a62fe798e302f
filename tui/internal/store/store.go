// Package store keeps records for browsing, in a given amount of memory. PDUs
// and findings are packed into compressed blocks; each flow keeps its latest
// report, and each name its latest value. One goroutine adds records while any
// number read them.
package store

import (
	"sync"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// ID numbers the PDUs and findings from 1, in the order they came. Zero is no record.
type ID uint64

// Status says what a Store holds.
type Status struct {
	// First and End bound the IDs that are kept: First <= id < End.
	First, End ID
	// Flows counts the flows, dropped ones included.
	Flows uint64
	// Names counts the names that have a Value.
	Names int
	// These count what was given up at the memory limit.
	DroppedFlows, DroppedPDUs, DroppedValues uint64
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
	memory int

	// Only the adding goroutine uses these.
	packer packer
	open   map[*record.Ends]*Flow
	// examples counts the flows of each cause that are never dropped.
	examples map[*record.Cause]int
	// flowMemory is what all flows take, and droppable the part that can be given up.
	flowMemory, droppable int

	mu          sync.Mutex
	status      Status
	log         log
	flows       []*Flow // in the order they were first seen
	values      valueTable
	definitions definitions
}

// New returns an empty Store that takes about so many octets at most. Only open flows can take it past that.
func New(memory int) *Store {
	return &Store{
		memory:   memory,
		open:     map[*record.Ends]*Flow{},
		examples: map[*record.Cause]int{},
		status:   Status{First: 1, End: 1},
	}
}

// Memory returns the limit in octets.
func (s *Store) Memory() int { return s.memory }

// Status returns what the store holds now.
func (s *Store) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}

// Add copies a PDU, a finding, a flow or a value into the store, and ignores other records.
func (s *Store) Add(r *record.Record) {
	switch r.Kind {
	case record.PDU, record.Finding, record.Flow, record.ProcessValue:
	default:
		return
	}
	packed := s.packer.pack(r)

	s.mu.Lock()
	defer s.mu.Unlock()
	s.definitions = s.packer.definitions()
	s.status.Changes++
	flow := s.flowOf(r)
	switch r.Kind {
	case record.Flow:
		s.addReport(flow, r, packed)
	case record.ProcessValue:
		s.addValue(flow, r, packed)
	default:
		s.addToLog(flow, r, packed)
	}
	s.keepToLimit()
}

func (s *Store) addToLog(flow *Flow, r *record.Record, packed []byte) {
	id := s.status.End
	entry := Entry{Flow: flow, Frame: r.Frame, Kind: r.Kind, Severity: r.Severity}
	if flow.state.Last >= s.status.First {
		entry.back = uint32(id - flow.state.Last)
	}
	if r.Kind == record.Finding {
		entry.Caused = entry.back == 1 && s.log.endsWithPDUOf(r.Frame)
		entry.rule = s.packer.rules.numberOf(r.Rule)
	} else {
		entry.Shape = s.packer.shape
	}
	s.count(flow, r, id)
	s.log.add(id, entry, packed)
	s.status.End++
	s.status.observe(r.Time, r.Time, r.Frame)
}

func (s *Status) observe(start, stop int64, frame uint64) {
	isFirst := s.Start == 0 && s.Stop == 0
	if isFirst {
		s.Start = start
	}
	s.Start = min(s.Start, start)
	s.Stop = max(s.Stop, stop)
	s.LastFrame = max(s.LastFrame, frame)
}
