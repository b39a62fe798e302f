package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestSamplesAreUpToDate(t *testing.T) {
	for _, s := range allSamples() {
		path, want := s.file()
		if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is not what the program writes (%v): run go generate ./pcaps", path, err)
		}
	}
	if files, _ := filepath.Glob("*.pcap"); len(files) != len(allSamples()) {
		t.Errorf("%d files for %d samples: %v", len(files), len(allSamples()), files)
	}
}
