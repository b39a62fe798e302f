package tui

import (
	"iter"
	"slices"

	"github.com/gdamore/tcell/v2"
)

// mode says what has the keys: the panes, or something in front of them.
type mode uint8

const (
	browsing mode = iota
	asking
	helping
	choosingSave
	confirmingSave
)

// binding is what some keys do. The first binding in the table that applies to a key gets it.
type binding struct {
	keys []string // a character, or tcell's name of a key
	// hint is the word in the hint line, and help the line in the help or in a menu; either may be empty.
	hint, help string
	when       func(*app) bool // nil is always
	do         func(*app)

	topic  string
	modes  []mode
	pinned bool // in the hint line
}

func (b *binding) applies(a *app) bool {
	return slices.Contains(b.modes, a.mode) && (b.when == nil || b.when(a))
}

// applicable yields the bindings that a key would reach now.
func (a *app) applicable() iter.Seq[*binding] {
	return func(yield func(*binding) bool) {
		taken := map[string]bool{}
		for i := range a.keys {
			b := &a.keys[i]
			if taken[b.keys[0]] || !b.applies(a) {
				continue
			}
			taken[b.keys[0]] = true
			if !yield(b) {
				return
			}
		}
	}
}

func keyName(event *tcell.EventKey) string {
	switch {
	case event.Key() == tcell.KeyF3 && event.Modifiers()&tcell.ModShift != 0:
		return "Shift-F3"
	case event.Key() != tcell.KeyRune:
		return tcell.KeyNames[event.Key()]
	case event.Rune() == ' ':
		return "Space"
	default:
		return string(event.Rune())
	}
}

// handleKey takes every key from tview.
func (a *app) handleKey(event *tcell.EventKey) *tcell.EventKey {
	a.notice = notice{}
	a.touched = true
	// Over a slow link, Esc and the key after it arrive as one Alt key.
	hasEscBefore := event.Modifiers()&tcell.ModAlt != 0 && event.Key() == tcell.KeyRune
	if hasEscBefore && a.mode != asking {
		a.press("Esc")
	}
	isBound := a.press(keyName(event))
	if !isBound && a.mode == asking {
		a.question.Edit(event)
	}
	return nil
}

func (a *app) press(key string) bool {
	for b := range a.applicable() {
		if slices.Contains(b.keys, key) {
			b.do(a)
			return true
		}
	}
	return false
}
