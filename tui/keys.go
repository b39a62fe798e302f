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

// keyTable is the one list of keys. It drives them, the hint line, the menus and the help.
func keyTable() []binding {
	return slices.Concat(
		topic("Flows", flowKeys(), browsing),
		topic("PDUs and findings", recordKeys(), browsing),
		topic("Fields and octets", detailKeys(), browsing),
		topic("Live capture", liveKeys(), browsing),
		topic("Filter, save and copy", toolKeys(), browsing),
		topic("Views", viewKeys(), browsing),
		topic("Moving", movingKeys(), browsing, helping),
		topic("In a prompt", promptKeys(), asking),
		topic("", saveKeys(), choosingSave),
		topic("", confirmKeys(), confirmingSave),
		topic("", []binding{{keys: keys("Esc", "q", "?", "Ctrl-C"), hint: "close", pinned: true, do: (*app).dismiss}}, helping, choosingSave, confirmingSave),
	)
}

func topic(name string, bindings []binding, modes ...mode) []binding {
	for i := range bindings {
		bindings[i].topic, bindings[i].modes = name, modes
	}
	return bindings
}

func keys(names ...string) []string { return names }

func inFlows(a *app) bool     { return a.view == a.flows }
func inLadder(a *app) bool    { return a.view == a.ladder }
func inTree(a *app) bool      { return a.focus == treePane }
func inDetail(a *app) bool    { return a.focus != listPane }
func onFlow(a *app) bool      { return a.view == a.flows && onRow(a) }
func onRow(a *app) bool       { return a.focus == listPane && hasRows(a) }
func hasRows(a *app) bool     { return a.view.base().list.Len() > 0 }
func isReading(a *app) bool   { return !a.ended.Load() && a.reading.Total == 0 }
func hasFindings(a *app) bool { return len(a.result.Groups) > 0 || a.query.Filter != nil }

func liveKeys() []binding {
	return []binding{
		{keys: keys("p"), hint: "pause", help: "Pause the rows, or resume; the capture goes on",
			when: func(a *app) bool { return isReading(a) && !a.paused }, do: (*app).togglePause},
		{keys: keys("p"), hint: "resume", when: func(a *app) bool { return a.paused }, do: (*app).togglePause},
		{keys: keys("f"), hint: "follow", help: "Follow the newest row, or stop", when: isReading, do: (*app).toggleFollow},
	}
}

func flowKeys() []binding {
	return []binding{
		{keys: keys("Enter"), hint: "ladder", help: "Open the flow as a ladder", when: onFlow, do: (*app).showLadder},
		{keys: keys("t"), hint: "trouble", when: inFlows, do: func(a *app) { a.flows.toggleTrouble() }},
		{keys: keys("t"), help: "Put trouble on top, or back", do: func(a *app) { a.flows.toggleTrouble() }},
		{keys: keys("s"), hint: "sort", help: "Sort by the next column", when: inFlows, do: func(a *app) { a.flows.sortByNextColumn() }},
		{keys: keys("r"), help: "Reverse the order", when: inFlows, do: func(a *app) { a.flows.sortByColumn(a.query.Order.Key) }},
	}
}

func recordKeys() []binding {
	return []binding{
		{keys: keys("Enter"), hint: "go to PDU", help: "Go to a finding's PDU, a PDU's ladder, or its fields",
			when: func(a *app) bool { return a.view == a.findings && onRow(a) }, do: (*app).right},
		{keys: keys("Enter"), hint: "ladder", when: func(a *app) bool { return a.view == a.pdus && onRow(a) }, do: (*app).right},
		{keys: keys("Enter"), hint: "fields", when: onRow, do: (*app).right},
		{keys: keys("Space"), hint: "fold", when: func(a *app) bool { return a.view == a.findings && onRow(a) }, do: func(a *app) { a.findings.toggle() }},
		{keys: keys("m"), hint: "whole flow", help: "Show the whole flow, or only what matches",
			when: func(a *app) bool { return inLadder(a) && a.ladder.sheet.Hidden() > 0 }, do: func(a *app) { a.ladder.toggleWhole() }},
		{keys: keys("m"), hint: "matches", when: func(a *app) bool { return inLadder(a) && a.ladder.sheet.Narrows() }, do: func(a *app) { a.ladder.toggleWhole() }},
		{keys: keys("n"), hint: "finding", when: func(a *app) bool { return hasFindings(a) && !inDetail(a) }, do: func(a *app) { a.nextFinding(1) }},
		{keys: keys("n"), help: "Next finding", do: func(a *app) { a.nextFinding(1) }},
		{keys: keys("N"), help: "Previous finding", do: func(a *app) { a.nextFinding(-1) }},
		{keys: keys("v"), hint: "list", when: func(a *app) bool { return inLadder(a) && !a.ladder.plain && !inDetail(a) }, do: (*app).switchLadder},
		{keys: keys("v"), hint: "ladder", when: func(a *app) bool { return inLadder(a) && !inDetail(a) }, do: (*app).switchLadder},
		{keys: keys("v"), help: "Switch between the ladder and a plain list", do: (*app).switchLadder},
		{keys: keys("]"), help: "Ladder of the next flow", when: inLadder, do: func(a *app) { a.stepFlow(1) }},
		{keys: keys("["), help: "Ladder of the previous flow", when: inLadder, do: func(a *app) { a.stepFlow(-1) }},
		{keys: keys(":", "#"), help: "Go to a frame by number", do: (*app).askFrame},
	}
}

