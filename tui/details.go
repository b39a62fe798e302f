package tui

import (
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const (
	// compactBelow is the height under which a tree starts with its outer layers folded.
	compactBelow = 18
	// minTreeWidth is what the tree keeps before the octets get any room.
	minTreeWidth = 34
	// roomyFrom is the least width for the tree beside sixteen octets in a line.
	roomyFrom = 138
	// recordPercent is the part of the screen that the fields of a PDU get.
	recordPercent = 45
)

// description is what the lower panes show.
type description struct {
	title string
	nodes []detail.Node
	pdu   *record.Record // nil if there are no octets
}

func (a *app) describeFlow(flow *store.Flow) description {
	return description{title: flowTitle(flow), nodes: detail.AppendFlow(nil, a.detailReader.Report(flow))}
}

// describeRecord describes a PDU under its findings, or a finding above its PDU.
func (a *app) describeRecord(id store.ID, compact bool) description {
	reader := a.detailReader
	cause := reader.Cause(id)
	selected := reader.Record(id)
	if selected == nil {
		return description{}
	}
	d := description{title: "Finding"}
	if selected.Kind == record.Finding {
		d.nodes = detail.AppendFinding(nil, selected, true)
	} else {
		d.nodes = findingsAbout(reader, id, !compact)
	}
	// The PDU is read last, so that it stays valid while it is drawn.
	pdu := reader.Record(cause)
	if pdu != nil && pdu.Kind == record.PDU {
		d.title = "Fields"
		d.pdu = pdu
		d.nodes = detail.AppendPDU(d.nodes, pdu, compact)
	}
	return d
}

func findingsAbout(reader *store.Reader, pdu store.ID, open bool) []detail.Node {
	var nodes []detail.Node
	for id := pdu + 1; ; id++ {
		entry, _ := reader.Entry(id)
		if !entry.Caused {
			return nodes
		}
		nodes = detail.AppendFinding(nodes, reader.Record(id), open)
	}
}

// drawPanes shares the body of the screen among the list, the tree and the octets.
func (a *app) drawPanes(body widget.Canvas) {
	lower, upper := body.CutBottom(a.lowerHeight(body))
	d := a.view.describe(lower.Height < compactBelow)
	lostOctets := a.focus == hexPane && d.pdu == nil
	if lostOctets || len(d.nodes) == 0 {
		a.focus = listPane
	}
	hex, tree := lower.CutRight(a.hexWidth(lower, d))
	a.drawTree(tree, lower, d)
	a.drawOctets(hex, d)

	a.onPointer(upper, listPane)
	a.view.draw(upper, a.hasKeys(listPane))
	if a.view.base().list.Len() == 0 {
		_, belowTitles := upper.CutTop(2)
		widget.Inset(widget.Inset(belowTitles)).Prose(a.whyEmpty(), widget.Plain)
	}
}

func (a *app) hasKeys(p pane) bool { return a.focus == p && a.mode == browsing }

func (a *app) drawTree(c, lower widget.Canvas, d description) {
	tree := a.view.base().tree
	c = c.Titled(d.title, "", a.focus == treePane)
	if c.Width == 0 {
		tree.Lay(d.nodes, lower) // hidden, but the octets follow its cursor
	} else {
		tree.Lay(d.nodes, c)
	}
	tree.Draw(c, a.hasKeys(treePane))
	a.onPointer(c, treePane)
}

func (a *app) drawOctets(c widget.Canvas, d description) {
	focused := a.focus == hexPane
	a.octets.Set(d.pdu, a.view.base().tree.Selected(), focused)
	note := ""
	if focused {
		note = "at " + strconv.Itoa(a.octets.Cursor)
	}
	c = c.Titled(a.octets.Title(), note, focused)
	a.octets.Draw(c, focused)
	a.onPointer(c, hexPane)
}

func (a *app) lowerHeight(body widget.Canvas) int {
	rows := a.view.base().list.Len()
	switch {
	case a.zoomed && a.focus != listPane:
		return body.Height
	case a.zoomed || rows == 0:
		return 0
	case a.view == a.ladder || a.view == a.pdus || a.view == a.findings:
		return body.Height * recordPercent / 100
	}
	// Lines that the table does not need are not wasted.
	const titleAndGap, leastList = 2, 3
	spare := min(body.Height-rows-titleAndGap, body.Height*2/3)
	height := max(body.Height/3, spare)
	switch a.view {
	case a.flows:
		height = max(height, min(a.flows.verdictLines(body)+titleAndGap, body.Height-leastList))
	case a.problems:
		height = max(height, body.Height/2)
	}
	return height
}

func (a *app) hexWidth(lower widget.Canvas, d description) int {
	narrow := widget.HexWidth(8)
	bothFit := lower.Width >= minTreeWidth+narrow
	showsOnePane := a.zoomed || !bothFit
	isRoomy := lower.Width >= roomyFrom
	switch {
	case d.pdu == nil:
		return 0
	case a.focus == hexPane && showsOnePane:
		return lower.Width
	case isRoomy:
		return max(widget.HexWidth(16), lower.Width/2)
	case showsOnePane:
		return 0
	default:
		return narrow
	}
}

// whyEmpty says why the view has no rows.
func (a *app) whyEmpty() string {
	isBlank := a.result.Status.Changes == 0
	isBehind := isBlank && a.store.Status().Changes > 0
	filtered := a.query.Filter != nil
	switch {
	case !a.answered() || isBehind:
		return ""
	case isBlank && !a.ended.Load():
		return "Waiting for TPKT, XOT or OSI traffic."
	case isBlank && a.reading.Remark != "":
		return a.reading.Remark
	case isBlank:
		return "Nothing was decoded."
	case a.view == a.flows && a.query.Scope != nil:
		return "No flow is left of " + a.query.Scope.Title + "."
	case filtered && len(a.result.Flows) == 0:
		return "Nothing matches the filter. Press / to change it."
	case a.view == a.problems:
		return strings.Join(append([]string{a.result.Report.Headline()}, gapTexts(a.result.Report)...), " ")
	case a.view == a.devices:
		return "No devices."
	case filtered:
		return "Nothing here matches the filter, but flows do: press 1."
	case a.view == a.findings:
		return "No findings."
	case a.view == a.values:
		return "No values were read, written or reported in S7 or MMS."
	default:
		return "No PDUs."
	}
}
