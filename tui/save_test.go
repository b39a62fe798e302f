package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
)

type findings = iter.Seq[*record.Record]

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}

func wantFiles(t *testing.T, want int) {
	t.Helper()
	files, _ := os.ReadDir(".")
	if len(files) != want {
		t.Errorf("the folder has %v, want %d files", files, want)
	}
}

func TestSave(t *testing.T) {
	t.Chdir(t.TempDir())
	saveFlow := func(_ context.Context, w io.Writer, flow *record.Ends, seen findings) (string, error) {
		text := fmt.Sprint("frames of ", flow.Flow)
		for finding := range seen {
			text += " " + finding.Rule.ID
		}
		_, err := io.WriteString(w, text)
		return "Some are lost.", err
	}
	browse(t, setup{Config: Config{SaveFlow: saveFlow}}, func(u *user) {
		u.press("j w p Enter").sees("Saved flow-4.pcapng. Some are lost.")
		wantIn(t, readFile(t, "flow-4.pcapng"), "frames of 4 toy.rude tcp.gap")
		u.press("w t Enter w m Enter")
		wantIn(t, readFile(t, "flow-4.txt"), "├─ TOY ASK read the meter", "The server reset")
		wantIn(t, readFile(t, "flow-4.mmd"), "sequenceDiagram", "S->>C: [8, 2 ms] TOY TELL go away")

		u.filter("frame == 3 || outcome == refused").press("w j Enter")
		lines := strings.Split(strings.TrimSpace(readFile(t, "records.json")), "\n")
		if len(lines) != 2 {
			t.Fatalf("saved %q", lines)
		}
		wantIn(t, lines[0], `"text":"hello"`)
		wantIn(t, lines[1], `"outcome":"refused"`)
	})
}

func TestSaveAsksBeforeItReplaces(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("flow-1.txt", []byte("precious"), 0o644); err != nil {
		t.Fatal(err)
	}
	browse(t, setup{}, func(u *user) {
		u.press("w t Enter").sees("The file exists").press("Enter n").sees("Save as: flow-1.txt").press("Enter Esc")
		wantIn(t, readFile(t, "flow-1.txt"), "precious")
		u.press("w t Enter y").sees("Saved")
		wantIn(t, readFile(t, "flow-1.txt"), "ASK hello")
		u.press("w t Ctrl-U . Enter").sees("not a plain file")
		u.press("Ctrl-U").write("absent/x").press("Enter").sees("^^^", "stat absent")
		wantFiles(t, 1)
	})
}

func TestSaveRefusesTheOpenCapture(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("plant.pcap", []byte("precious"), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := os.Link("plant.pcap", "other-name"); err != nil {
		t.Fatal(err)
	}
	browse(t, setup{Config: Config{Inputs: []string{"plant.pcap"}}, width: 120}, func(u *user) {
		for _, name := range []string{"plant.pcap", "./plant.pcap", "other-name"} {
			u.press("w j Ctrl-U").write(name).press("Enter").sees("would overwrite the input plant.pcap").press("Esc")
			wantIn(t, readFile(t, name), "precious")
		}
	})
}

func TestFailedSaveLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	full := func(context.Context, io.Writer, *record.Ends, findings) (string, error) {
		return "", errors.New("disk full")
	}
	browse(t, setup{Config: Config{SaveFlow: full}}, func(u *user) {
		u.press("w p Enter").sees("Not saved: disk full")
		wantFiles(t, 0)
	})
}

func TestQuitWarnsOfASaveUnderWay(t *testing.T) {
	t.Chdir(t.TempDir())
	endless := func(ctx context.Context, _ io.Writer, _ *record.Ends, _ findings) (string, error) {
		<-ctx.Done()
		return "", ctx.Err()
	}
	browse(t, setup{Config: Config{SaveFlow: endless}}, func(u *user) {
		u.press("w p Enter q").sees("still being saved").press("q")
		<-u.exited
		wantFiles(t, 0)
	})
}

func TestCopy(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		for _, step := range []struct{ keys, copied string }{
			{"y", "ok: The client closed"},
			{"Enter Y", "TCP SYN-ACK"},
			{"j j y", "192.0.2.10:49152 > 192.0.2.20:102  TOY ASK hello"},
			{"Tab G y", "hello"},
			{"Y", "head\n  length: 8\n"},
			{"Tab y", "03080068656c6c6f"},
		} {
			u.press(step.keys).sees("clipboard")
			wantIn(t, string(u.screen.GetClipboardData()), step.copied)
		}
	})
	browse(t, setup{Config: Config{Read: reads(chatter(1000))}}, func(u *user) { u.press("Enter Y").sees("Save it with w.") })
}
