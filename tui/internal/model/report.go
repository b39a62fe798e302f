package model

import (
	"cmp"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// summary is the report on a selection's flows, and what it was made from.
type summary struct {
	report  *report.Report
	changes uint64
	packets *report.Packets
}

// summarize returns the report on the selected flows, which it sorts by number, or nil if
// cancelled. It is made afresh, because the diagnoses of open flows still change.
func (s *selection) summarize(flows []*store.Flow, status store.Status, query Query, cancelled func() bool) *report.Report {
	isCurrent := s.summary.changes == status.Changes && s.summary.packets == query.Packets
	stillFiltering := s.scanned < status.End
	if isCurrent || stillFiltering {
		return s.summary.report
	}
	slices.SortFunc(flows, func(a, b *store.Flow) int { return cmp.Compare(a.Number, b.Number) })
	var collector report.Collector
	for i, flow := range flows {
		if i%checkEvery == 0 && cancelled() {
			return nil
		}
		if !flow.Pasted() {
			collector.Add(report.FlowOf(s.reader.Report(flow)))
		}
	}
	totals := record.Totals{Frames: status.LastFrame, Flows: status.Flows}
	s.summary = summary{report: collector.Finish(query.Packets, totals), changes: status.Changes, packets: query.Packets}
	return s.summary.report
}
