package tui

import (
	"cmp"
	"context"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gdamore/tcell/v2"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

var update = flag.Bool("update", false, "rewrite the screens in testdata")

// screen is a simulation screen of a given size that counts what is done to it.
type screen struct {
	tcell.SimulationScreen
	width, height int
	colors        int
	shows, puts   int
	restored      bool
}

func (s *screen) Init() error {
	err := s.SimulationScreen.Init()
	s.SetSize(s.width, s.height)
	return err
}

func (s *screen) Colors() int { return s.colors }

func (s *screen) Show() {
	s.shows++
	s.SimulationScreen.Show()
}

func (s *screen) Put(x, y int, text string, style tcell.Style) (string, int) {
	s.puts++
	return s.SimulationScreen.Put(x, y, text, style)
}

func (s *screen) Fini() {
	s.restored = true
	s.SimulationScreen.Fini()
}

// setup says how a test differs from browsing the plant at 80×24.
type setup struct {
	Config
	width, height int
	charset       string
	colors        int
	// untouched leaves the view that the interface opens on; other tests start in the flows.
	untouched bool
	// fed takes the records from user.feed.
	fed bool
}

func reads(source func(emit func(*record.Record))) func(context.Context, func(*record.Record)) error {
	return func(_ context.Context, emit func(*record.Record)) error {
		source(emit)
		return nil
	}
}

// user drives the interface. It runs in a synctest bubble, where time is
// simulated and each step can wait until every goroutine has come to rest.
type user struct {
	t      *testing.T
	screen *screen
	feed   feed
	stop   context.CancelFunc
	exited chan struct{}
	err    error
}

func browse(t *testing.T, s setup, steps func(u *user)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		if s.Read == nil {
			s.Read = reads(plant)
		}
		if s.Catalogue.Fields == nil {
			s.Catalogue = recordtest.Catalogue()
		}
		u := &user{t: t, feed: make(feed), exited: make(chan struct{})}
		if s.fed {
			s.Read = u.feed.read
		}
		u.screen = &screen{
			SimulationScreen: tcell.NewSimulationScreen(s.charset),
			width:            cmp.Or(s.width, 80),
			height:           cmp.Or(s.height, 24),
			colors:           cmp.Or(s.colors, 256),
		}
		s.Name = cmp.Or(s.Name, "plant.pcap")
		s.Screen = u.screen
		var ctx context.Context
		ctx, u.stop = context.WithCancel(t.Context())
		go func() {
			defer close(u.exited)
			u.err = Run(ctx, s.Config)
		}()
		defer func() {
			u.stop()
			<-u.exited
		}()
		synctest.Wait()
		if !s.untouched {
			u.press("1")
		}
		steps(u)
	})
}

func keyEvent(name string) *tcell.EventKey {
	for key, known := range tcell.KeyNames {
		if known == name {
			return tcell.NewEventKey(key, 0, tcell.ModNone)
		}
	}
	if name == "Space" {
		name = " "
	}
	return tcell.NewEventKey(tcell.KeyRune, []rune(name)[0], tcell.ModNone)
}

func (u *user) post(event tcell.Event) {
	u.screen.PostEventWait(event) //nolint:staticcheck // PostEvent would drop the event if the queue were full
	synctest.Wait()
}

// press presses keys, named as in the key table and set apart by spaces.
func (u *user) press(keys string) *user {
	for name := range strings.FieldsSeq(keys) {
		u.post(keyEvent(name))
	}
	return u
}

func (u *user) write(text string) *user {
	for _, r := range text {
		u.post(keyEvent(string(r)))
	}
	return u
}

func (u *user) filter(text string) *user { return u.press("/ Ctrl-U").write(text).press("Enter") }

// point uses a mouse button on the first place that shows a text.
func (u *user) point(button tcell.ButtonMask, text string) *user {
	u.t.Helper()
	for y, line := range strings.Split(u.text(), "\n") {
		if before, _, found := strings.Cut(line, text); found {
			u.post(tcell.NewEventMouse(len([]rune(before)), y, button, tcell.ModNone))
			u.post(tcell.NewEventMouse(len([]rune(before)), y, tcell.ButtonNone, tcell.ModNone))
			return u
		}
	}
	u.t.Fatalf("no %q to point at on\n%s", text, u.text())
	return u
}

func (u *user) click(text string) *user {
	u.t.Helper()
	return u.point(tcell.Button1, text)
}

func (u *user) resize(width, height int) *user {
	u.screen.SetSize(width, height)
	u.post(tcell.NewEventResize(width, height))
	return u
}

// pass moves the simulated clock on.
func (u *user) pass(d time.Duration) *user {
	<-time.After(d)
	synctest.Wait()
	return u
}

// cells returns the text of the cells whose style is wanted, line by line.
func (u *user) cells(wanted func(tcell.Style) bool) string {
	var text strings.Builder
	width, height := u.screen.Size()
	for y := range height {
		var line strings.Builder
		for x := 0; x < width; {
			character, style, taken := u.screen.Get(x, y)
			x += taken
			if wanted(style) {
				line.WriteString(character)
			}
		}
		text.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
	return text.String()
}

func (u *user) text() string { return u.cells(func(tcell.Style) bool { return true }) }

func (u *user) sees(texts ...string) *user {
	u.t.Helper()
	for _, text := range texts {
		if !strings.Contains(u.text(), text) {
			u.t.Fatalf("no %q on\n%s", text, u.text())
		}
	}
	return u
}

func (u *user) misses(texts ...string) *user {
	u.t.Helper()
	for _, text := range texts {
		if strings.Contains(u.text(), text) {
			u.t.Fatalf("%q is on\n%s", text, u.text())
		}
	}
	return u
}

// highlights checks that a text is in reverse video, as the cursor's row and the selected octets are.
func (u *user) highlights(text string) *user {
	u.t.Helper()
	reversed := u.cells(func(style tcell.Style) bool {
		_, _, attributes := style.Decompose()
		return attributes&tcell.AttrReverse != 0
	})
	if !strings.Contains(reversed, text) {
		u.t.Fatalf("%q is not highlighted, but %q is, on\n%s", text, strings.Fields(reversed), u.text())
	}
	return u
}

// shows compares the screen with one in testdata.
func (u *user) shows(name string) *user {
	u.t.Helper()
	path := filepath.Join("testdata", name+".txt")
	if *update {
		if err := os.WriteFile(path, []byte(u.text()), 0o644); err != nil {
			u.t.Fatal(err)
		}
	}
	want := strings.ReplaceAll(readFile(u.t, path), "\r\n", "\n")
	if u.text() != want {
		u.t.Errorf("the screen is\n%s\nbut %s has\n%s", u.text(), path, want)
	}
	return u
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
