package model

import (
	"iter"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// Group holds the findings of one id.
type Group struct {
	Rule     *record.Rule
	Worst    record.Severity
	Findings []store.ID
}

// FindingsOf yields the findings of a flow that the store holds, whatever the filter.
func FindingsOf(records *store.Store, flow *store.Flow) iter.Seq[*record.Record] {
	return func(yield func(*record.Record) bool) {
		sheet := NewSheet(records, records.NewReader(), flow)
		sheet.walk(records.Status())
		for _, id := range sheet.all {
			if sheet.entry(id).Kind != record.Finding {
				continue
			}
			if !yield(sheet.reader.Record(id)) {
				return
			}
		}
	}
}

// smallGroup is the most findings that a group shows before it is asked to.
const smallGroup = 5

// Outline lists groups of findings: a row for each group and, if it is open, one for each finding.
type Outline struct {
	Groups []Group
	open   map[*record.Rule]bool
}

// IsOpen reports whether a group shows its findings.
func (o *Outline) IsOpen(group *Group) bool {
	if open, chosen := o.open[group.Rule]; chosen {
		return open
	}
	return len(group.Findings) <= smallGroup
}

// SetOpen opens or folds the group of a rule.
func (o *Outline) SetOpen(rule *record.Rule, open bool) {
	if o.open == nil {
		o.open = map[*record.Rule]bool{}
	}
	o.open[rule] = open
}

func (o *Outline) rows(group *Group) int {
	if o.IsOpen(group) {
		return 1 + len(group.Findings)
	}
	return 1
}

// Len returns the number of rows.
func (o *Outline) Len() int {
	count := 0
	for i := range o.Groups {
		count += o.rows(&o.Groups[i])
	}
	return count
}

// At returns the group of a row and its finding, which is zero on the group's
// own row. Past the last row the group is nil.
func (o *Outline) At(row int) (*Group, store.ID) {
	for i := range o.Groups {
		group := &o.Groups[i]
		switch {
		case row == 0:
			return group, 0
		case row < o.rows(group):
			return group, group.Findings[row-1]
		}
		row -= o.rows(group)
	}
	return nil, 0
}

// RowOf returns the row of a finding or, if it is not listed, of its group; zero if neither is.
func (o *Outline) RowOf(rule *record.Rule, id store.ID) int {
	row := 0
	for i := range o.Groups {
		group := &o.Groups[i]
		if group.Rule != rule {
			row += o.rows(group)
			continue
		}
		at, found := slices.BinarySearch(group.Findings, id)
		if found && o.IsOpen(group) {
			return row + 1 + at
		}
		return row
	}
	return 0
}
