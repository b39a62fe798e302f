package tui

import (
	"slices"

	"github.com/tpktdump/tpktdump/internal/output/ladder"
)

// keyTable is the one list of keys. It drives them, the hint line, the menus and the help.
// A key has several bindings where its hint depends on the view.
func keyTable() []binding {
	return slices.Concat(
		topic("Problems, devices and flows", flowKeys(), browsing),
		topic("Finding text", searchKeys(), browsing),
		topic("PDUs, findings and values", recordKeys(), browsing),
		topic("Fields and octets", detailKeys(), browsing),
		topic("Live capture", liveKeys(), browsing),
		topic("Filter, save and copy", toolKeys(), browsing),
		topic("Views", viewKeys(), browsing),
		topic("Moving", movingKeys(), browsing, helping),
		topic("In a prompt", promptKeys(), asking),
		topic("", saveKeys(), choosingSave),
		topic("", confirmKeys(), confirmingSave),
		topic("", closeKeys(), helping, choosingSave, confirmingSave),
	)
}

func topic(name string, bindings []binding, modes ...mode) []binding {
	for i := range bindings {
		bindings[i].topic = name
		bindings[i].modes = modes
	}
	return bindings
}

func keys(names ...string) []string { return names }

// stepping returns an action that goes forwards (step 1) or backwards (step -1).
func stepping(action func(a *app, step int), step int) func(*app) {
	return func(a *app) { action(a, step) }
}

// When a binding applies.

func isBrowsing(a *app) bool    { return a.mode == browsing }
func inFlows(a *app) bool       { return a.view == a.flows }
func inLadder(a *app) bool      { return a.view == a.ladder }
func inTree(a *app) bool        { return a.focus == treePane }
func inDetail(a *app) bool      { return a.focus != listPane }
func hasRows(a *app) bool       { return a.view.base().list.Len() > 0 }
func hasFlow(a *app) bool       { return a.selectedFlow() != nil }
func hasFilter(a *app) bool     { return a.query.Filter != nil }
func hasFindings(a *app) bool   { return len(a.result.Groups) > 0 || hasFilter(a) }
func hasSearch(a *app) bool     { return a.search.text != "" }
func isPaused(a *app) bool      { return a.paused }
func isReading(a *app) bool     { return !a.ended.Load() && a.reading.Total == 0 }
func onRow(a *app) bool         { return a.focus == listPane && hasRows(a) }
func onFlow(a *app) bool        { return a.view == a.flows && onRow(a) }
func onSummary(a *app) bool     { return (a.view == a.problems || a.view == a.devices) && onRow(a) }
func onFinding(a *app) bool     { return a.view == a.findings && onRow(a) }
func onValue(a *app) bool       { return a.view == a.values && onRow(a) }
func onAnyFlowsPDU(a *app) bool { return a.view == a.pdus && onRow(a) }
func onRung(a *app) bool        { return a.view == a.ladder && onRow(a) }
func onFold(a *app) bool        { return onRung(a) && a.ladder.selectedFold().First != 0 }

func flowKeys() []binding {
	toggleTrouble := func(a *app) { a.flows.toggleTrouble() }
	sort := func(a *app) { a.flows.sortByNextColumn() }
	reverse := func(a *app) { a.flows.sortByColumn(a.query.Order.Key) }
	return []binding{
		{keys: keys("Enter"), hint: "its flows", help: "Go to the flows, then to a flow's proving frame", when: onSummary, do: (*app).right},
		{keys: keys("Enter"), hint: "ladder", when: onFlow, do: (*app).right},
		{keys: keys("t"), hint: "trouble", when: inFlows, do: toggleTrouble},
		{keys: keys("t"), help: "Put the flows in trouble on top, or back", do: toggleTrouble},
		{keys: keys("s"), hint: "sort", help: "Sort the flows by the next column", when: inFlows, do: sort},
		{keys: keys("r"), help: "Reverse their order", when: inFlows, do: reverse},
	}
}

