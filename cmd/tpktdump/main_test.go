package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

//go:generate go test -pgo off -run ^TestTranscripts$ -update

// TestMain puts this test binary on the PATH as tpktdump.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"tpktdump": main}) }

const root = "../.."

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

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
	for _, page := range slices.Concat(pages, specs, []string{filepath.Join(root, "README.md")}) {
		text, err := os.ReadFile(page)
		noError(t, err)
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
	shell.Dir = t.TempDir()
	shell.Stdout = &stdout
	shell.Stderr = &stderr
	shell.Env = append(os.Environ(), "COLUMNS=80")
	noError(t, copySamples(shell.Dir))

	err := shell.Run()
	printedNothing := stdout.Len()+stderr.Len() == 0
	differs := want != "" && stdout.String() != want
	if err != nil || printedNothing || differs {
		t.Errorf("%s\ngave %v:\n%s%s\nwant:\n%s", commands, err, &stdout, &stderr, want)
	}
}
