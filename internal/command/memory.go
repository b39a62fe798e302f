package command

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/tpktdump/tpktdump/internal/pipeline"
)

// outputMemory is for what one output holds: the rows of ladders, or the frames and comments of -w.
func (s *Settings) outputMemory() int {
	memory := pipeline.ShareMemory(s.Memory).Output
	if s.Layout == Ladder && s.Write != "" {
		return memory / 2
	}
	return memory
}

// limitMemory holds the collector to the budget, unless the environment tells it otherwise.
func (s *Settings) limitMemory() {
	limit := int64(pipeline.ShareMemory(s.Memory).Heap)
	if s.Layout == Browser {
		limit += int64(s.Memory) // for the records that it keeps
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(limit)
	}
	if os.Getenv("GOGC") == "" {
		tightenLargeHeap()
	}
}

// tightenLargeHeap leaves less room for garbage once much is in use: that is the
// state of open flows, and is there to stay. A small heap is faster with Go's usual 100%.
// It looks again after each collection.
func tightenLargeHeap() {
	const largeHeap, tightPercent = 24 << 20, 40
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	if live[0].Value.Uint64() > largeHeap {
		debug.SetGCPercent(tightPercent)
		return
	}
	garbage := new(*byte)
	runtime.AddCleanup(garbage, func(struct{}) { tightenLargeHeap() }, struct{}{})
}
