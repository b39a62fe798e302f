package model

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

const (
	// recordsPerResult is how far a filter gets before what it has found is shown.
	recordsPerResult = 100_000
	// checkEvery is how many records or flows are looked at before asking whether the work is still wanted.
	checkEvery = 1024
)

// selection is what one filter has selected so far.
type selection struct {
	store  *store.Store
	reader *store.Reader
	filter *Filter

	scanned    store.ID
	records    []store.ID
	pduMatched bool // the last PDU, for the findings that follow it
	groups     map[*record.Rule]*Group

	hits         map[*store.Flow]bool // unsettled flows with a matching PDU or finding
	nextSerial   uint64
	settled      []*store.Flow // selected, and ended
	unsettled    []*store.Flow // to be looked at again
	droppedFlows uint64
	sorter       sorter
}

func newSelection(records *store.Store, reader *store.Reader, filter *Filter) *selection {
	return &selection{
		store: records, reader: reader, filter: filter, sorter: sorter{store: records, reader: reader},
		groups: map[*record.Rule]*Group{}, hits: map[*store.Flow]bool{},
	}
}

// advance does the next piece of work. It returns nil if cancelled, and can then be called again.
func (s *selection) advance(order Order, cancelled func() bool) *Result {
	began, status := time.Now(), s.store.Status()
	s.forgetDropped(status)
	if !s.scanRecords(status.End, cancelled) {
		return nil
	}
	flows, done := s.selectFlows(cancelled)
	if !done {
		return nil
	}
	result := &Result{
		Query: Query{s.filter, order}, Status: status, Scanned: s.scanned,
		Flows: flows, Records: s.records, Groups: s.sortedGroups(),
	}
	if result.Troubled, done = s.sorter.sort(flows, order, cancelled); !done {
		return nil
	}
	result.Took = time.Since(began)
	return result
}

// from returns the ids that are not below first.
func from(ids []store.ID, first store.ID) []store.ID {
	at, _ := slices.BinarySearch(ids, first)
	return ids[at:]
}

func (s *selection) forgetDropped(status store.Status) {
	s.scanned, s.records = max(s.scanned, status.First), from(s.records, status.First)
	maps.DeleteFunc(s.groups, func(_ *record.Rule, group *Group) bool {
		group.Findings = from(group.Findings, status.First)
		return len(group.Findings) == 0
	})
	if s.droppedFlows != status.DroppedFlows {
		s.droppedFlows = status.DroppedFlows
		dropped := func(flow *store.Flow) bool { return s.store.State(flow).Dropped }
		s.settled = slices.DeleteFunc(s.settled, dropped)
		maps.DeleteFunc(s.hits, func(flow *store.Flow, _ bool) bool { return dropped(flow) })
	}
}

func (s *selection) scanRecords(end store.ID, cancelled func() bool) bool {
	if s.filter != nil {
		end = min(end, s.scanned+recordsPerResult)
	}
	for ; s.scanned < end; s.scanned++ {
		if s.scanned%checkEvery == 0 && cancelled() {
			return false
		}
		if entry, kept := s.reader.Entry(s.scanned); kept && s.matches(s.scanned, entry) {
			s.records = append(s.records, s.scanned)
			if entry.Kind == record.Finding {
				s.group(s.scanned, entry)
			}
		}
	}
	return true
}

func (s *selection) matches(id store.ID, entry store.Entry) bool {
	if s.filter == nil {
		return true
	}
	matched := entry.Caused && s.pduMatched || s.filter.Match(s.reader.Record(id))
	if entry.Kind == record.PDU {
		s.pduMatched = matched
	}
	if matched {
		s.hits[entry.Flow] = true
	}
	return matched
}

func (s *selection) group(id store.ID, entry store.Entry) {
	rule := s.reader.Rule(entry)
	group := s.groups[rule]
	if group == nil {
		group = &Group{Rule: rule}
		s.groups[rule] = group
	}
	group.Worst, group.Findings = max(group.Worst, entry.Severity), append(group.Findings, id)
}

func (s *selection) sortedGroups() []Group {
	groups := make([]Group, 0, len(s.groups))
	for _, group := range s.groups {
		groups = append(groups, *group)
	}
	slices.SortFunc(groups, func(a, b Group) int {
		return cmp.Or(cmp.Compare(b.Worst, a.Worst), cmp.Compare(a.Rule.ID, b.Rule.ID))
	})
	return groups
}

// selectFlows returns the selected flows in a new slice. A flow that has ended is tested only once.
func (s *selection) selectFlows(cancelled func() bool) (flows []*store.Flow, done bool) {
	if s.filter == nil {
		return slices.Clone(s.store.FlowsFrom(0)), true
	}
	if fresh := s.store.FlowsFrom(s.nextSerial); len(fresh) > 0 {
		s.unsettled, s.nextSerial = append(s.unsettled, fresh...), fresh[len(fresh)-1].Serial+1
	}
	waiting := s.unsettled
	s.unsettled = nil
	for i, flow := range waiting {
		if i%checkEvery == 0 && cancelled() {
			s.unsettled = append(s.unsettled, waiting[i:]...)
			return nil, false
		}
		state := s.store.State(flow)
		matched := !state.Dropped && (s.hits[flow] || s.filter.Match(s.reader.Report(flow)))
		if state.Final && state.Last < s.scanned {
			delete(s.hits, flow)
			if matched {
				s.settled = append(s.settled, flow)
			}
			continue
		}
		s.unsettled = append(s.unsettled, flow)
		if matched {
			flows = append(flows, flow)
		}
	}
	return slices.Concat(s.settled, flows), true
}
