package model

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report"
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

	flows   flowSelection
	values  []*store.Value // all of them, sorted
	summary summary
	sorter  sorter
}

func newSelection(records *store.Store, reader *store.Reader, filter *Filter) *selection {
	return &selection{
		store:   records,
		reader:  reader,
		filter:  filter,
		groups:  map[*record.Rule]*Group{},
		flows:   newFlowSelection(records, reader, filter),
		summary: summary{report: &report.Report{}},
		sorter:  sorter{store: records, reader: reader},
	}
}

// interest says whether work is still wanted. The report serves every order and scope,
// so it is given up only with the filter; otherwise a user who keeps sorting would never get it.
type interest struct{ lostInQuery, lostInFilter func() bool }

// advance does the next piece of work. It returns nil if cancelled, and can then be called again.
func (s *selection) advance(query Query, interest interest) *Result {
	cancelled := interest.lostInQuery
	began := time.Now()
	status := s.store.Status()
	s.forgetDropped(status)
	if !s.scanRecords(status.End, cancelled) {
		return nil
	}
	s.sortNewValues()
	s.noteValues()
	flows, done := s.flows.selected(s.scanned, cancelled)
	if !done {
		return nil
	}
	result := &Result{
		Query:   query,
		Status:  status,
		Scanned: s.scanned,
		Records: s.records,
		Groups:  s.sortedGroups(),
		Values:  s.selectValues(flows),
	}
	result.Report = s.summarize(flows, status, query, interest.lostInFilter)
	if result.Report == nil {
		return nil
	}
	result.Flows, done = s.narrow(flows, query.Scope, cancelled)
	if !done {
		return nil
	}
	result.Troubled, done = s.sorter.sort(result.Flows, query.Order, cancelled)
	if !done {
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
	s.scanned = max(s.scanned, status.First)
	s.records = from(s.records, status.First)
	for _, group := range s.groups {
		group.Findings = from(group.Findings, status.First)
	}
	maps.DeleteFunc(s.groups, func(_ *record.Rule, group *Group) bool { return len(group.Findings) == 0 })
	s.flows.forgetDropped(status)
}

func (s *selection) scanRecords(end store.ID, cancelled func() bool) (done bool) {
	if s.filter != nil {
		end = min(end, s.scanned+recordsPerResult)
	}
	for ; s.scanned < end; s.scanned++ {
		if s.scanned%checkEvery == 0 && cancelled() {
			return false
		}
		entry, kept := s.reader.Entry(s.scanned)
		if !kept || !s.matches(s.scanned, entry) {
			continue
		}
		s.records = append(s.records, s.scanned)
		if entry.Kind == record.Finding {
			s.group(s.scanned, entry)
		}
	}
	return true
}

func (s *selection) matches(id store.ID, entry store.Entry) bool {
	if s.filter == nil {
		return true
	}
	r := s.reader.Record(id)
	followsMatch := entry.Caused && s.pduMatched
	matched := followsMatch || s.filter.Match(r)
	if entry.Kind == record.PDU {
		s.pduMatched = matched
	}
	s.flows.note(entry.Flow, r, matched)
	return matched
}

func (s *selection) group(id store.ID, entry store.Entry) {
	rule := s.reader.Rule(entry)
	group := s.groups[rule]
	if group == nil {
		group = &Group{Rule: rule}
		s.groups[rule] = group
	}
	group.Worst = max(group.Worst, entry.Severity)
	group.Findings = append(group.Findings, id)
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

// narrow returns the flows that a scope covers.
func (s *selection) narrow(flows []*store.Flow, scope *Scope, cancelled func() bool) (covered []*store.Flow, done bool) {
	if scope == nil {
		return flows, true
	}
	for i, flow := range flows {
		if i%checkEvery == 0 && cancelled() {
			return nil, false
		}
		if scope.Covers(s.reader.Report(flow)) {
			covered = append(covered, flow)
		}
	}
	return covered, true
}
