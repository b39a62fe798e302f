package tui

import (
	"strconv"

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
	d, reader := description{title: "Finding"}, a.detailReader
	cause := reader.Cause(id)
	selected := reader.Record(id)
	switch {
	case selected == nil:
		return description{}
	case selected.Kind == record.Finding:
		d.nodes = detail.AppendFinding(d.nodes, selected, true)
	default:
		for next := id + 1; ; next++ {
			if entry, _ := reader.Entry(next); !entry.Caused {
				break
			}
			d.nodes = detail.AppendFinding(d.nodes, reader.Record(next), !compact)
		}
	}
	// The PDU is read last, so that it stays valid while it is drawn.
	if pdu := reader.Record(cause); pdu != nil && pdu.Kind == record.PDU {
		d.title, d.pdu, d.nodes = "Fields", pdu, detail.AppendPDU(d.nodes, pdu, compact)
	}
	return d
}

// drawPanes shares the body of the screen among the list, the tree and the octets.
func (a *app) drawPanes(body widget.Canvas) {
	base := a.view.base()
	lower, upper := body.CutBottom(a.lowerHeight(body))
	d := a.view.describe(lower.Height < compactBelow)
	if a.focus == hexPane && d.pdu == nil || len(d.nodes) == 0 {
		a.focus = listPane
	}
	hex, tree := lower.CutRight(a.hexWidth(lower, d))

	tree = tree.Titled(d.title, "", a.focus == treePane)
	if tree.Width == 0 {
		base.tree.Lay(d.nodes, lower) // hidden, but the octets follow its cursor
	} else {
		base.tree.Lay(d.nodes, tree)
	}
	base.tree.Draw(tree, a.focus == treePane && a.mode == browsing)
	a.onPointer(tree, treePane)

	a.octets.Set(d.pdu, base.tree.Selected(), a.focus == hexPane)
	note := ""
	if a.focus == hexPane {
		note = "at " + strconv.Itoa(a.octets.Cursor)
	}
	hex = hex.Titled(a.octets.Title(), note, a.focus == hexPane)
	a.octets.Draw(hex, a.focus == hexPane)
	a.onPointer(hex, hexPane)

	a.onPointer(upper, listPane)
	a.view.draw(upper, a.focus == listPane && a.mode == browsing)
	if base.list.Len() == 0 {
		upper.Part(2, 2, upper.Width-4, upper.Height).Prose(a.whyEmpty(), widget.Plain)
	}
}

func (a *app) lowerHeight(body widget.Canvas) int {
	flow, _ := a.view.selection()
	switch {
	case a.zoomed && a.focus != listPane:
		return body.Height
	case a.zoomed || a.view.base().list.Len() == 0:
		return 0
	case a.view != a.flows:
		return body.Height * 9 / 20
	}
	// The verdict is shown in full, and rows that the table does not need are not wasted.
	verdict := len(body.Wrap("unanswered so far: "+a.rowReader.Report(flow).Report.Verdict, body.Width-4))
	return max(body.Height/3, min(verdict+2, body.Height-3), min(body.Height-a.flows.list.Len()-2, body.Height/2))
}

func (a *app) hexWidth(lower widget.Canvas, d description) int {
	narrow, wide := widget.HexWidth(8), widget.HexWidth(16)
	switch {
	case d.pdu == nil:
		return 0
	case a.focus == hexPane && (a.zoomed || lower.Width < minTreeWidth+narrow):
		return lower.Width
	case a.zoomed && lower.Width < 2*wide-8 || lower.Width < minTreeWidth+narrow:
		return 0
	case lower.Width < 2*wide-8:
		return narrow
	}
	return max(wide, lower.Width/2)
}

// drawSidebar shows a flow's report beside its ladder.
func (a *app) drawSidebar(c widget.Canvas, flow *store.Flow) {
	var tree detail.Tree
	tree.Lay(detail.AppendFlow(nil, a.rowReader.Report(flow)), c)
	tree.Cursor = -1
	tree.Draw(c, false)
	c.Part(c.Width-1, 0, 1, c.Height).Fill(" ", widget.Plain) // no scroll bar: the flows view has the rest
}

// whyEmpty says why the view has no rows.
func (a *app) whyEmpty() string {
	switch {
	case a.busy() || a.result.Status.Changes == 0 && a.store.Status().Changes > 0:
		return ""
	case a.result.Status.Changes == 0 && !a.ended.Load():
		return "Waiting for TPKT, XOT or OSI traffic."
	case a.result.Status.Changes == 0 && a.reading.Remark != "":
		return a.reading.Remark
	case a.result.Status.Changes == 0:
		return "Nothing was decoded."
	case a.query.Filter != nil && len(a.result.Flows) == 0:
		return "Nothing matches the filter. Press / to change it."
	case a.query.Filter != nil:
		return "Nothing here matches the filter, but flows do: press 1."
	case a.view == a.findings:
		return "No findings."
	}
	return "No PDUs."
}
