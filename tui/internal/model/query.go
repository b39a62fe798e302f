// Package model works out what the views list: the flows, PDUs, findings and
// values that a filter selects, in their order, and the problems and devices
// of those flows. It knows nothing of the screen.
package model

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// Filter is a display filter.
type Filter struct {
	Text string
	*filter.Filter
}

// Scope narrows the table of flows to those of one problem or device.
type Scope struct {
	Title string
	// Covers must be safe for concurrent use.
	Covers func(flow *record.Record) bool
	// Start, if not nil, is the flow to look at first.
	Start *store.Flow
}

// Query says what to list. A nil Filter or Scope selects all.
type Query struct {
	Filter *Filter
	Scope  *Scope
	Order  Order
	// Packets, if not nil, adds to the problems. It must no longer change.
	Packets *report.Packets
}

// Result is the answer to a Query. It never changes.
type Result struct {
	Query Query
	// Status is the store's when the work began.
	Status store.Status
	// Scanned is the first record not looked at; it is below Status.End while the filter is at work.
	Scanned store.ID
	Took    time.Duration

	// Flows are those that the filter and the scope select; Troubled counts the failed and degraded ones.
	Flows    []*store.Flow
	Troubled int
	// Records are the matching PDUs, the findings about them, and the matching findings.
	Records []store.ID
	// Groups has the findings among the Records, worst first.
	Groups []Group
	Values []*store.Value
	// Report has the problems and devices of the flows that the filter selects, whatever the scope.
	Report *report.Report
}

// Complete reports whether all records were looked at.
func (r *Result) Complete() bool { return r.Scanned == r.Status.End }

// Findings counts the findings among the Records.
func (r *Result) Findings() int {
	count := 0
	for _, group := range r.Groups {
		count += len(group.Findings)
	}
	return count
}
