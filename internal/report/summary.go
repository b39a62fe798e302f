package report

import (
	"fmt"
	"time"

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
	if r.problemsCut {
		problems = "At least " + problems
	}
	switch {
	case r.FlowCount() == 0 && len(r.Problems) == 0 && r.Totals.Flows > 0:
		return "Nothing to report: the filter selects no flow."
	case r.FlowCount() == 0 && len(r.Problems) == 0:
		return fmt.Sprintf("Nothing to report: no flow in %s.", cause.Counted(r.Totals.Frames, "frame", "frames"))
	case r.FlowCount() == 0:
		return fmt.Sprintf("%s, and no flow.", problems)
	case len(r.Problems) == 0 && r.partial:
		return fmt.Sprintf("Healthy as far as the capture shows: no problem in %s over %s.", flows, lasted)
	case len(r.Problems) == 0:
		return fmt.Sprintf("Healthy: no problem in %s over %s.", flows, lasted)
	case r.Flows[record.Healthy] == r.FlowCount():
		return fmt.Sprintf("%s in %s over %s, though no flow failed.", problems, flows, lasted)
	}

	var counts []string
	for _, health := range []record.Health{record.Failed, record.Degraded, record.Healthy} {
		if r.Flows[health] > 0 {
			counts = append(counts, fmt.Sprintf("%d %v", r.Flows[health], health))
		}
	}
	return fmt.Sprintf("%s in %s over %s: %s.", problems, flows, lasted, cause.Listed(counts))
}

// Period words the time that the flows span: "2024-03-01 08:00:00 to 08:20:14 UTC". It is empty without flows.
func (r *Report) Period(zone *time.Location) string {
	if r.FlowCount() == 0 {
		return ""
	}
	endLayout := time.DateTime
	if r.isWithinOneDay(zone) {
		endLayout = time.TimeOnly
	}
	return time.Unix(0, r.Start).In(zone).Format(time.DateTime) + " to " + time.Unix(0, r.End).In(zone).Format(endLayout+" MST")
}

// Clock words a moment, with its day unless Period leaves no doubt of that.
func (r *Report) Clock(nanoseconds int64, zone *time.Location) string {
	layout := time.DateTime
	switch {
	case r.FlowCount() == 0:
		layout += " MST"
	case r.isWithinOneDay(zone):
		layout = time.TimeOnly
	}
	return time.Unix(0, nanoseconds).In(zone).Format(layout)
}

func (r *Report) isWithinOneDay(zone *time.Location) bool {
	day := func(nanoseconds int64) string { return time.Unix(0, nanoseconds).In(zone).Format(time.DateOnly) }
	return day(r.Start) == day(r.End)
}
