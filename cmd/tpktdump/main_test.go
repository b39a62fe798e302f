package main

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

//go:generate go test -pgo off -run ^TestTranscripts$ -update

// TestMain puts this test binary on the PATH as tpktdump.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"tpktdump": main}) }

const root = "../.."

func copySamples(dir string) error {
	return os.CopyFS(filepath.Join(dir, "pcaps"), os.DirFS(filepath.Join(root, "pcaps")))
}

func TestTranscripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/transcripts", UpdateScripts: *update,
		Setup: func(env *testscript.Env) error { return copySamples(env.WorkDir) },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "truncate": truncate},
	})
}

// exits runs tpktdump and wants an exit status: exits 2 ARG...
func exits(ts *testscript.TestScript, _ bool, args []string) {
	got := "0"
	if err := ts.Exec("tpktdump", args[1:]...); err != nil {
		got = strings.TrimPrefix(err.Error(), "exit status ")
	}
	if got != args[0] {
		ts.Fatalf("exit status %s, want %s", got, args[0])
	}
}

// truncate cuts a file: truncate FILE OCTETS
func truncate(ts *testscript.TestScript, _ bool, args []string) {
	size, err := strconv.ParseInt(args[1], 10, 64)
	ts.Check(err)
	ts.Check(os.Truncate(ts.MkAbs(args[0]), size))
}

// example matches a block of commands in the docs, and the block of their output if one follows at once.
var example = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?")

// TestDocumentedCommands runs each sh block of the docs beside the samples.
func TestDocumentedCommands(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the examples need bash")
	}
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	specs, _ := filepath.Glob(filepath.Join(root, "docs", "specs", "*.md"))
	for _, page := range append(append(pages, specs...), filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range example.FindAllStringSubmatch(string(text), -1) {
			t.Run(filepath.Base(page), func(t *testing.T) { runExample(t, block[1], block[2]) })
		}
	}
}

func runExample(t *testing.T, commands, want string) {
	t.Parallel()
	for _, tool := range []string{"jq", "parallel", "tshark", "gzip", "xxd"} {
		if _, err := exec.LookPath(tool); err != nil && regexp.MustCompile(`\b`+tool+` `).MatchString(commands) {
			t.Skip(tool, "is not installed")
		}
	}
	var stdout, stderr bytes.Buffer
	shell := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", strings.ReplaceAll(commands, "./tpktdump", "tpktdump"))
	shell.Dir, shell.Stdout, shell.Stderr = t.TempDir(), &stdout, &stderr
	shell.Env = append(os.Environ(), "COLUMNS=80")
	if err := copySamples(shell.Dir); err != nil {
		t.Fatal(err)
	}
	if err := shell.Run(); err != nil || stdout.Len()+stderr.Len() == 0 || want != "" && stdout.String() != want {
		t.Errorf("%s\ngave %v:\n%s%s\nwant:\n%s", commands, err, &stdout, &stderr, want)
	}
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, syscall.EPIPE }

func TestAClosedPipeEndsQuietlyButSparesTheFile(t *testing.T) {
	capture, folder := filepath.Join(root, "pcaps", "outcomes.pcap"), t.TempDir()
	for _, flags := range [][]string{{"--json"}, {"--flows"}, {"-c", "99"}, {"--ladder"}} {
		var stderr strings.Builder
		if status := run(append(flags, capture), nil, closedPipe{}, &stderr); status != exitOK || stderr.Len() > 0 {
			t.Errorf("%v: status %d, and %q", flags, status, &stderr)
		}
	}
	var files [][]byte
	for _, stdout := range []io.Writer{io.Discard, closedPipe{}} {
		path := filepath.Join(folder, "flows.pcapng")
		run([]string{"-V", "-x", "-w", path, capture}, nil, stdout, io.Discard)
		content, _ := os.ReadFile(path)
		files = append(files, content)
	}
	if len(files[0]) == 0 || !bytes.Equal(files[0], files[1]) {
		t.Errorf("-w wrote %d octets, but %d with the pipe closed", len(files[0]), len(files[1]))
	}
}
