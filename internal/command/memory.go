package command

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/tpktdump/tpktdump/internal/pipeline"
)

// The budget of --memory, in octets.
const (
	DefaultMemory = 256 << 20
	MinMemory     = 64 << 20
)

// How the budget is shared. The shares depend on neither the cores nor the
// output, so the same flows are evicted in every run.
const (
	// programMemory is what lies outside Go's limit: the program's code and tables.
	programMemory = 20 << 20
	// bufferMemory is for reading, and for the batches of eight workers.
	bufferMemory = 28 << 20
	// Of the rest, what these two leave is room for garbage.
	analyzersPercent = 60
	outputPercent    = 15
)

func (s *Settings) share(percent int) int {
	return (s.Memory - programMemory - bufferMemory) / 100 * percent
}

func (s *Settings) analyzerMemory() int { return s.share(analyzersPercent) / pipeline.Analyzers }

// outputMemory is for what outputs hold: the rows of ladders, and the frames and comments of -w.
func (s *Settings) outputMemory() int {
	if s.Layout == Ladder && s.Write != "" {
		return s.share(outputPercent) / 2
	}
	return s.share(outputPercent)
}

// limitMemory holds the collector to the budget, unless the environment tells it otherwise.
func (s *Settings) limitMemory() {
	limit := int64(s.Memory - programMemory)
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
