package model

import (
	"maps"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// flowSelection is the flows that one filter has selected so far. A flow that has ended is tested only once.
type flowSelection struct {
	store  *store.Store
	reader *store.Reader
	filter *Filter

	decided   []*store.Flow // selected, and ended
	undecided []*store.Flow // to be looked at again
	// evidence is what the records of undecided flows have shown.
	evidence map[*store.Flow]evidence

	nextSerial   uint64
	droppedFlows uint64
}

type evidence struct {
	passed filter.Passed
	// listed says that one of the flow's PDUs or findings matches.
	listed bool
}

func newFlowSelection(records *store.Store, reader *store.Reader, filter *Filter) flowSelection {
	return flowSelection{store: records, reader: reader, filter: filter, evidence: map[*store.Flow]evidence{}}
}

// note takes in a record of a flow, and whether that record matches by itself.
func (s *flowSelection) note(flow *store.Flow, r *record.Record, matched bool) {
	known := s.evidence[flow]
	known.passed = s.filter.Note(known.passed, r)
	known.listed = known.listed || matched
	if known.listed || known.passed != nil {
		s.evidence[flow] = known
	}
}

func (s *flowSelection) forgetDropped(status store.Status) {
	if s.droppedFlows == status.DroppedFlows {
		return
	}
	s.droppedFlows = status.DroppedFlows
	dropped := func(flow *store.Flow) bool { return s.store.State(flow).Dropped }
	s.decided = slices.DeleteFunc(s.decided, dropped)
	maps.DeleteFunc(s.evidence, func(flow *store.Flow, _ evidence) bool { return dropped(flow) })
}

// selected returns the flows in a new slice. The records below scanned have been noted.
func (s *flowSelection) selected(scanned store.ID, cancelled func() bool) (flows []*store.Flow, done bool) {
	if s.filter == nil {
		return slices.Clone(s.store.FlowsFrom(0)), true
	}
	fresh := s.store.FlowsFrom(s.nextSerial)
	if len(fresh) > 0 {
		s.nextSerial = fresh[len(fresh)-1].Serial + 1
	}
	waiting := slices.Concat(s.undecided, fresh)
	s.undecided = nil
	for i, flow := range waiting {
		if i%checkEvery == 0 && cancelled() {
			s.undecided = append(s.undecided, waiting[i:]...)
			return nil, false
		}
		state := s.store.State(flow)
		matched := !state.Dropped && s.matches(flow)
		// Values are noted apart from the records, and may come after this.
		isDecided := state.Final && state.Last < scanned && !s.filter.Uses(record.ProcessValue)
		switch {
		case isDecided || state.Dropped:
			delete(s.evidence, flow)
			if matched {
				s.decided = append(s.decided, flow)
			}
		case matched:
			s.undecided = append(s.undecided, flow)
			flows = append(flows, flow)
		default:
			s.undecided = append(s.undecided, flow)
		}
	}
	return slices.Concat(s.decided, flows), true
}

// matches also selects a flow whose PDUs are listed, unless the filter speaks of
// whole flows: "not s7" leaves a flow its other PDUs, and so the flow stays.
func (s *flowSelection) matches(flow *store.Flow) bool {
	known := s.evidence[flow]
	if known.listed && !s.filter.Uses(record.Flow) {
		return true
	}
	return s.filter.MatchFlow(s.reader.Report(flow), known.passed)
}
