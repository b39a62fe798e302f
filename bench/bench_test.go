//go:build linux

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func measured(name string, milliseconds ...time.Duration) *command {
	c := &command{name: name, peakOctets: 20e6}
	for _, n := range milliseconds {
		c.times = append(c.times, n*time.Millisecond)
	}
	return c
}

func TestRatiosAreOfMediansOnBothSides(t *testing.T) {
	json := measured("--json", 9000, 100, 500)
	tshark := measured("tshark", 70_000, 50_000)
	gzip := measured("gzip", 1000)
	got := section("plant", 7, []row{
		newRow(json, speedOf("tcpdump", nil), speedOf("tshark", tshark)),
		newRow(measured("gzip file", 1100), timeOf("the-slower", json, gzip)),
	})
	want := `plant, 7 frames
  --json               0.50      20  speed: 120×tshark
  gzip file            1.10      20  time: 1.10×the-slower
  tshark              60.00      20
  gzip                 1.00      20
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestRunsAreInterleavedAndSlowOnesSpread(t *testing.T) {
	log := filepath.Join(t.TempDir(), "log")
	noting := func(letter string) []string { return []string{"sh", "-c", `printf $0 >>"$1"`, letter, log} }
	commands := []*command{
		{argv: noting("a")},
		{argv: noting("b"), intoPipe: true},
		{argv: noting("S"), slow: true},
		{argv: noting("1"), once: true},
	}
	if err := (rounds{all: 5, slow: 3}).run(commands); err != nil {
		t.Fatal(err)
	}
	order, err := os.ReadFile(log)
	if err != nil || string(order) != "abS1ababSababS" {
		t.Errorf("ran %s (%v)", order, err)
	}
}

func TestFailedRunIsNoMeasurement(t *testing.T) {
	c := command{argv: []string{"sh", "-c", "echo $((6 * 7)) >&2; exit 1"}, intoPipe: true}
	err := c.run()
	if err == nil || !strings.Contains(err.Error(), "42") || len(c.times) > 0 {
		t.Errorf("got %v, and the times %v", err, c.times)
	}
}
