//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"
)

// command is something to run, and what its runs have taken.
type command struct {
	name     string
	argv     []string
	intoPipe bool // the output goes through cat on its way to the null device
	slow     bool
	once     bool // it is there for its memory, not its time

	times      []time.Duration
	peakOctets float64
}

// rounds is how often the commands run.
type rounds struct{ all, slow int }

func (r rounds) String() string {
	if r.slow < 1 || r.slow >= r.all {
		return fmt.Sprintf("%d runs", r.all)
	}
	return fmt.Sprintf("%d runs, %d for tshark", r.all, r.slow)
}

// run takes the commands in turn, so that a busy spell of the machine falls on them all.
func (r rounds) run(commands []*command) error {
	for round := range r.all {
		for _, c := range commands {
			if !r.includes(c, round) {
				continue
			}
			if err := c.run(); err != nil {
				return err
			}
		}
	}
	return nil
}

// includes spreads the runs of a slow command evenly over the rounds.
func (r rounds) includes(c *command, round int) bool {
	switch {
	case c.once:
		return round == 0
	case c.slow:
		return round*r.slow%r.all < r.slow
	}
	return true
}

func (c *command) run() error {
	var complaints bytes.Buffer
	process := exec.Command(c.argv[0], c.argv[1:]...)
	process.Stderr = &complaints
	run := (*exec.Cmd).Run
	if c.intoPipe {
		run = runIntoCat
	}
	began := time.Now()
	if err := run(process); err != nil {
		return fmt.Errorf("%s: %w\n%s", strings.Join(c.argv, " "), err, bytes.TrimSpace(complaints.Bytes()))
	}
	c.times = append(c.times, time.Since(began))
	usage := process.ProcessState.SysUsage().(*syscall.Rusage)
	c.peakOctets = max(c.peakOctets, float64(usage.Maxrss)*1024)
	return nil
}

func runIntoCat(process *exec.Cmd) error {
	cat := exec.Command("cat")
	pipe, err := cat.StdinPipe()
	if err != nil {
		return err
	}
	if err := cat.Start(); err != nil {
		return err
	}
	process.Stdout = pipe
	return errors.Join(process.Run(), pipe.Close(), cat.Wait())
}

// seconds is the median time.
func (c *command) seconds() float64 {
	sorted := slices.Sorted(slices.Values(c.times))
	lower := sorted[(len(sorted)-1)/2]
	upper := sorted[len(sorted)/2]
	return (lower + upper).Seconds() / 2
}
