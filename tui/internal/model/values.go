package model

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

func (s *selection) sortNewValues() {
	all := s.store.Values()
	if len(all) == len(s.values) {
		return
	}
	s.values = slices.Concat(s.values, all[len(s.values):]) // a Result may hold the old slice
	slices.SortFunc(s.values, func(a, b *store.Value) int {
		return cmp.Or(strings.Compare(a.ServerKey, b.ServerKey), compareNames(a.Name, b.Name))
	})
}

// compareNames compares runs of digits as numbers, so that DB1.DBW2 comes before DB1.DBW10.
func compareNames(a, b string) int {
	common := 0
	for common < min(len(a), len(b)) && a[common] == b[common] {
		common++
	}
	inNumber := common > 0 && leadingDigits(a[common-1:]) > 0
	digitsA := leadingDigits(a[common:])
	digitsB := leadingDigits(b[common:])
	bothAreNumbers := inNumber || min(digitsA, digitsB) > 0
	if bothAreNumbers && digitsA != digitsB {
		return cmp.Compare(digitsA, digitsB)
	}
	return strings.Compare(a[common:], b[common:])
}

func leadingDigits(text string) int {
	count := 0
	for count < len(text) && '0' <= text[count] && text[count] <= '9' {
		count++
	}
	return count
}

// noteValues lets a filter on values select the flows that brought them.
func (s *selection) noteValues() {
	if s.filter == nil || !s.filter.Uses(record.ProcessValue) {
		return
	}
	for _, value := range s.values {
		latest, history := s.reader.Value(value)
		s.flows.note(history.Flow, latest, false)
	}
}

// selectValues tests the latest value of each name. A filter that speaks of no
// value selects those that the selected flows brought.
func (s *selection) selectValues(flows []*store.Flow) []*store.Value {
	if s.filter == nil || len(s.values) == 0 {
		return s.values
	}
	byFlow := !s.filter.Uses(record.ProcessValue)
	isSelected := map[*store.Flow]bool{}
	if byFlow {
		for _, flow := range flows {
			isSelected[flow] = true
		}
	}
	var values []*store.Value
	for _, value := range s.values {
		latest, history := s.reader.Value(value)
		matched := isSelected[history.Flow]
		if !byFlow {
			matched = s.filter.Match(latest)
		}
		if matched {
			values = append(values, value)
		}
	}
	return values
}
