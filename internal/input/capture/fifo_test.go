//go:build linux || darwin

package capture

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestFIFOsOpenedInAnyOrder(t *testing.T) {
	want := sampleFrames(4)
	paths := []string{filepath.Join(t.TempDir(), "early"), filepath.Join(t.TempDir(), "late")}
	for _, path := range paths {
		noError(t, syscall.Mkfifo(path, 0o600))
	}
	written := make(chan error, 2)
	go func() {
		written <- os.WriteFile(paths[1], plainPcap.file(want[2:]), 0o600)
		written <- os.WriteFile(paths[0], writeSnoop(want[:2]), 0o600)
	}()
	got, err := readPaths(paths...)
	noError(t, err)
	noError(t, <-written)
	noError(t, <-written)
	wantFrames(t, got, want)
}
