package tpkt

import (
	"testing"
	"unsafe"
)

// An idle class 0 connection holds its session, and 8 octets for two short TSAPs.
func TestSessionIsSmall(t *testing.T) {
	const limit = 192
	size := unsafe.Sizeof(session{})
	if size > limit {
		t.Errorf("a session takes %d octets, want at most %d", size, limit)
	}
}
