package tui

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/gdamore/tcell/v2"

	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

func TestFilterOnPDUsNarrowsTheLadder(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.filter(`toy.text contains "away"`).sees("Flows 1", "PDUs 1", "Findings 1").highlights("192.0.2.9:")
		u.press("Enter").sees("go away", "toy.rude", "TCP RST", "3 hidden").misses("meter")
		u.press("m").sees("meter").press("m").misses("meter")
		u.press("Esc Esc").sees("Flows 3").highlights("192.0.2.9:")
	})
}

func TestFilterOnFlowsKeepsTheLadderWhole(t *testing.T) {
	browse(t, setup{Config: Config{Filter: "outcome == aborted"}}, func(u *user) {
		u.sees("Flows 1", "Filter: outcome == aborted").press("Enter").sees("meter", "go away")
		u.press("3").sees("but flows do")
		u.filter("frame > 99").sees("Nothing matches the filter.")
	})
}

func TestFilterGoesThroughALargeCapture(t *testing.T) {
	browse(t, setup{Config: Config{Read: reads(chatter(120_000))}}, func(u *user) {
		u.filter(`toy.text contains "r 11999"`).sees("PDUs 11 ").press("Enter G").highlights("number 119999.")
	})
}

func TestCompletionAndHistory(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press("/").write("toy.t").sees("toy.text", "Kind of PDU")
		u.write("y").press("Tab").write(" == T").press("Tab Enter").sees("Filter: toy.type == TELL", "PDUs 2")
		u.filter("frame == 3").sees("PDUs 1")
		u.press("/ Up Enter").sees("PDUs 2")
		u.press("/ Up Down").write(" and").press("Esc").sees("PDUs 2")
	})
}

func TestFilterErrorIsShownInPlace(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		lines := strings.Split(u.filter("frame == 3 && toy.tpye").sees("toy.type", "Flows 3").text(), "\n")
		if strings.Index(lines[22], "toy.tpye") != strings.Index(lines[23], "^^^^^^^^") {
			t.Errorf("the carets are not under the fault:\n%s", u.text())
		}
		u.press("Backspace Backspace Backspace").misses("^").write("ype").press("Enter").sees("PDUs 1")
	})
}

func TestFilterOnTheSelectedField(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press("3 Tab G k =").sees("Filter: toy.type == ASK", "PDUs 4")
		u.press("j -").sees(`&& !(toy.text == "hello")`, "PDUs 3")
		u.press("+").sees("PDUs 1")
		u.press("1 =").sees("Filter: health == failed")
	})
}

func TestPaste(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		paste := func(text string) {
			u.post(tcell.NewEventPaste(true))
			u.write(text).press("Enter").post(tcell.NewEventPaste(false))
		}
		paste("q4") // not keys
		u.sees("[1:Flows").press("/")
		paste("frame == 3")
		u.sees("Flows 3").press("Enter").sees("Flows 1")
	})
}

func TestBadInitialFilter(t *testing.T) {
	if err := Run(t.Context(), Config{Catalogue: recordtest.Catalogue(), Filter: "nonsense"}); err == nil {
		t.Error("Run took it")
	}
}

// A filter made from a field must find its PDU again.
func TestFilterOnEachFieldOfTheSamples(t *testing.T) {
	paths, _ := filepath.Glob("../pcaps/*.pcap")
	if len(paths) == 0 {
		t.Fatal("no samples")
	}
	for _, path := range paths {
		browse(t, setup{Config: decoded(path)}, func(u *user) {
			u.sees("[1:Flows").misses("Flows 0").press("Enter G 3 Tab Space")
			for range 20 {
				u.press("j =").sees("Filter: ", "Fields").misses("PDUs 0 ")
			}
		})
	}
}