func searchKeys() []binding {
	next := stepping((*app).nextMatch, 1)
	previous := stepping((*app).nextMatch, -1)
	return []binding{
		{keys: keys("Ctrl-F", "F"), help: "Find text in this view; case does not matter", do: (*app).askSearch},
		{keys: keys("n", "F3"), hint: "next", help: "Next match, until Esc", when: hasSearch, do: next},
		{keys: keys("N", "Shift-F3"), hint: "previous", help: "Previous match", when: hasSearch, do: previous},
		{keys: keys("F3"), do: next},
	}
}

func recordKeys() []binding {
	hidesRows := func(a *app) bool { return inLadder(a) && a.ladder.sheet.Hidden() > 0 }
	couldHideRows := func(a *app) bool { return inLadder(a) && a.ladder.sheet.Narrows() }
	isUnfolded := func(a *app) bool { return onRung(a) && a.ladder.sheet.IsOpened() }
	hasFolds := func(a *app) bool { return onRung(a) && a.ladder.sheet.HasFolds() }
	offersFinding := func(a *app) bool { return hasFindings(a) && !inDetail(a) }
	onArrow := func(a *app) bool { return onRung(a) && !a.ladder.plain }

	toggleGroup := func(a *app) { a.findings.toggle() }
	toggleFolds := func(a *app) { a.ladder.toggleFolds() }
	toggleWhole := func(a *app) { a.ladder.toggleWhole() }
	nextFinding := stepping((*app).nextFinding, 1)
	return []binding{
		{keys: keys("Enter"), hint: "go to PDU", help: "Go to the PDU, to its ladder, or to its fields", when: onFinding, do: (*app).right},
		{keys: keys("Enter"), hint: "go to PDU", when: onValue, do: (*app).right},
		{keys: keys("Enter"), hint: "ladder", when: onAnyFlowsPDU, do: (*app).right},
		{keys: keys("Enter"), hint: "unfold", when: onFold, do: (*app).right},
		{keys: keys("Enter"), hint: "fields", when: onRow, do: (*app).right},
		{keys: keys("Space"), hint: "fold", when: onFinding, do: toggleGroup},
		{keys: keys("Space"), hint: "fold", help: "Fold a ladder's repeated polls, or show them all", when: isUnfolded, do: toggleFolds},
		{keys: keys("Space"), hint: "unfold all", when: hasFolds, do: toggleFolds},
		{keys: keys("m"), hint: "whole flow", help: "Show the whole flow, or only what matches", when: hidesRows, do: toggleWhole},
		{keys: keys("m"), hint: "matches", when: couldHideRows, do: toggleWhole},
		{keys: keys("n"), hint: "finding", when: offersFinding, do: nextFinding},
		{keys: keys("n"), help: "Next finding", do: nextFinding},
		{keys: keys("N"), help: "Previous finding", do: stepping((*app).nextFinding, -1)},
		{keys: keys("v"), hint: "list", when: onArrow, do: (*app).switchLadder},
		{keys: keys("v"), hint: "ladder", when: onRung, do: (*app).switchLadder},
		{keys: keys("v"), help: "Switch between the ladder and a plain list", do: (*app).switchLadder},
		{keys: keys("]"), help: "Ladder of the next flow", when: inLadder, do: stepping((*app).stepFlow, 1)},
		{keys: keys("["), help: "Ladder of the previous flow", when: inLadder, do: stepping((*app).stepFlow, -1)},
		{keys: keys(":", "#"), help: "Go to a frame by number", do: (*app).askFrame},
	}
}

