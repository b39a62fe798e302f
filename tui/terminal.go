package tui

import (
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/gdamore/tcell/v2"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// ErrNoTerminal is what Run's error wraps if there is no terminal that it can use.
var ErrNoTerminal = errors.New("no terminal")

// terminal is a screen that is ready for use.
type terminal struct{ tcell.Screen }

// openTerminal opens the controlling terminal, which leaves standard input free for a capture.
func openTerminal(screen tcell.Screen) (*terminal, error) {
	tcell.SetEncodingFallback(tcell.EncodingFallbackASCII) // for locales such as Latin-1
	if screen == nil {
		var err error
		screen, err = tcell.NewScreen()
		if err != nil {
			return nil, fmt.Errorf("%w that can draw a screen: TERM=%s: %w", ErrNoTerminal, os.Getenv("TERM"), err)
		}
	}
	if err := screen.Init(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoTerminal, err)
	}
	screen.EnableMouse(tcell.MouseButtonEvents) // tview would also ask for every movement
	return &terminal{screen}, nil
}

// Init does nothing: tview calls it, but would drop its error.
func (*terminal) Init() error { return nil }

// Clear does nothing: tview calls it before each draw, but a widget.Sketch sets every cell.
func (*terminal) Clear() {}

func (t *terminal) look(monochrome bool) widget.Look {
	look := widget.Look{Charset: cells.ASCII}
	if !monochrome && os.Getenv("NO_COLOR") == "" {
		look.Colors = t.Colors()
	}
	if strings.HasPrefix(strings.ToLower(t.CharacterSet()), "utf") {
		look.Charset = cells.UTF8
	}
	return look
}

// copy sends text to the clipboard of the user's machine (OSC 52).
func (t *terminal) copy(text string) {
	// tcell sends nothing unless it knows TERM to be like xterm, which leaves out tmux under TERM=screen.
	if tty, ok := t.Tty(); ok && strings.HasPrefix(os.Getenv("TERM"), "screen") {
		encoded := base64.StdEncoding.EncodeToString([]byte(text))
		_, _ = fmt.Fprintf(tty, "\x1b]52;c;%s\a", encoded) // a dead terminal ends the event loop
		return
	}
	t.SetClipboard([]byte(text))
}

// restoreOnPanic must be deferred by every goroutine but the event loop's, which tview guards.
func (t *terminal) restoreOnPanic() {
	cause := recover()
	if cause != nil {
		t.Fini()
		panic(cause)
	}
}
