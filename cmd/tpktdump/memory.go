package main

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	largeHeap      = 24 << 20
	tightGCPercent = 40
)

// tightenLargeHeap leaves less room for garbage once much is in use: that is the
// state of open flows, and is there to stay. A small heap is faster with Go's usual 100%.
// It looks again after each collection.
func tightenLargeHeap() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	if metrics.Read(live); live[0].Value.Uint64() > largeHeap {
		debug.SetGCPercent(tightGCPercent)
		return
	}
	runtime.AddCleanup(new(*byte), func(struct{}) { tightenLargeHeap() }, struct{}{})
}
