package tui

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gdamore/tcell/v2"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

// feed is an input that goes on until the interface ends, or the channel is closed.
type feed chan func(*recordtest.Capture)

func (f feed) read(ctx context.Context, emit func(*record.Record)) error {
	capture := &recordtest.Capture{Emit: emit}
	for {
		select {
		case <-ctx.Done():
			return nil
		case step, more := <-f:
			if !more {
				return nil
			}
			step(capture)
		}
	}
}

func dial(c *recordtest.Capture) *recordtest.Flow {
	return c.Dial("192.0.2.10:49152", "192.0.2.20:102")
}

func TestRowsShowWhileLoading(t *testing.T) {
	progress := func() Progress { return Progress{Done: 25, Total: 100} }
	browse(t, setup{fed: true, Config: Config{Progress: progress}}, func(u *user) {
		var flow *recordtest.Flow
		u.feed <- func(c *recordtest.Capture) { flow = dial(c).Send(record.Client, "first").Snapshot("Going well.") }
		u.pass(50*time.Millisecond).sees("192.0.2.10:49152", "ok so far: Going well.", "Loading ████░", "25%")
		u.press("Enter j").highlights("first")
		u.feed <- func(*recordtest.Capture) { flow.Send(record.Server, "second").End(record.Closed, "Done.") }
		close(u.feed)
		u.pass(0).sees("second", "ok: Done.").highlights("first").misses("Loading")
	})
}

func TestLive(t *testing.T) {
	var frames atomic.Uint64
	progress := func() Progress { return Progress{Frames: frames.Load(), Dropped: 7} }
	browse(t, setup{fed: true, Config: Config{Live: true, Progress: progress}}, func(u *user) {
		var flow *recordtest.Flow
		send := func(text string) *user {
			u.feed <- func(*recordtest.Capture) { flow.Send(record.Client, text) }
			return u.pass(lookEvery)
		}
		u.sees("Waiting for")
		u.feed <- func(c *recordtest.Capture) { flow = dial(c) }
		frames.Store(1025)
		send("one").pass(time.Second).sees("Following, 1,000 frames/s, 7 dropped").press("Enter")
		send("two").highlights("two").press("k")
		send("three").highlights("one").sees("Live,").press("f").highlights("three").press("p")
		send("four").sees("PAUSED").misses("four").press("p").highlights("four")
	})
}

func TestDropsAtTheMemoryLimitAreStated(t *testing.T) {
	browse(t, setup{fed: true, Config: Config{Live: true, Memory: 1 << 20}}, func(u *user) {
		var flow *recordtest.Flow
		u.feed <- func(c *recordtest.Capture) { flow = dial(c).Send(record.Client, "oldest") }
		u.pass(lookEvery).press("Enter p")
		u.feed <- func(c *recordtest.Capture) {
			for range 5000 {
				dial(c).End(record.Unanswered, "")
			}
			for i := range 40_000 {
				flow.Send(record.Client, fmt.Sprint("number ", i))
			}
		}
		u.pass(lookEvery).press("3").misses("number").press("p")
		u.sees("Dropped at the limit of 1 MiB (raise --memory): the oldest", "PDUs,", "old").highlights("number 39999")
		u.press("Home").misses("oldest 1 ", "ASK oldest")
	})
}

func TestIdleDrawsNothing(t *testing.T) {
	for _, live := range []bool{false, true} {
		browse(t, setup{fed: live, Config: Config{Live: live}}, func(u *user) {
			shows := u.pass(time.Second).screen.shows
			u.pass(time.Minute)
			if u.screen.shows != shows {
				t.Errorf("live %t: %d draws in an idle minute", live, u.screen.shows-shows)
			}
		})
	}
}

func TestOnlyChangesAreSent(t *testing.T) {
	browse(t, setup{}, func(u *user) {
		puts := u.screen.puts
		u.press("k")
		if u.screen.puts != puts {
			t.Errorf("%d cells were sent for a key that changed nothing", u.screen.puts-puts)
		}
	})
}

func TestDamagedFileShowsWhatWasRead(t *testing.T) {
	damage := errors.New("plant.pcap: frame 17 is cut short")
	read := func(_ context.Context, emit func(*record.Record)) error {
		recordtest.Plant(emit)
		return damage
	}
	browse(t, setup{Config: Config{Read: read}}, func(u *user) {
		u.sees("Flows 3", damage.Error()).press("Enter").sees(damage.Error()).press("q")
		<-u.exited
		if !errors.Is(u.err, damage) {
			t.Errorf("Run returned %v", u.err)
		}
	})
}

func TestInputThatCannotBeReadEndsTheRun(t *testing.T) {
	read := func(context.Context, func(*record.Record)) error { return fs.ErrNotExist }
	browse(t, setup{Config: Config{Read: read}, untouched: true}, func(u *user) {
		<-u.exited
		if !errors.Is(u.err, fs.ErrNotExist) || !u.screen.restored {
			t.Errorf("Run returned %v, restored %t", u.err, u.screen.restored)
		}
	})
}

func TestEmptyCaptureSaysWhatItHeld(t *testing.T) {
	progress := func() Progress { return Progress{Remark: "It has only DNS.", Warning: "skipped 2 frames"} }
	browse(t, setup{Config: Config{Read: reads(func(func(*record.Record)) {}), Progress: progress}}, func(u *user) {
		u.sees("It has only DNS.", "! skipped 2 frames").press("Enter Tab n y = 2 3 Enter 4 Enter w Esc 1").sees("It has only DNS.")
	})
}

func TestTerminalIsRestored(t *testing.T) {
	for name, leave := range map[string]func(*user){
		"q":      func(u *user) { u.press("q") },
		"Ctrl-C": func(u *user) { u.press("Ctrl-C") },
		"signal": func(u *user) { u.stop() },
		"hangup": func(u *user) { u.post(tcell.NewEventError(errors.New("EOF"))) },
	} {
		browse(t, setup{fed: true}, func(u *user) {
			leave(u)
			<-u.exited
			if !u.screen.restored || (u.err != nil) != (name == "hangup") {
				t.Errorf("%s: restored %t, error %v", name, u.screen.restored, u.err)
			}
		})
	}
}

func TestTerminalIsRestoredOnPanic(t *testing.T) {
	simulated := &screen{SimulationScreen: tcell.NewSimulationScreen(""), width: 80, height: 24}
	opened, err := openTerminal(simulated)
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		cause := recover()
		if cause != "bug" || !simulated.restored {
			t.Errorf("panic %v, restored %t", cause, simulated.restored)
		}
	}()
	defer opened.restoreOnPanic()
	panic("bug")
}

func TestEveryKeyIsInTheHelp(t *testing.T) {
	table := keyTable()
	for _, b := range table {
		explains := func(other binding) bool { return other.help != "" && slices.Contains(other.keys, b.keys[0]) }
		if !slices.ContainsFunc(table, explains) {
			t.Errorf("%s has no help", b.keys[0])
		}
	}
	browse(t, setup{width: 200, height: 70}, func(u *user) {
		u.press("?")
		for _, b := range table {
			if b.topic != "" {
				u.sees(b.help)
			}
		}
	})
	browse(t, setup{}, func(u *user) { u.press("?").misses("Wheel").press("End").sees("Wheel").press("q").sees("CLIENT") })
}
