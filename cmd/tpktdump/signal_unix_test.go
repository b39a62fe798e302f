//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// allowHangups keeps the programs that a test starts from ignoring SIGHUP, as they would under nohup.
func allowHangups(t *testing.T) {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	t.Cleanup(func() { signal.Stop(hangups) })
}

// interrupt sends signals to the program once it has begun to print. Nothing
// more is read from it until then, so it cannot get to the end of a long output.
func interrupt(t *testing.T, args []string, signals ...syscall.Signal) (status int, stdout, stderr string) {
	t.Helper()
	allowHangups(t)
	program := exec.CommandContext(t.Context(), "tpktdump", args...)
	program.Env = append(os.Environ(), "GOMAXPROCS=2") // more workers would read further ahead
	var complaints strings.Builder
	program.Stderr = &complaints
	pipe, err := program.StdoutPipe()
	noError(t, err)
	noError(t, program.Start())

	output := bufio.NewReader(pipe)
	_, err = output.Peek(1)
	noError(t, err)
	for _, sent := range signals {
		noError(t, program.Process.Signal(sent))
	}
	// Nothing shows that a signal has been taken, and the rest of the output needs only milliseconds.
	// So the program stays blocked on its pipe for a moment.
	time.Sleep(300 * time.Millisecond)
	printed, err := io.ReadAll(output)
	noError(t, err)
	_ = program.Wait() // the status tells
	return program.ProcessState.ExitCode(), string(printed), complaints.String()
}

func TestASignalKeepsTheSummaryButFailsTheRun(t *testing.T) {
	capture := writeTemporary(t, longCapture())
	for _, signals := range [][]syscall.Signal{{syscall.SIGINT}, {syscall.SIGHUP}, {syscall.SIGTERM, syscall.SIGTERM, syscall.SIGINT}} {
		status, stdout, stderr := interrupt(t, []string{"--json", capture}, signals...)
		if status != exitFailed || !strings.Contains(stderr, "interrupted after frame") {
			t.Errorf("%v: status %d, and %q", signals, status, stderr)
		}
		if !strings.Contains(stdout, `"type":"summary"`) || !strings.Contains(stdout, `"outcome":"open"`) {
			t.Errorf("%v: the open flow or the summary is missing", signals)
		}
	}
}

func TestASignalLeavesTheOldFile(t *testing.T) {
	capture := writeTemporary(t, longCapture())
	folder := t.TempDir()
	path := filepath.Join(folder, "out.pcapng")
	noError(t, os.WriteFile(path, []byte("old"), 0o644))
	status, _, _ := interrupt(t, []string{"--json", "-w", path, capture}, syscall.SIGINT)

	content, err := os.ReadFile(path)
	noError(t, err)
	entries, err := os.ReadDir(folder)
	noError(t, err)
	if status != exitFailed || string(content) != "old" || len(entries) != 1 {
		t.Errorf("status %d; the folder has %v, and the file %d octets", status, entries, len(content))
	}
}

// With -w - nothing is printed before the frames are copied.
func TestASignalDuringTheCopyFailsTheRun(t *testing.T) {
	status, _, stderr := interrupt(t, []string{"-w", "-", writeTemporary(t, longCapture())}, syscall.SIGINT)
	if status != exitFailed || !strings.Contains(stderr, "interrupted") {
		t.Errorf("status %d, and %q", status, stderr)
	}
}
