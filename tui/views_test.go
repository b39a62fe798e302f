package tui

import (
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/gdamore/tcell/v2"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

func TestEachView(t *testing.T) {
	for name, s := range map[string]setup{"small": {}, "large": {width: 200, height: 60}, "ascii": {charset: "US-ASCII"}} {
		browse(t, s, func(u *user) {
			u.shows(name + "-flows")
			u.press("n").shows(name + "-ladder")
			u.press("3").shows(name + "-pdus")
			u.press("4").shows(name + "-findings")
			u.press("?").shows(name + "-help")
		})
	}
}

func TestTroubleOnTop(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.sees("2 in trouble").press("t").highlights("192.0.2.9:49153").highlights("failed").highlights(cause.PeerHungUp.Title[:12])
		u.press("Enter g n").highlights("TELL go away").sees("! error toy.rude: the server said go away")
		u.press("Esc t").highlights("192.0.2.10:49152")
	})
}

func TestSorting(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press("s").sees("CLIENT▲").highlights("192.0.2.9:") // by number, not as text
		u.press("r").sees("CLIENT▼").highlights("192.0.2.11:")
		u.click("HEALTH").sees("HEALTH▼").highlights("failed")
		u.click("HEALTH").highlights(" ok ")
	})
}

func TestVerdictIsShownInFull(t *testing.T) {
	browse(t, setup{width: 60, height: 14}, func(u *user) {
		u.press("G").sees("failed: The server answered", "enabled.")
		u.press("Enter").sees("TCP SYN", "TCP RST")
	})
}

func TestLadderAndLists(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press("Enter").sees("TCP SYN-ACK", "├─ TOY ASK hello ─", "TCP FIN").misses("meter")
		u.press("j j v").highlights("ASK hello").misses("├─").sees("TCP FIN")
		u.press("a").highlights("ASK hello").sees("meter").misses("TCP FIN")
		u.press("j v").highlights("├─ TOY ASK read the meter")
		u.press("]").sees("nothing listens").press("[ [").sees("ASK bye")
		u.press("Esc").sees("[3:PDUs").press("Esc").sees("[1:Flows")
	})
}

func TestMoving(t *testing.T) {
	browse(t, setup{Config: Config{Read: reads(chatter(5000))}}, func(u *user) {
		u.press("3").highlights("number 0.")
		u.press("End").highlights("number 4999.").sees("5,000/5,000")
		u.press("k Up").highlights("number 4997.")
		u.press("g PgDn").highlights("number 11.").press("Ctrl-D").highlights("number 17.")
		u.press("Ctrl-U PgUp").highlights("number 0.")
		u.point(tcell.WheelDown, "number 1.").highlights("number 3.")
	})
}

func TestTreeAndOctets(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press("3 Tab").misses("length: 8")
		u.press("j l j").highlights("length: 8").highlights("08")
		u.press("J").highlights("length: 17") // the fold and the cursor stay
		u.press("G").highlights("text: read the meter").highlights("72 65 61 64 20").sees("PDU, 17 octets")
		u.press("J").sees("TSDU, 12 octets").highlights("good mor")
		u.press("b").sees("PDU, 10 octets")
		u.press("h h").misses("type: TELL").press("K").misses("type: ASK")
		u.press("Tab Home l l").sees("at 2").press("Backtab").highlights("type: ASK")
		u.press("z").misses("FRAME").press("Esc").sees("FRAME")
	})
}

func TestFindings(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press("4").highlights("toy.rude").sees("Say please.")
		u.press("Space").misses("frame 8").press("Enter").highlights("frame 8")
		u.press("n").highlights("12 octets").press("N Enter").highlights("TELL go away")
		u.press("n").highlights("tcp.gap").press("n").sees("No finding after this.")
		u.press("N").highlights("TELL go away").press("N").sees("No finding before this.")
		u.press("Esc").sees("[4:Findings 2]")
	})
}

func TestNextFindingGoesOnThroughFlowsAndFoldedGroups(t *testing.T) {
	source := func(emit func(*record.Record)) {
		capture := recordtest.Capture{Emit: emit}
		for i := range 7 {
			capture.Dial("192.0.2.10:49152", "192.0.2.20:102").Send(record.Client, fmt.Sprint("insult ", i)).
				Find(recordtest.Rude, fmt.Sprint("rude ", i)).Find(recordtest.Gap, fmt.Sprint("gap ", i)).End(record.Open, "")
		}
	}
	browse(t, setup{Config: Config{Read: reads(source)}}, func(u *user) {
		u.press("n n n").highlights("insult 1").sees("Now in flow 4.").press("N").highlights("gap 0")
		u.press("4").misses("rude 0").press("G N").highlights("rude 6").press("n").highlights("gap 0")
	})
}

