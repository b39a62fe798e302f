package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/netnstest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// liveChild marks the copy of the test binary that plays the program, in a
// process that can have its own network namespace and be sent signals.
const liveChild = "TPKTDUMP_LIVE_CHILD"

// liveRun is the program, capturing into a pipe.
type liveRun struct {
	t       *testing.T
	process *exec.Cmd
	stdout  io.Reader
	records *json.Decoder
}

func startLive(t *testing.T, in *netnstest.Namespace, args ...string) *liveRun {
	t.Helper()
	// A record that never comes fails the test instead of hanging it.
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	process := exec.CommandContext(ctx, os.Args[0], append([]string{"-test.run=^TestLive$", "--"}, args...)...)
	process.Env = append(os.Environ(), liveChild+"=1")
	stdout, outErr := process.StdoutPipe()
	stderr, errErr := process.StderrPipe()
	if err := errors.Join(outErr, errErr); err != nil {
		t.Fatal(err)
	}
	in.Do(process.Start)
	if line, err := bufio.NewReader(stderr).ReadString('\n'); !strings.Contains(line, "listening on") {
		t.Fatalf("got %q, %v", line, err)
	}
	return &liveRun{t, process, stdout, json.NewDecoder(stdout)}
}

// nextLiveRecord returns the gist of a record, or the error in its place.
func nextLiveRecord(records *json.Decoder) string {
	var r struct {
		Type, Src, Server, Outcome, ID string
		PDUs, Flows                    int
		COTP                           struct {
			Type string
			TSDU int `json:"tsdu_length"`
		}
	}
	err := records.Decode(&r)
	switch {
	case err != nil:
		return err.Error()
	case r.Type == "pdu":
		return fmt.Sprint(r.COTP.Type, " ", r.COTP.TSDU, " from ", r.Src)
	case r.Type == "flow":
		return r.Outcome + " flow to " + r.Server
	case r.Type == "summary":
		return fmt.Sprint(r.PDUs, " PDUs in ", r.Flows, " flows")
	default:
		return r.ID
	}
}

func (l *liveRun) expect(want ...string) {
	l.t.Helper()
	for _, record := range want {
		got := nextLiveRecord(l.records)
		if got != record {
			l.t.Fatalf("got %q, want %q", got, record)
		}
	}
}

// end sends a signal, and expects the last records and exit status 0.
func (l *liveRun) end(signal os.Signal, want ...string) {
	l.t.Helper()
	if err := l.process.Process.Signal(signal); err != nil {
		l.t.Fatal(err)
	}
	l.expect(append(want, "EOF")...)
	if err := l.process.Wait(); err != nil {
		l.t.Fatal(err)
	}
}

// liveHosts is a client at 192.0.2.1 and a server at 192.0.2.2, on the kernel's TCP.
type liveHosts struct {
	t              *testing.T
	client, server *netnstest.Namespace
}

func newLiveHosts(t *testing.T) liveHosts {
	t.Helper()
	h := liveHosts{t, netnstest.New(t), netnstest.New(t)}
	h.client.Connect(h.server)
	h.client.IP("address add 192.0.2.1/24 dev wire")
	h.server.IP("address add 192.0.2.2/24 dev wire")
	return h
}

// converse opens a transport connection and sends one TSDU, larger than the link's frames.
func (h liveHosts) converse(port string) (client, server net.Conn) {
	h.t.Helper()
	var listener net.Listener
	h.server.Do(func() (err error) { listener, err = net.Listen("tcp4", "192.0.2.2:"+port); return err })
	h.client.Do(func() (err error) { client, err = net.Dial("tcp4", "192.0.2.2:"+port); return err })
	h.server.Do(func() (err error) { server, err = listener.Accept(); return errors.Join(err, listener.Close()) })
	h.t.Cleanup(func() { _, _ = client.Close(), server.Close() }) // the test may have closed them
	h.pass(client, server, traffic.CR(1, 0, 0))
	h.pass(server, client, traffic.CC(1, 2, 0, 0))
	h.pass(client, server, traffic.DT0(make([]byte, 30000)))
	return client, server
}

