// Package netnstest gives tests network namespaces of their own.
package netnstest

import (
	"fmt"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// Namespace is a network namespace, held by a thread that ends with the test.
type Namespace struct {
	t      *testing.T
	thread int
	calls  chan func()
}

// New makes a namespace whose loopback interface is up, or skips the test.
func New(t *testing.T) *Namespace {
	t.Helper()
	if _, err := exec.LookPath("ip"); err != nil {
		t.Skip("ip, from iproute2, is not installed")
	}
	n := &Namespace{t: t, calls: make(chan func())}
	t.Cleanup(func() { close(n.calls) })
	go func() {
		runtime.LockOSThread() // for good, so that no other goroutine gets the thread
		for call := range n.calls {
			call()
		}
	}()
	err := n.try(func() error {
		n.thread = unix.Gettid()
		return unix.Unshare(unix.CLONE_NEWNET)
	})
	if err != nil {
		t.Skipf("making a network namespace needs root or CAP_SYS_ADMIN: %v", err)
	}
	if err := n.try(func() error { return ip("link set lo up") }); err != nil {
		t.Skipf("setting up a network namespace needs root or CAP_NET_ADMIN: %v", err)
	}
	return n
}

func (n *Namespace) try(call func() error) error {
	result := make(chan error)
	n.calls <- func() { result <- call() }
	return <-result
}

// Do makes a call inside the namespace, where the sockets that it opens and
// the processes that it starts stay. An error ends the test.
func (n *Namespace) Do(call func() error) {
	n.t.Helper()
	if err := n.try(call); err != nil {
		n.t.Fatal(err)
	}
}

// IP runs ip(8) inside the namespace, once for each command.
func (n *Namespace) IP(commands ...string) {
	n.t.Helper()
	for _, command := range commands {
		n.Do(func() error { return ip(command) })
	}
}

func ip(command string) error {
	if output, err := exec.Command("ip", strings.Fields(command)...).CombinedOutput(); err != nil {
		return fmt.Errorf("ip %s: %w: %s", command, err, output)
	}
	return nil
}

// Connect joins two namespaces by a veth pair, named "wire" at both ends. It is
// silent until it is given addresses.
func (n *Namespace) Connect(peer *Namespace) {
	n.t.Helper()
	n.IP(fmt.Sprintf("link add name wire mtu 9000 type veth peer name wire mtu 9000 netns %d", peer.thread))
	for _, end := range []*Namespace{n, peer} {
		// On a kernel without IPv6 this fails, and is not needed.
		_ = end.try(func() error { return ip("link set wire addrgenmode none") })
		end.IP("link set wire up")
	}
}
