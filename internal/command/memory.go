package command

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
)

// outputMemory is for what one output holds: the rows of ladders, or the frames and comments of -w.
func (s *Settings) outputMemory() int {
	memory := pipeline.ShareMemory(s.Memory).Output
	if s.Layout == Ladder && s.Write != "" {
		return memory / 2
	}
	return memory
}

// browserMemory is for the records that the terminal interface keeps, on top of
// the budget. By default that holds a million frames of plant traffic.
func (s *Settings) browserMemory() int {
	const budgets = 3
	return budgets * s.Memory
}

// limitMemory holds the collector to the budget, unless the environment tells it otherwise.
func (s *Settings) limitMemory() {
	limit := int64(pipeline.ShareMemory(s.Memory).Heap)
	if s.Layout == Browser {
		limit += int64(s.browserMemory())
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(limit)
	}
	if os.Getenv("GOGC") == "" {
		paceCollector(s.garbagePercent())
	}
}

// garbagePercent is the room for garbage, beside what is in use. It is half of Go's usual, since the heap is
// the state of open flows, and PDUs leave none. Outputs that learn all names of MMS hold more, and get less.
func (s *Settings) garbagePercent() int {
	const usual, withAllNames = 50, 25
	learnsAllNames := s.Rows == record.ProcessValue || s.valuesInPDUs() == extras.AllValues
	if learnsAllNames && s.Layout != Browser {
		return withAllNames
	}
	return usual
}

// paceCollector puts off the first collection, which a short capture then never needs, and sets the later ones.
func paceCollector(laterPercent int) {
	const firstPercent = 550
	debug.SetGCPercent(firstPercent)
	garbage := new(*byte)
	runtime.AddCleanup(garbage, func(percent int) { debug.SetGCPercent(percent) }, laterPercent)
}
