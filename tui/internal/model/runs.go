package model

import (
	"slices"

	"github.com/tpktdump/tpktdump/tui/internal/store"
)

const (
	// maxPeriod is the most PDUs in one round of polls.
	maxPeriod = 64
	// A fold hides at least so many PDUs of polls, or so many empty DTs.
	minFoldedPolls = 4
	minFoldedDTs   = 2
)

// run is a stretch of records, start <= index < end, that repeats those before it.
type run struct {
	start, end int
	// period is the PDUs in one round, empty DTs aside. It is zero in a run of empty DTs.
	period int
	rounds int
}

// findRuns returns, in order, the stretches that can be folded. The first and the last round of
// polls stay in view, and so does the first empty DT. No run holds the shape Unlike.
func findRuns(shapes []store.Shape) []run {
	var runs []run
	searched := 0
	for _, polls := range pollRuns(shapes) {
		runs = appendEmptyRuns(runs, shapes[:polls.start], searched)
		runs = append(runs, polls)
		searched = polls.end
	}
	return appendEmptyRuns(runs, shapes, searched)
}

// pollRuns looks past empty DTs, which some clients send between their polls, and not always at the same place.
func pollRuns(all []store.Shape) []run {
	shapes := make([]store.Shape, 0, len(all))
	places := make([]int, 0, len(all))
	for place, shape := range all {
		if shape != store.EmptyDT {
			shapes = append(shapes, shape)
			places = append(places, place)
		}
	}
	var runs []run
	for at := 0; at < len(shapes); {
		period, rounds := longestRepeat(shapes[at:])
		if rounds == 0 {
			at++
			continue
		}
		second := at + period
		last := at + period*(rounds-1)
		runs = append(runs, run{start: places[second], end: places[last], period: period, rounds: rounds - 2})
		at = last + period
	}
	return runs
}

// longestRepeat finds the round, at the start of shapes, whose repeats reach furthest.
// There are no rounds if too little would be folded.
func longestRepeat(shapes []store.Shape) (period, rounds int) {
	reach := 0
	for candidate := 1; candidate <= maxPeriod && candidate < len(shapes); candidate++ {
		if shapes[candidate-1] == store.Unlike {
			break
		}
		if shapes[candidate] != shapes[0] {
			continue
		}
		// A multiple of a period that reaches this far ends at the same place.
		if period > 0 && candidate%period == 0 && candidate < reach {
			continue
		}
		end := candidate
		for end < len(shapes) && shapes[end] == shapes[end-candidate] {
			end++
		}
		whole := end / candidate
		folded := (whole - 2) * candidate
		if folded >= minFoldedPolls && end > reach {
			period = candidate
			rounds = whole
			reach = end
		}
	}
	return period, rounds
}

// appendEmptyRuns adds the runs of empty DTs in shapes from an index on.
func appendEmptyRuns(runs []run, shapes []store.Shape, at int) []run {
	for {
		offset := slices.Index(shapes[at:], store.EmptyDT)
		if offset < 0 {
			return runs
		}
		start := at + offset + 1
		at = start
		for at < len(shapes) && shapes[at] == store.EmptyDT {
			at++
		}
		if at-start >= minFoldedDTs {
			runs = append(runs, run{start: start, end: at, rounds: at - start})
		}
	}
}
