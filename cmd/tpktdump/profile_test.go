package main

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

// BenchmarkProfile is the work that "make pgo" profiles: the three main outputs
// of each capture in the folder PROFILE_CAPTURES, or else of the samples.
func BenchmarkProfile(b *testing.B) {
	folder := os.Getenv("PROFILE_CAPTURES")
	if folder == "" {
		folder = filepath.Join(root, "pcaps")
	}
	captures, err := filepath.Glob(filepath.Join(folder, "*.pcap"))
	if err != nil || len(captures) == 0 {
		b.Fatalf("no captures in %s (%v)", folder, err)
	}
	for b.Loop() {
		for _, capture := range captures {
			for _, args := range [][]string{{capture}, {"--json", capture}, {"--flows", capture}} {
				if status := run(args, nil, io.Discard, io.Discard); status != exitOK {
					b.Fatalf("%v: exit status %d", args, status)
				}
			}
		}
	}
}