func detailKeys() []binding {
	return []binding{
		{keys: keys("Space", "Enter"), hint: "fold", help: "Fold or open a field or a group", when: inTree, do: func(a *app) { a.view.base().tree.Toggle() }},
		{keys: keys("="), hint: "match it", when: inDetail, do: func(a *app) { a.filterOnField(only) }},
		{keys: keys("b"), hint: "TSDU", when: func(a *app) bool { return inDetail(a) && a.octets.NextName() == "TSDU" }, do: func(a *app) { a.octets.Turn() }},
		{keys: keys("b"), hint: "message", when: func(a *app) bool { return inDetail(a) && a.octets.NextName() == "Message" }, do: func(a *app) { a.octets.Turn() }},
		{keys: keys("b"), help: "Show the reassembled message or TSDU, or the PDU", do: func(a *app) { a.octets.Turn() }},
		{keys: keys("Tab"), hint: "octets", when: func(a *app) bool { return inTree(a) && len(a.octets.Octets) > 0 }, do: func(a *app) { a.nextPane(1) }},
		{keys: keys("J"), hint: "next", when: inDetail, do: func(a *app) { a.movePane(listPane, 1, false) }},
		{keys: keys("J"), help: "Next row, from any pane", do: func(a *app) { a.movePane(listPane, 1, false) }},
		{keys: keys("K"), help: "Previous row, from any pane", do: func(a *app) { a.movePane(listPane, -1, false) }},
	}
}

func toolKeys() []binding {
	return []binding{
		{keys: keys("/"), hint: "filter", help: "Edit the display filter", do: (*app).askFilter},
		{keys: keys("="), help: "Filter on the selected field", do: func(a *app) { a.filterOnField(only) }},
		{keys: keys("+"), help: "Narrow the filter to the selected field", do: func(a *app) { a.filterOnField(also) }},
		{keys: keys("-"), help: "Filter the selected field out", do: func(a *app) { a.filterOnField(without) }},
		{keys: keys("w"), hint: "save", help: "Save as pcapng, JSON, text or Mermaid", do: func(a *app) { a.mode = choosingSave }},
		{keys: keys("y"), help: "Copy the row, the value or the octets", when: hasRows, do: (*app).copySelection},
		{keys: keys("Y"), help: "Copy the ladder, or all the fields", when: hasRows, do: (*app).copyPane},
	}
}

func viewKeys() []binding {
	return []binding{
		{keys: keys("1"), help: "Flows", do: func(a *app) { a.show(a.flows) }},
		{keys: keys("2"), help: "Ladder of the selected flow", do: (*app).showLadder},
		{keys: keys("3", "a"), help: "PDUs of all flows", do: (*app).showPDUs},
		{keys: keys("4"), help: "Findings", do: func(a *app) { a.show(a.findings) }},
		{keys: keys("Esc"), hint: "back", pinned: true, when: func(a *app) bool { return !inFlows(a) || inDetail(a) }, do: (*app).back},
		{keys: keys("Esc"), hint: "unfilter", pinned: true, when: func(a *app) bool { return a.query.Filter != nil }, do: (*app).back},
		{keys: keys("Esc"), help: "Go back; in the flows, clear the filter", do: (*app).back},
		{keys: keys("Tab"), hint: "pane", help: "Next pane", do: func(a *app) { a.nextPane(1) }},
		{keys: keys("Backtab"), help: "Previous pane", do: func(a *app) { a.nextPane(-1) }},
		{keys: keys("z"), hint: "zoom", help: "Give the pane the whole screen, or not", do: func(a *app) { a.zoomed = !a.zoomed }},
		{keys: keys("Ctrl-L"), help: "Draw the screen again", do: func(a *app) { a.screen.Sync() }},
		{keys: keys("?", "F1"), hint: "help", help: "This help", pinned: true, do: func(a *app) { a.mode = helping }},
		{keys: keys("q", "Ctrl-C"), hint: "quit", help: "Quit", pinned: true, do: (*app).quit},
	}
}

