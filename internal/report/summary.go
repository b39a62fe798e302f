package report

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Health is that of the worst problem.
func (r *Report) Health() record.Health {
	if len(r.Problems) == 0 {
		return record.Healthy
	}
	return r.Problems[0].Health
}

// Headline says in one sentence whether anything is wrong.
func (r *Report) Headline() string {
	flows := cause.Counted(r.FlowCount(), "flow", "flows")
	lasted := cause.Span(r.End - r.Start)
	problems := cause.Counted(len(r.Problems), "problem", "problems")
	switch {
	case r.FlowCount() == 0 && len(r.Problems) == 0 && r.Totals.Flows > 0:
		return "Nothing to report: the filter selects no flow."
	case r.FlowCount() == 0 && len(r.Problems) == 0:
		return fmt.Sprintf("Nothing to report: no flow in %s.", cause.Counted(r.Totals.Frames, "frame", "frames"))
	case r.FlowCount() == 0:
		return fmt.Sprintf("%s, and no flow.", problems)
	case len(r.Problems) == 0:
		return fmt.Sprintf("Healthy: no problem in %s over %s.", flows, lasted)
	}

	var counts []string
	for _, health := range []record.Health{record.Failed, record.Degraded, record.Healthy} {
		if r.Flows[health] > 0 {
			counts = append(counts, fmt.Sprintf("%d %v", r.Flows[health], health))
		}
	}
	return fmt.Sprintf("%s in %s over %s: %s.", problems, flows, lasted, cause.Listed(counts))
}