func detailKeys() []binding {
	offers := func(buffer string) func(*app) bool {
		return func(a *app) bool { return inDetail(a) && a.octets.NextName() == buffer }
	}
	besideOctets := func(a *app) bool { return inTree(a) && len(a.octets.Octets) > 0 }
	toggleField := func(a *app) { a.view.base().tree.Toggle() }
	turn := func(a *app) { a.octets.Turn() }
	nextRow := stepping((*app).stepRow, 1)
	return []binding{
		{keys: keys("Space", "Enter"), hint: "fold", help: "Fold or open a field or a group", when: inTree, do: toggleField},
		{keys: keys("="), hint: "match it", when: inDetail, do: filterOnField(only)},
		{keys: keys("b"), hint: "TSDU", when: offers("TSDU"), do: turn},
		{keys: keys("b"), hint: "message", when: offers("Message"), do: turn},
		{keys: keys("b"), help: "Show the reassembled message or TSDU, or the PDU", do: turn},
		{keys: keys("Tab"), hint: "octets", when: besideOctets, do: stepping((*app).nextPane, 1)},
		{keys: keys("J"), hint: "next", when: inDetail, do: nextRow},
		{keys: keys("J"), help: "Next row, from any pane", do: nextRow},
		{keys: keys("K"), help: "Previous row, from any pane", do: stepping((*app).stepRow, -1)},
	}
}

func filterOnField(combine combiner) func(*app) {
	return func(a *app) { a.filterOnField(combine) }
}

func liveKeys() []binding {
	return []binding{
		{keys: keys("p"), hint: "resume", when: isPaused, do: (*app).togglePause},
		{keys: keys("p"), hint: "pause", help: "Pause the rows, or resume; the capture goes on", when: isReading, do: (*app).togglePause},
		{keys: keys("f"), hint: "follow", help: "Follow the newest row, or stop", when: isReading, do: (*app).toggleFollow},
	}
}

func toolKeys() []binding {
	return []binding{
		{keys: keys("/"), hint: "filter", help: "Edit the display filter", do: (*app).askFilter},
		{keys: keys("F"), hint: "find", do: (*app).askSearch},
		{keys: keys("="), help: "Filter on the selected field", do: filterOnField(only)},
		{keys: keys("+"), help: "Narrow the filter to the selected field", do: filterOnField(also)},
		{keys: keys("-"), help: "Filter the selected field out", do: filterOnField(without)},
		{keys: keys("w"), hint: "save", help: "Save as pcapng, JSON, text or Mermaid", do: func(a *app) { a.mode = choosingSave }},
		{keys: keys("y"), help: "Copy the row, the value or the octets", when: hasRows, do: (*app).copySelection},
		{keys: keys("Y"), help: "Copy the ladder, or all the fields", when: hasRows, do: (*app).copyPane},
	}
}

func viewKeys() []binding {
	return []binding{
		{keys: keys("0"), help: "Problems, worst first", do: func(a *app) { a.showSummary(a.problems) }},
		{keys: keys("1"), help: "Flows", do: (*app).showAllFlows},
		{keys: keys("2"), help: "Ladder of the selected flow", do: (*app).showLadder},
		{keys: keys("3", "a"), help: "PDUs of all flows", do: (*app).showPDUs},
		{keys: keys("4"), help: "Findings", do: func(a *app) { a.show(a.findings) }},
		{keys: keys("5"), help: "Devices, slowest first", do: func(a *app) { a.showSummary(a.devices) }},
		{keys: keys("6"), help: "The latest value of each name", do: func(a *app) { a.show(a.values) }},
		{keys: keys("Esc"), hint: "back", pinned: true, when: canGoBack, do: (*app).back},
		{keys: keys("Esc"), hint: "unfilter", pinned: true, when: hasFilter, do: (*app).back},
		{keys: keys("Esc"), help: "Go back; in the flows, clear the filter", do: (*app).back},
		{keys: keys("Tab"), hint: "pane", help: "Next pane", do: stepping((*app).nextPane, 1)},
		{keys: keys("Backtab"), help: "Previous pane", do: stepping((*app).nextPane, -1)},
		{keys: keys("z"), hint: "zoom", help: "Give the pane the whole screen, or not", do: func(a *app) { a.zoomed = !a.zoomed }},
		{keys: keys("Ctrl-L"), help: "Draw the screen again", do: func(a *app) { a.screen.Sync() }},
		{keys: keys("?", "F1"), hint: "help", help: "This help", pinned: true, do: func(a *app) { a.mode = helping }},
		{keys: keys("q", "Ctrl-C"), hint: "quit", help: "Quit", pinned: true, do: (*app).quit},
	}
}

