package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, syscall.EPIPE }

// longCapture prints more than any buffer holds before its one flow in trouble.
func longCapture() []byte {
	var capture traffic.Capture
	conn := capture.DialCOTP("192.0.2.10:49152", "192.0.2.20:102", 1, 2)
	for i := range 20_000 {
		conn.Client.Send(traffic.TPKT(traffic.DT0(fmt.Append(nil, "message ", i))))
		conn.Server.Send(traffic.TPKT(traffic.DT0([]byte("taken"))))
	}
	capture.Dial("192.0.2.11:49152", "192.0.2.20:102").Client.Send(traffic.TPKT([]byte{9, 0xf0, 0x80}))
	return capture.Pcap()
}

func writeTemporary(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "capture.pcap")
	noError(t, os.WriteFile(path, content, 0o644))
	return path
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	capture := filepath.Join(root, "pcaps", "outcomes.pcap")
	for _, flags := range [][]string{{}, {"--json"}, {"--flows"}, {"-c", "99"}, {"--ladder"}, {"--report"}, {"-w", "-"}, {"--help"}} {
		var stderr strings.Builder
		status := run(append(flags, capture), nil, closedPipe{}, &stderr)
		if status != exitOK || stderr.Len() > 0 {
			t.Errorf("%v: status %d, and %q", flags, status, &stderr)
		}
	}
}

func TestAClosedPipeSparesTheFile(t *testing.T) {
	capture := writeTemporary(t, longCapture())
	written := func(stdout io.Writer) []byte {
		path := filepath.Join(t.TempDir(), "flows.pcapng")
		run([]string{"-w", path, capture}, nil, stdout, io.Discard)
		content, err := os.ReadFile(path)
		noError(t, err)
		return content
	}
	whole := written(io.Discard)
	if len(whole) == 0 || !bytes.Equal(written(closedPipe{}), whole) {
		t.Error("-w writes something else when the pipe is closed")
	}
}

func TestAClosedPipeDoesNotHideAFinding(t *testing.T) {
	capture := longCapture()
	status := run([]string{"--fail-on", "error", writeTemporary(t, capture)}, nil, closedPipe{}, io.Discard)
	if status != exitFailOn {
		t.Errorf("from a file: status %d", status)
	}

	// A pipe may never end, so it is left unread, and the status says so.
	endless, feed := io.Pipe()
	defer func() { _ = feed.Close() }()
	var stderr strings.Builder
	status = run([]string{"--fail-on", "error"}, io.MultiReader(bytes.NewReader(capture[:len(capture)/2]), endless), closedPipe{}, &stderr)
	if status != exitFailed || !strings.Contains(stderr.String(), "the rest was not read") {
		t.Errorf("from a pipe: status %d, and %q", status, &stderr)
	}
}

func TestDurationEndsAQuietPipe(t *testing.T) {
	capture, err := os.ReadFile(filepath.Join(root, "pcaps", "s7-session.pcap"))
	noError(t, err)
	quiet, feed := io.Pipe()
	defer func() { _ = feed.Close() }()
	var stdout strings.Builder
	status := run([]string{"--json", "--duration", "50ms"}, io.MultiReader(bytes.NewReader(capture), quiet), &stdout, io.Discard)
	if status != exitOK || !strings.Contains(stdout.String(), `"summary"`) {
		t.Errorf("status %d, and %q", status, &stdout)
	}
}

func TestAStalledPipeWithABadHeaderIsRefusedAtOnce(t *testing.T) {
	stalled, feed := io.Pipe()
	defer func() { _ = feed.Close() }()
	var stderr strings.Builder
	status := run([]string{"-"}, io.MultiReader(strings.NewReader("\x01\x02\x03\x04 no capture"), stalled), io.Discard, &stderr)
	if status != exitFailed || !strings.Contains(stderr.String(), "standard input") {
		t.Errorf("status %d, and %q", status, &stderr)
	}
}
