//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"slices"
	"syscall"
	"time"
)

// tool is a command to measure. The capture's path goes after its arguments.
type tool struct {
	name    string
	command []string
	peer    bool
	slow    bool // it runs in one round only
}

const tshark, tcpdump, capinfos = "tshark -T fields", "tcpdump -nn -r", "capinfos -c"

func ownTools(program string) []tool {
	return []tool{
		{name: "tpktdump --json", command: []string{program, "--json", "-r"}},
		{name: "tpktdump", command: []string{program, "-r"}},
		{name: "tpktdump --flows", command: []string{program, "--flows", "-r"}},
	}
}

func installedPeers(withTshark bool) []tool {
	peers := []tool{
		{name: capinfos, peer: true, command: []string{"capinfos", "-c"}},
		{name: tcpdump, peer: true, command: []string{"tcpdump", "-nn", "-r"}},
		{name: tshark, peer: true, slow: true, command: []string{
			"tshark", "-n", "-T", "fields", "-e", "frame.number", "-e", "ip.src", "-e", "ip.dst", "-e", "cotp.type", "-e", "x25.type", "-r",
		}},
	}
	return slices.DeleteFunc(peers, func(t tool) bool {
		_, err := exec.LookPath(t.command[0])
		return err != nil || t.name == tshark && !withTshark
	})
}

// result is a tool's shortest time and largest resident size on one capture.
type result struct {
	tool
	seconds, megabytes float64
	timedOut           bool
}

// measure runs the tools in turn, so that a busy spell of the machine falls on them all.
func measure(tools []tool, path string, rounds int, limit time.Duration) ([]result, error) {
	best := make([]result, len(tools))
	for round := range rounds {
		for i, t := range tools {
			if round > 0 && (t.slow || best[i].timedOut) {
				continue
			}
			r, err := t.run(path, limit)
			if err != nil {
				return nil, err
			}
			peak := max(r.megabytes, best[i].megabytes)
			if round == 0 || r.seconds < best[i].seconds {
				best[i] = r
			}
			best[i].megabytes = peak
		}
	}
	return best, nil
}

// run sends the tool's output to the null device.
func (t tool) run(path string, limit time.Duration) (result, error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, t.command[0], slices.Concat(t.command[1:], []string{path})...)
	cmd.Stderr = &complaints
	began := time.Now()
	err := cmd.Run()
	r := result{tool: t, seconds: time.Since(began).Seconds(), timedOut: err != nil && ctx.Err() != nil}
	if err != nil && (!r.timedOut || !t.peer || cmd.ProcessState == nil) {
		return r, fmt.Errorf("%s on %s: %w\n%s", t.name, path, err, bytes.TrimSpace(complaints.Bytes()))
	}
	r.megabytes = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
	return r, nil
}
