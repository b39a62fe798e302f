package command

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// FailOn holds the levels of --fail-on. The zero value never fails a run.
type FailOn struct{ counts []levelCount }

// levelCount counts what a run has seen of a level or worse.
type levelCount func(*record.Totals) uint64

var levels = map[string]levelCount{
	"error":   func(t *record.Totals) uint64 { return t.Findings[record.Error] },
	"warning": func(t *record.Totals) uint64 { return t.Findings[record.Error] + t.Findings[record.Warning] },
	"note": func(t *record.Totals) uint64 {
		return t.Findings[record.Error] + t.Findings[record.Warning] + t.Findings[record.Note]
	},
	"failed":   func(t *record.Totals) uint64 { return t.Failed },
	"degraded": func(t *record.Totals) uint64 { return t.Failed + t.Degraded },
}

// Add adds a severity of findings, or a health of flows.
func (f *FailOn) Add(level string) error {
	count, ok := levels[level]
	if !ok {
		return fmt.Errorf("--fail-on takes note, warning, error, degraded or failed, not %q", level)
	}
	f.counts = append(f.counts, count)
	return nil
}

// IsSet reports whether any level was given.
func (f FailOn) IsSet() bool { return len(f.counts) > 0 }

// Reached reports whether a run with these totals fails.
func (f FailOn) Reached(totals *record.Totals) bool {
	return slices.ContainsFunc(f.counts, func(count levelCount) bool { return count(totals) > 0 })
}
