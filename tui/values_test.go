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
		u.press("Enter").sees("[2:Ladder]").highlights(" 91 ").press("Esc").sees("[6:Values")
		u.find("192.0.2.21").highlights("refused").press("Esc")
		u.filter("number > 40").sees("Values 1", "Flows 1").misses("refused")
		u.filter("server == 192.0.2.21").sees("Values 1", "refused")
	})
}
