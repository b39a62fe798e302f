package faultlab

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"
)

var seed = flag.Uint64("seed", 1, "seed of the timings, TTLs and capture points")

// folder holds the program while the tests run.
var folder string

func TestMain(m *testing.M) {
	if delay, err := time.ParseDuration(os.Getenv(plcVariable)); err == nil {
		fmt.Fprintln(os.Stderr, runPLC(delay))
		os.Exit(1)
	}
	var err error
	folder, err = os.MkdirTemp("", "faultlab")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	status := m.Run()
	_ = os.RemoveAll(folder)
	os.Exit(status)
}

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-pgo=off", "-buildvcs=false", "-o", folder, "github.com/tpktdump/tpktdump/cmd/tpktdump").CombinedOutput()
})

func program(t *testing.T) string {
	if output, err := build(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return filepath.Join(folder, "tpktdump")
}

type fault struct {
	name string
	// atClient is set if only a capture at the client can show it.
	atClient               bool
	make                   func(*lab)
	health, cause, suspect string
}

var faults = []fault{
	{name: "healthy control", make: healthy, health: "ok"},
	{name: "dropping firewall", make: droppingFirewall, atClient: true, health: "failed", cause: "net.no_answer"},
	{name: "rejecting firewall", make: rejectingFirewall, atClient: true, health: "failed", cause: "net.prohibited", suspect: "network"},
	{name: "resetting firewall", make: resettingFirewall, atClient: true, health: "failed", cause: "net.foreign_reset", suspect: "network"},
	{name: "idle timeout", make: idleTimeout, atClient: true, health: "failed", cause: "net.idle_timeout", suspect: "network"},
	{name: "small MTU", make: smallMTU, health: "failed", cause: "net.mtu", suspect: "network"},
	{name: "lossy link", make: lossyLink, atClient: true, health: "degraded", cause: "net.loss", suspect: "network"},
	{name: "pulled cable", make: pulledCable, atClient: true, health: "failed", cause: "peer.silent", suspect: "server"},
	{name: "closed port", make: closedPort, health: "failed", cause: "peer.port_closed", suspect: "server"},
	{name: "stopped server", make: stoppedServer, health: "failed", cause: "peer.hung", suspect: "server"},
	{name: "killed server", make: killedServer, health: "failed", cause: "peer.hung_up", suspect: "server"},
	{name: "slow server", make: slowServer, health: "degraded", cause: "peer.slow", suspect: "server"},
	{name: "full window", make: fullWindow, health: "failed", cause: "peer.not_reading", suspect: "server"},
}

func TestRealFaults(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("making faults in network namespaces needs root")
	}
	if _, err := exec.LookPath("nft"); err != nil {
		t.Skip("nft, from nftables, is not installed")
	}
	// They mostly wait, so they all run at once, however few cores there are.
	var running sync.WaitGroup
	for i, f := range faults {
		running.Go(func() {
			t.Run(f.name, func(t *testing.T) { f.check(t, rand.New(rand.NewPCG(*seed, uint64(i)))) })
		})
	}
	running.Wait()
}

func (f *fault) check(t *testing.T, chance *rand.Rand) {
	l := newLab(t, chance)
	host, place := l.client, "client"
	if !f.atClient && chance.IntN(2) == 0 {
		host, place = l.server, "server"
	}
	stop := l.capture(host)
	f.make(l)
	got := stop()
	t.Logf("at the %s: %s", place, got.Verdict)
	if got.Health != f.health || got.Cause != f.cause || got.Suspect != f.suspect {
		t.Errorf("got %s, %q, %q; want %s, %q, %q", got.Health, got.Cause, got.Suspect, f.health, f.cause, f.suspect)
	}
}

func healthy(l *lab) {
	l.startPLC(0)
	c := l.poll()
	if !c.read(5000) || !c.write(3000) {
		l.t.Error("large PDUs do not pass")
	}
	time.Sleep(l.between(1000, 4000))
	_ = c.Close()
}

func droppingFirewall(l *lab) {
	l.startPLC(0)
	l.firewall("forward", "tcp dport 102 drop")
	l.dial(l.between(2500, 5000))
}

func rejectingFirewall(l *lab) {
	l.startPLC(0)
	l.firewall("forward", "tcp dport 102 reject with icmp type admin-prohibited")
	l.dial(l.between(1500, 3000))
}

func resettingFirewall(l *lab) {
	l.startPLC(0)
	l.firewall("forward", "tcp dport 102 ip length > 200 reject with tcp reset")
	l.poll().write(300)
}

func idleTimeout(l *lab) {
	l.startPLC(0)
	l.firewall("forward", "ct state invalid meta l4proto tcp reject with tcp reset")
	l.set(l.router, "netfilter/nf_conntrack_tcp_loose", "0")
	l.set(l.router, "netfilter/nf_conntrack_tcp_timeout_established", "20")
	c := l.poll()
	time.Sleep(l.between(30500, 33000))
	c.read(2)
}

func smallMTU(l *lab) {
	l.startPLC(0)
	l.router.IP(fmt.Sprint("link set left mtu ", 1200+l.chance.IntN(250)))
	l.firewall("output", "icmp type destination-unreachable drop")
	c := l.poll()
	c.timeout = l.between(3000, 5000)
	c.read(2000 + l.chance.IntN(4000))
	_ = c.Close()
}

func lossyLink(l *lab) {
	l.startPLC(0)
	c := l.poll()
	l.firewall("forward", fmt.Sprintf("tcp dport 102 numgen inc mod %d == 0 drop", 9+l.chance.IntN(10)))
	for range 150 {
		c.read(8)
	}
}

func pulledCable(l *lab) {
	l.startPLC(0)
	c := l.poll()
	l.firewall("forward", "drop")
	c.timeout = l.between(3500, 6000)
	c.read(2)
}

func closedPort(l *lab) { l.dial(time.Second) }

func stoppedServer(l *lab) {
	l.startPLC(0)
	c := l.poll()
	l.signalPLC(syscall.SIGSTOP)
	time.Sleep(l.between(100, 200))
	c.timeout = l.between(3000, 5000)
	c.read(2)
	_ = c.Close()
}

func killedServer(l *lab) {
	l.startPLC(0)
	c := l.poll()
	l.signalPLC(syscall.SIGKILL)
	time.Sleep(l.between(100, 500))
	c.read(2)
}

func slowServer(l *lab) {
	l.startPLC(l.between(300, 700))
	_ = l.poll().Close()
}

func fullWindow(l *lab) {
	l.startPLC(0)
	c := l.poll()
	l.signalPLC(syscall.SIGSTOP)
	c.timeout = l.between(20, 50)
	for range 40 {
		c.write(400)
	}
	time.Sleep(l.between(3000, 5000))
}