func TestGoToFrame(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press(": 6 Enter").highlights("read the meter")
		u.press(": 5 Enter").highlights("TCP SYN-ACK")
		u.press(": 1 2 Enter").highlights("TCP SYN").sees("nothing listens")
		u.press("3 : 2 Enter").highlights("ASK hello").sees("the next is in frame 3")
		u.press(": 9 9 Enter").sees("No PDU is listed in frame 99")
		u.press(": x Enter").sees("a frame is a number")
	})
}

func TestMouse(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.click("192.0.2.9:").highlights("failed").click("192.0.2.9:").sees("[2:Ladder]")
		u.press("g").click("read the meter").click("type: ASK").highlights("type: ASK")
		u.click("65 61").sees("at 4").highlights("72")
		u.click("Findings").sees("MEANING").click("? help").sees("Keys").click("Keys").misses("Keys")
	})
}

func TestPastedHex(t *testing.T) {
	source := func(emit func(*record.Record)) {
		(&recordtest.Capture{Emit: emit}).Paste().Send(record.Client, "one").Send(record.Client, "two").Find(recordtest.Rude, "very")
	}
	browse(t, setup{Config: Config{Read: reads(source)}, untouched: true}, func(u *user) {
		u.highlights("ASK one").misses("FRAME").press("n").highlights("ASK two")
		u.press("v").sees("sender", "receiver").press("w").misses("pcapng").press("Esc 1").sees("Pasted hex")
	})
}

func TestWireTextStaysText(t *testing.T) {
	const hostile = "[red]x[-]\x1b[2J\u009b\xff日本"
	source := func(emit func(*record.Record)) {
		withProblem := func(r *record.Record) {
			if r.Kind == record.Flow {
				diagnose(r.Report, record.Diagnosis{Cause: cause.PeerHungUp})
			}
			emit(r)
		}
		(&recordtest.Capture{Emit: withProblem}).Dial("192.0.2.10:49152", "192.0.2.20:102").
			Send(record.Client, hostile).Find(recordtest.Rude, hostile).End(record.Open, hostile)
	}
	for _, charset := range []string{"UTF-8", "US-ASCII"} {
		isUnsafe := func(r rune) bool {
			isControl := r != '\n' && unicode.IsControl(r)
			isOutsideCharset := charset != "UTF-8" && r > '~'
			return isControl || isOutsideCharset
		}
		browse(t, setup{Config: Config{Name: hostile, Read: reads(source)}, charset: charset}, func(u *user) {
			for _, keys := range []string{"0", "1", "n", "3", "4", "3 Tab G = /"} {
				text := u.press(keys).sees(`[red]x[-]\x1b[2J\u009b\xff`).text()
				if strings.ContainsFunc(text, isUnsafe) {
					t.Errorf("%s after %s: the screen has %q", charset, keys, text)
				}
			}
		})
	}
}

func TestResize(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press("n").resize(200, 60).shows("large-ladder").resize(1, 1).resize(80, 24).shows("small-ladder")
	})
}

// FuzzKeys checks that no keys, at any size, crash the interface.
func FuzzKeys(f *testing.F) {
	names := []string{"x"}
	for _, b := range keyTable() {
		key := b.keys[0]
		if key != "q" && key != "w" {
			names = append(names, key)
		}
	}
	all := make([]byte, 0, 2*len(names))
	for i := range cap(all) {
		all = append(all, byte(i*7%len(names)))
	}
	for _, size := range [][2]uint8{{80, 24}, {1, 1}, {20, 5}, {45, 12}, {250, 3}} {
		f.Add(size[0], size[1], all)
	}
	f.Fuzz(func(t *testing.T, width, height uint8, keys []byte) {
		browse(t, setup{width: int(width), height: int(height % 64)}, func(u *user) {
			for _, key := range keys {
				u.press(names[int(key)%len(names)])
			}
			u.resize(80, 24).press("Esc 1").sees("[1:Flows")
		})
	})
}