func movingKeys() []binding {
	isBrowsing := func(a *app) bool { return a.mode == browsing }
	return []binding{
		{keys: keys("Down", "j"), help: "Down", do: func(a *app) { a.move(1, false) }},
		{keys: keys("Up", "k"), help: "Up", do: func(a *app) { a.move(-1, false) }},
		{keys: keys("Right", "l"), help: "Open, or go in", when: isBrowsing, do: (*app).right},
		{keys: keys("Left", "h"), help: "Fold, or go out", when: isBrowsing, do: (*app).left},
		{keys: keys("PgDn", "Ctrl-F"), help: "A page down", do: func(a *app) { a.move(a.page(), true) }},
		{keys: keys("PgUp", "Ctrl-B"), help: "A page up", do: func(a *app) { a.move(-a.page(), true) }},
		{keys: keys("Ctrl-D"), help: "Half a page down", do: func(a *app) { a.move((a.page()+1)/2, true) }},
		{keys: keys("Ctrl-U"), help: "Half a page up", do: func(a *app) { a.move(-(a.page()+1)/2, true) }},
		{keys: keys("Home", "g"), help: "First row", do: func(a *app) { a.move(-farthest, false) }},
		{keys: keys("End", "G"), help: "Last row", do: func(a *app) { a.move(farthest, false) }},
	}
}

func promptKeys() []binding {
	completes := func(a *app) bool { return a.question.Suggest != nil }
	return []binding{
		{keys: keys("Enter"), hint: "apply", help: "Apply", do: (*app).answer},
		{keys: keys("Tab"), hint: "complete", help: "Complete a field, operator or value", when: completes, do: func(a *app) { a.question.Complete(1) }},
		{keys: keys("Up", "Ctrl-P"), hint: "history", help: "Earlier filter, or previous completion", when: completes, do: func(a *app) { a.question.Step(-1) }},
		{keys: keys("Down", "Ctrl-N"), help: "Later filter, or next completion", do: func(a *app) { a.question.Step(1) }},
		{keys: keys("Backtab"), do: func(a *app) { a.question.Complete(-1) }},
		{keys: keys("Tab"), do: func(*app) {}},
		{keys: keys("Ctrl-U"), hint: "clear", help: "Clear the line", do: func(a *app) { a.question.Clear() }},
		{keys: keys("Esc", "Ctrl-C"), hint: "cancel", help: "Cancel", pinned: true, do: (*app).dismiss},
	}
}

// applicable yields the bindings that a key would reach now.
func (a *app) applicable() iter.Seq[*binding] {
	return func(yield func(*binding) bool) {
		taken := map[string]bool{}
		for i := range a.keys {
			b := &a.keys[i]
			if !slices.Contains(b.modes, a.mode) || b.when != nil && !b.when(a) || taken[b.keys[0]] {
				continue
			}
			if taken[b.keys[0]] = true; !yield(b) {
				return
			}
		}
	}
}

func keyName(event *tcell.EventKey) string {
	switch {
	case event.Key() != tcell.KeyRune:
		return tcell.KeyNames[event.Key()]
	case event.Rune() == ' ':
		return "Space"
	}
	return string(event.Rune())
}

// handleKey takes every key from tview.
func (a *app) handleKey(event *tcell.EventKey) *tcell.EventKey {
	a.notice = notice{}
	// Over a slow link, Esc and the key after it arrive as one Alt key.
	if event.Modifiers()&tcell.ModAlt != 0 && event.Key() == tcell.KeyRune && a.mode != asking {
		a.press("Esc")
	}
	if !a.press(keyName(event)) && a.mode == asking {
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
