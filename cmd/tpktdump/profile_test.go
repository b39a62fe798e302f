package main

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

// profiledOutputs has the quickest several times, or the slow ones would take most of the samples.
var profiledOutputs = [][]string{
	{}, {}, {}, {"--json"}, {"--json"}, {"--json"},
	{"--report"}, {"--report"}, {"--report"}, {"--flows"}, {"--flows"}, {"--flows"},
	{"--csv"}, {"-e", "frame", "-e", "src", "-e", "cotp.type"},
	{"--ladder"}, {"--values", "--csv"}, {"-V"}, {"-w", "-"}, {"--html", "-"},
}

// BenchmarkProfile is the work that "make pgo" profiles: the main outputs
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
			for _, args := range profiledOutputs {
				args = append([]string{capture}, args...)
				status := run(args, nil, io.Discard, io.Discard)
				if status != exitOK {
					b.Fatalf("%v: exit status %d", args, status)
				}
			}
		}
	}
}