func movingKeys() []binding {
	return []binding{
		{keys: keys("Down", "j"), help: "Down", do: stepping((*app).move, 1)},
		{keys: keys("Up", "k"), help: "Up", do: stepping((*app).move, -1)},
		{keys: keys("Right", "l"), help: "Open, or go in", when: isBrowsing, do: (*app).right},
		{keys: keys("Left", "h"), help: "Fold, or go out", when: isBrowsing, do: (*app).left},
		{keys: keys("PgDn"), help: "A page down", do: func(a *app) { a.scroll(a.page()) }},
		{keys: keys("PgUp", "Ctrl-B"), help: "A page up", do: func(a *app) { a.scroll(-a.page()) }},
		{keys: keys("Ctrl-D"), help: "Half a page down", do: func(a *app) { a.scroll(a.halfPage()) }},
		{keys: keys("Ctrl-U"), help: "Half a page up", do: func(a *app) { a.scroll(-a.halfPage()) }},
		{keys: keys("Home", "g"), help: "First row", do: func(a *app) { a.move(-farthest) }},
		{keys: keys("End", "G"), help: "Last row", do: func(a *app) { a.move(farthest) }},
	}
}

func promptKeys() []binding {
	completes := func(a *app) bool { return a.question.Suggest != nil }
	complete := func(a *app, step int) { a.question.Complete(step) }
	recall := func(a *app, step int) { a.question.Step(step) }
	return []binding{
		{keys: keys("Enter"), hint: "apply", help: "Apply", do: (*app).answer},
		{keys: keys("Tab"), hint: "complete", help: "Complete a field, operator or value", when: completes, do: stepping(complete, 1)},
		{keys: keys("Up", "Ctrl-P"), hint: "history", when: completes, do: stepping(recall, -1)},
		{keys: keys("Up", "Ctrl-P"), help: "Earlier answer, or previous completion", do: stepping(recall, -1)},
		{keys: keys("Down", "Ctrl-N"), help: "Later answer, or next completion", do: stepping(recall, 1)},
		{keys: keys("Backtab"), do: stepping(complete, -1)},
		{keys: keys("Tab"), do: func(*app) {}}, // or it would be typed
		{keys: keys("Ctrl-U"), hint: "clear", help: "Clear the line", do: func(a *app) { a.question.Clear() }},
		{keys: keys("Esc", "Ctrl-C"), hint: "cancel", help: "Cancel", pinned: true, do: (*app).dismiss},
	}
}

func saveKeys() []binding {
	hasFrames := func(a *app) bool { return hasFlow(a) && !a.selectedFlow().Pasted() && a.config.SaveFlow != nil }
	saveText := func(a *app) { a.saveLadder(a.textLadder(), "txt") }
	saveMermaid := func(a *app) { a.saveLadder(ladder.Mermaid{}, "mmd") }
	return []binding{
		{keys: keys("p"), help: "The selected flow's frames, as pcapng", when: hasFrames, do: (*app).saveFrames},
		{keys: keys("j"), help: "All records that pass the filter, as JSON", do: (*app).saveRecords},
		{keys: keys("t"), help: "The ladder, as text", when: hasFlow, do: saveText},
		{keys: keys("m"), help: "The ladder, as Mermaid", when: hasFlow, do: saveMermaid},
	}
}

func confirmKeys() []binding {
	return []binding{
		{keys: keys("y"), help: "Replace it", do: (*app).startSaving},
		{keys: keys("n"), help: "Choose another name", do: func(a *app) { a.askPath(a.saving.path, a.saving.write) }},
	}
}

func closeKeys() []binding {
	return []binding{{keys: keys("Esc", "q", "?", "Ctrl-C"), hint: "close", pinned: true, do: (*app).dismiss}}
}
