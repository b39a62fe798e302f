package tui

import (
	"encoding/hex"
	"errors"
	"strings"
)

// maxCopy is the most that is sent to the clipboard. Terminals drop longer OSC 52 sequences, and say nothing.
const maxCopy = 64 << 10

var errTooMuch = errors.New("too much to copy")

// clipping gathers text for the clipboard.
type clipping struct{ text strings.Builder }

func (c *clipping) Write(data []byte) (int, error) {
	if c.text.Len()+len(data) > maxCopy {
		return 0, errTooMuch
	}
	return c.text.Write(data)
}

func (a *app) copy(what, text string) {
	if len(text) > maxCopy {
		a.complain("That is more than a terminal copies (%d KiB). Save it with w.", maxCopy>>10)
		return
	}
	a.screen.copy(text)
	a.tell("Sent %s to the terminal's clipboard.", what)
}

func (a *app) copySelection() {
	switch a.focus {
	case listPane:
		a.copy("the row", a.view.rowText())
	case treePane:
		a.copy("the value", a.view.base().tree.Selected().Text())
	case hexPane:
		a.copy("the octets", hex.EncodeToString(a.octets.Octets))
	}
}

func (a *app) copyPane() {
	if a.view != a.ladder || a.focus != listPane {
		a.copy("the fields", a.view.base().tree.String())
		return
	}
	var clip clipping
	write := a.ladderContent(a.textLadder())
	if _, err := write(a.jobs.ctx, &clip); err != nil {
		a.complain("The ladder is more than a terminal copies (%d KiB). Save it with w.", maxCopy>>10)
		return
	}
	a.copy("the ladder", clip.text.String())
}
