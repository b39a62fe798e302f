package aging

import (
	"slices"
	"testing"
)

func TestOrderOfLastUse(t *testing.T) {
	var queue, other Queue[int]
	entries := make([]Entry[int], 4)
	for i := range entries {
		entries[i].Item = i
		queue.Touch(&entries[i], int64(i))
	}
	queue.Touch(&entries[0], 10)
	other.Touch(&entries[2], 10)
	entries[3].Remove()
	entries[3].Remove()
	if got := slices.Collect(queue.All); !slices.Equal(got, []int{1, 0}) || queue.Len() != 2 || queue.Oldest() != 1 || other.Oldest() != 2 {
		t.Errorf("got %v and %v", got, slices.Collect(other.All))
	}
	if got := slices.Collect(queue.TouchedSince(2)); !slices.Equal(got, []int{0}) {
		t.Errorf("touched since 2: %v", got)
	}
	if queue.IdleSince(0) || !queue.IdleSince(1) {
		t.Error("the oldest was touched at 1")
	}
}
