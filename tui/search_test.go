package tui

import (
	"testing"

	"github.com/gdamore/tcell/v2"
)

func (u *user) find(text string) *user { return u.press("Ctrl-F").write(text).press("Enter") }

func TestSearchGoesToTheNextAndThePrevious(t *testing.T) {
	browse(t, setup{Config: Config{Read: reads(chatter(5000))}}, func(u *user) {
		u.press("3").find("NUMBER 49").highlights("number 49.").sees("Find: NUMBER 49")
		u.press("n").highlights("number 490.").press("F3").highlights("number 491.")
		u.press("N").highlights("number 490.")
		u.post(tcell.NewEventKey(tcell.KeyF3, 0, tcell.ModShift))
		u.highlights("number 49.").misses("round the end")
		u.press("N").highlights("number 4999.").sees("round the end")
		u.press("n").highlights("number 49.").sees("round the end")
		u.find("number 49.").highlights("number 49.").misses("round the end")
		u.find("absent").sees(`No "absent" in the PDUs.`).highlights("number 49.")
	})
}

func TestSearchInEachView(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.find("nothing listens").highlights("192.0.2.11:")
		u.find("meter").sees("press 3 and n").press("3 n").highlights("read the meter")
		u.press("Enter").find("rst").highlights("TCP RST")
		u.press("4 G k Space g").misses("12 octets are").find("12 octets").highlights("frame 9")
	})
}

func TestEscGivesTheKeysBackToTheFindings(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		u.press("3").find("hello").press("n").highlights("hello")
		u.press("Esc").misses("Find:").sees("[3:PDUs").press("n").highlights("go away")
		u.press("F Up Enter").highlights("hello")
	})
}

func TestAWordThatIsNoFilterPointsToTheSearch(t *testing.T) {
	browse(t, setup{}, func(u *user) { u.filter("meter").sees("Ctrl-F") })
}
