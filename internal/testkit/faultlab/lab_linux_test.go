package faultlab

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/netnstest"
)

// lab is a client at 192.0.2.10, a router with a firewall, and a PLC behind it.
type lab struct {
	t                      *testing.T
	chance                 *rand.Rand
	client, router, server *netnstest.Namespace
	plc                    *exec.Cmd
}

func newLab(t *testing.T, chance *rand.Rand) *lab {
	l := &lab{t: t, chance: chance, client: netnstest.New(t), router: netnstest.New(t), server: netnstest.New(t)}
	l.attach(l.client, "left", "192.0.2.10", "192.0.2.1")
	l.attach(l.server, "right", "198.51.100.20", "198.51.100.1")
	l.set(l.router, "ipv4/ip_forward", "1")
	ttls := []string{"30", "60", "128"}
	l.set(l.server, "ipv4/ip_default_ttl", ttls[chance.IntN(len(ttls))])
	return l
}

func (l *lab) attach(host *netnstest.Namespace, port, address, gateway string) {
	l.router.Connect(host)
	l.router.IP("link set wire down", "link set wire name "+port, "link set "+port+" mtu 1500 up", "address add "+gateway+"/24 dev "+port)
	host.IP("link set wire mtu 1500", "address add "+address+"/24 dev wire", "route add default via "+gateway)
}

func (l *lab) set(in *netnstest.Namespace, name, value string) {
	in.Do(func() error { return os.WriteFile("/proc/sys/net/"+name, []byte(value), 0) })
}

// firewall adds a rule to the router, on the forward or the output hook.
func (l *lab) firewall(hook, rule string) {
	l.router.Do(func() error {
		nft := exec.Command("nft", "-f", "-")
		nft.Stdin = strings.NewReader(fmt.Sprintf("table ip lab {\nchain %s {\ntype filter hook %[1]s priority 0\n%s\n}\n}\n", hook, rule))
		if output, err := nft.CombinedOutput(); err != nil {
			return fmt.Errorf("nft: %w: %s", err, output)
		}
		return nil
	})
}

// start runs a process in a namespace until the test ends, and waits until it says that it listens.
func (l *lab) start(in *netnstest.Namespace, process *exec.Cmd) {
	l.t.Helper()
	stderr, err := process.StderrPipe()
	if err != nil {
		l.t.Fatal(err)
	}
	in.Do(process.Start)
	l.t.Cleanup(func() {
		_ = process.Process.Kill()
		_ = process.Wait()
	})
	line, err := bufio.NewReader(stderr).ReadString('\n')
	if !strings.Contains(line, "listening on") {
		l.t.Fatalf("%s said %q, %v", process.Path, line, err)
	}
}

func (l *lab) startPLC(delay time.Duration) {
	l.plc = exec.Command(os.Args[0])
	l.plc.Env = append(os.Environ(), plcVariable+"="+delay.String())
	l.start(l.server, l.plc)
}

func (l *lab) signalPLC(signal syscall.Signal) {
	if err := l.plc.Process.Signal(signal); err != nil {
		l.t.Fatal(err)
	}
}

// between returns a seeded time from least to most milliseconds.
func (l *lab) between(least, most int) time.Duration {
	return time.Duration(least+l.chance.IntN(most-least+1)) * time.Millisecond
}

// dial returns nil if TCP does not come up in time.
func (l *lab) dial(timeout time.Duration) *client {
	var c *client
	l.client.Do(func() error {
		dialer := net.Dialer{Timeout: timeout, KeepAlive: -1}
		if conn, err := dialer.Dial("tcp", plcAddress); err == nil {
			c = &client{Conn: conn, timeout: timeout}
			l.t.Cleanup(func() { _ = conn.Close() })
		}
		return nil
	})
	return c
}

// poll connects, and reads a few times.
func (l *lab) poll() *client {
	l.t.Helper()
	c := l.dial(10 * time.Second)
	if c == nil || !c.setUp() {
		l.t.Fatal("the PLC cannot be reached before the fault is made")
	}
	for range 4 + l.chance.IntN(4) {
		if !c.read(2 + l.chance.IntN(60)) {
			l.t.Fatal("the PLC does not answer before the fault is made")
		}
		time.Sleep(l.between(50, 200))
	}
	return c
}

// flow is what the test reads of a flow record.
type flow struct {
	Type, Health, Cause, Suspect, Verdict string
}

// capture starts the program on a host. Call the result to stop it, and to get its last flow record.
func (l *lab) capture(in *netnstest.Namespace) (stop func() flow) {
	var output strings.Builder
	process := exec.Command(program(l.t), "--json", "--flows", "-i", "wire")
	process.Stdout = &output
	l.start(in, process)
	return func() flow {
		time.Sleep(500 * time.Millisecond) // for the last frames to leave the kernel's ring
		if err := process.Process.Signal(os.Interrupt); err != nil {
			l.t.Fatal(err)
		}
		if err := process.Wait(); err != nil {
			l.t.Fatal(err)
		}
		var last flow
		for line := range strings.Lines(output.String()) {
			var record flow
			if err := json.Unmarshal([]byte(line), &record); err != nil {
				l.t.Fatal(err)
			}
			if record.Type == "flow" {
				last = record
			}
		}
		return last
	}
}