func (h liveHosts) pass(from, to net.Conn, tpdu []byte) {
	h.t.Helper()
	packet := traffic.TPKT(tpdu)
	if _, err := from.Write(packet); err != nil {
		h.t.Fatal(err)
	}
	if _, err := io.ReadFull(to, packet); err != nil {
		h.t.Fatal(err)
	}
}

var livePDUs = []string{"CR 0 from 192.0.2.1", "CC 0 from 192.0.2.2", "DT 30000 from 192.0.2.1"}

func TestLive(t *testing.T) {
	if os.Getenv(liveChild) != "" {
		os.Exit(run(flag.Args(), os.Stdin, os.Stdout, os.Stderr))
	}
	t.Run("records come on a quiet link", testLiveQuiet)
	t.Run("a signal loses nothing", testLiveSignal)
	t.Run("trouble is told early and once, without privilege", testLiveTrouble)
	t.Run("masked records come on a quiet link too", testLiveMask)
}

func testLiveMask(t *testing.T) {
	hosts := newLiveHosts(t)
	file := filepath.Join(t.TempDir(), "live.pcapng")
	program := startLive(t, hosts.server, "--json", "--mask", "-i", "wire", "-f", "host 192.0.2.1", "-w", file)
	hosts.converse("102")
	program.expect("CR 0 from 198.18.0.1", "CC 0 from 198.18.0.2", "DT 30000 from 198.18.0.1")
	program.end(os.Interrupt, "open flow to 198.18.0.2", "3 PDUs in 1 flows")

	written, err := os.ReadFile(file)
	noError(t, err)
	if !bytes.Contains(written, []byte{198, 18, 0, 1}) || bytes.Contains(written, []byte{192, 0, 2, 1}) || bytes.Contains(written, []byte("wire")) {
		t.Error("the file is not masked")
	}
}

func testLiveQuiet(t *testing.T) {
	hosts := newLiveHosts(t)
	program := startLive(t, hosts.server, "--json", "-i", "wire", "-f", "tcp port 102")
	hosts.converse("103")
	client, server := hosts.converse("102")
	program.expect(livePDUs...)
	if err := errors.Join(client.Close(), server.Close()); err != nil {
		t.Fatal(err)
	}
	program.expect("closed flow to 192.0.2.2")
	program.end(syscall.SIGTERM, "3 PDUs in 1 flows")
}

func testLiveSignal(t *testing.T) {
	hosts := newLiveHosts(t)
	file := filepath.Join(t.TempDir(), "live.pcapng")
	program := startLive(t, hosts.client, "--json", "-i", "any", "-w", file)
	hosts.converse("102")
	want := slices.Concat(livePDUs, []string{"open flow to 192.0.2.2", "3 PDUs in 1 flows"})
	program.end(os.Interrupt, want...)

	var stdout, stderr bytes.Buffer
	status := run([]string{"--json", file}, nil, &stdout, &stderr)
	if status != exitOK {
		t.Fatalf("reading what -w wrote: status %d: %s", status, &stderr)
	}
	records := json.NewDecoder(&stdout)
	for _, record := range want {
		got := nextLiveRecord(records)
		if got != record {
			t.Fatalf("in what -w wrote: got %q, want %q", got, record)
		}
	}
}

func testLiveTrouble(t *testing.T) {
	allowHangups(t)
	hosts := newLiveHosts(t)
	program := startLive(t, hosts.client, "-i", "wire", "-z", "expert", "-Z", "65534")
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", program.process.Process.Pid))
	noError(t, err)
	if !bytes.Contains(status, []byte("\nUid:\t65534\t65534\t65534")) {
		t.Errorf("it runs as\n%s", status)
	}

	client, server := hosts.converse("102")
	hosts.pass(client, server, traffic.DT0(traffic.S7Read(1, traffic.S7Item(0x84, 1, 0, 0, 2, 1)))) // never answered
	lines := bufio.NewReader(program.stdout)
	line, err := lines.ReadString('\n')
	if !strings.Contains(line, "! failed peer.hung") {
		t.Fatalf("got %q, %v", line, err)
	}
	noError(t, program.process.Process.Signal(syscall.SIGHUP))
	rest, err := io.ReadAll(lines)
	noError(t, errors.Join(err, program.process.Wait()))
	if len(rest) > 0 {
		t.Errorf("it was told again: %s", rest)
	}
}
