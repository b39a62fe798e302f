package tui

import (
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func TestFlowsShowTheirResponseTimes(t *testing.T) {
	var frames traffic.Capture
	dialPanel(&frames).poll(3)
	slow := dialController(&frames, "192.0.2.10:49153", "192.0.2.21:102")
	for range 9 {
		slow.read(799*time.Millisecond, traffic.S7Value(0, 1))
	}
	browse(t, setup{Config: captured(t, &frames), width: 100}, func(u *user) {
		u.highlights(" 1 ms ok ").click("RESPONSE").highlights("800 ms degraded The server is slow")
	})
}

func TestAValueFromTheWireStaysText(t *testing.T) {
	const char = 3
	const text = "[red]x\x1b[2J"
	var frames traffic.Capture
	panel := dialPanel(&frames)
	message := traffic.S7Item(traffic.S7Flags, 0, 0, 0, char, len(text))
	panel.ask(traffic.S7Read(panel.ref, message), 0, traffic.S7ReadAnswer(panel.ref, traffic.S7Value([]byte(text)...)))
	browse(t, setup{Config: captured(t, &frames), width: 120}, func(u *user) {
		u.press("6").highlights(`[red]x\x1b[2J`).sees(`value: [red]x\x1b[2J`)
	})
}

func TestALongNameKeepsItsEnd(t *testing.T) {
	browse(t, setup{Config: decoded("../pcaps/mms.pcap"), width: 44}, func(u *user) {
		u.press("6").highlights(" …LLN0$RP$urcb01$RptEna ")
	})
}

func TestValuesShowTheLatestOfEachName(t *testing.T) {
	const noSuchObject = 0x0a
	var frames traffic.Capture
	dialPanel(&frames).poll(42)
	other := dialController(&frames, "192.0.2.10:49153", "192.0.2.21:102")
	other.read(0, traffic.S7Failure(noSuchObject))
	browse(t, setup{Config: captured(t, &frames), width: 120}, func(u *user) {
		u.sees("6:Values 2").press("6").highlights("192.0.2.20").highlights("MW20").highlights(" 42 ")
		u.sees("The latest of 42 values, with 41 changes", "refused: ")
		u.press("y")
		wantIn(t, string(u.screen.GetClipboardData()), "192.0.2.20 MW20 = 42")
		u.press("Enter").sees("[2:Ladder]").highlights(" 91 ").highlights("MW20 = 42")
		u.press("Tab z G").sees("value: 42").press("Esc Esc Esc").sees("[6:Values")
		u.find("192.0.2.21").highlights("refused").press("Esc")
		u.filter("number > 40").sees("Values 1", "Flows 1").misses("refused")
		u.filter("server == 192.0.2.21").sees("Values 1", "refused")
	})
}
