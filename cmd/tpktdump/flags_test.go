package main

import (
	"slices"
	"testing"
	"time"
)

func TestSizes(t *testing.T) {
	for text, want := range map[string]int{
		"512": 512 << 20, "512M": 512 << 20, "512 MB": 512 << 20, "0.5GiB": 512 << 20, "65536k": 64 << 20,
		"": 0, "lots": 0, "-1G": 0, "5T": 0, "268435456": 0,
	} {
		got, ok := parseSize(text)
		if ok != (want > 0) || (ok && got != want) {
			t.Errorf("%q is %d (%v), want %d", text, got, ok, want)
		}
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"30": 30 * time.Second, "0.5": time.Second / 2, "1h30m": 90 * time.Minute, "0": 0, "-5": 0, "soon": 0, "NaN": 0,
	} {
		got, ok := parseDuration(text)
		if ok != (want > 0) || (ok && got != want) {
			t.Errorf("%q is %v (%v), want %v", text, got, ok, want)
		}
	}
}

func TestAValueIsNoTimeFlag(t *testing.T) {
	for _, args := range [][]string{{"-w", "-tad", "x"}, {"--write", "-t", "a"}, {"--", "-t", "a"}, {"-t", "a.pcap"}} {
		got := newFlags().rewriteTsharkTimes(args)
		if !slices.Equal(got, args) {
			t.Errorf("%q became %q", args, got)
		}
	}
}

func TestADroppedCaptureGetsItsReport(t *testing.T) {
	got := argumentsFromExplorer([]string{`C:\My captures\line 3.pcapng`})
	if !slices.Equal(got, []string{"--report", `C:\My captures\line 3.pcapng`}) {
		t.Errorf("got %q", got)
	}
	shortcut := []string{"--tui", "a.pcap"}
	if !slices.Equal(argumentsFromExplorer(shortcut), shortcut) {
		t.Error("a shortcut's flags were changed")
	}
}
