package live

import (
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	all := []Interface{{1, "lo", "up", []string{"127.0.0.1/8"}}, {2, "eth0", "down", nil}, {3, "1", "", nil}}
	for wanted, want := range map[string]string{"eth0": "eth0", "2": "eth0", "1": "1"} {
		if got, err := choose(all, wanted); got != want || err != nil {
			t.Errorf("%s: got %q, %v", wanted, got, err)
		}
	}
	for _, wanted := range []string{"eth1", "0", "4", ""} {
		if _, err := choose(all, wanted); err == nil || !strings.HasSuffix(err.Error(), "\n  1.lo [up] 127.0.0.1/8\n  2.eth0 [down]\n  3.1") {
			t.Errorf("%s: got %v", wanted, err)
		}
	}
}

func TestBufferTooLarge(t *testing.T) {
	if _, err := Open(Options{BufferSize: maxBufferSize + 1}); err == nil || !strings.Contains(err.Error(), "at most 2047 MiB") {
		t.Errorf("got %v", err)
	}
}
