package tui

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// problemsView lists what is wrong in the capture, worst first.
type problemsView struct {
	viewBase
	rows []*report.Problem
}

func (v *problemsView) update(result *model.Result) {
	row := 0
	if v.list.Cursor > 0 {
		row = problemRow(result.Report.Problems, v.rows[v.list.Cursor])
	}
	v.rows = result.Report.Problems
	v.list.Shift(len(v.rows), row)
}

// problemRow finds a problem in a later report.
func problemRow(rows []*report.Problem, wanted *report.Problem) int {
	return slices.IndexFunc(rows, func(p *report.Problem) bool {
		return p.Cause == wanted.Cause && p.Server == wanted.Server && p.Port == wanted.Port
	})
}

// selection returns the flow that proves the problem.
func (v *problemsView) selection() (*store.Flow, store.ID) {
	if len(v.rows) == 0 || v.rows[v.list.Cursor].Proof == nil {
		return nil, 0
	}
	return v.app.flows.withNumber(v.rows[v.list.Cursor].Proof.Flow), 0
}

func (v *problemsView) open() {
	if len(v.rows) == 0 {
		return
	}
	problem := v.rows[v.list.Cursor]
	if problem.Proof == nil && problem.Flows == 0 {
		v.app.tell("No flow shows it; its frames are ARP's.")
		return
	}
	proof, _ := v.selection()
	v.app.showFlowsOf(&model.Scope{
		Title:  problem.Cause.ID + " at " + problem.Server,
		Covers: problem.Covers,
		Start:  proof,
	})
}

func (v *problemsView) describe(bool) description {
	if len(v.rows) == 0 {
		return description{}
	}
	problem := v.rows[v.list.Cursor]
	nodes := detail.AppendDiagnosis(nil, &problem.Diagnosis, true)
	head := nodes[0]
	if problem.Proof != nil {
		nodes = detail.AppendPart(nodes, head, "in flow", fmt.Sprint(problem.Proof.Flow))
	}
	nodes = detail.AppendPart(nodes, head, "clients", clientList(problem))
	nodes = detail.AppendPart(nodes, head, "from", v.app.times.period(problem.Since, problem.End))
	nodes = detail.AppendPart(nodes, head, "filter", problem.Filter())
	nodes = detail.AppendList(nodes, "What the capture lacks", gapTexts(v.app.result.Report))
	return description{title: problem.Where(), nodes: nodes}
}

func clientList(problem *report.Problem) string {
	clients := strings.Join(problem.Clients, ", ")
	if problem.MoreClients {
		return clients + " and more"
	}
	return clients
}

func gapTexts(r *report.Report) []string {
	var texts []string
	for _, gap := range r.Gaps {
		texts = append(texts, gap.Text)
	}
	return texts
}

func problemLine(p *report.Problem) string {
	return fmt.Sprintf("%s %s, %s: %s. %s %s", p.Health, p.Cause.ID, p.Where(), p.Cause.Title, p.Text, p.Advice)
}

func (v *problemsView) rowText() string { return problemLine(v.rows[v.list.Cursor]) }

func (v *problemsView) searchable(*store.Reader) searchable {
	rows := v.rows
	return searchable{
		count:  len(rows),
		cursor: v.list.Cursor,
		text:   func(row int) string { return problemLine(rows[row]) + "\n" + clientList(rows[row]) },
		choose: func(row int) { v.list.Center(problemRow(v.rows, rows[row])) },
	}
}

func (v *problemsView) draw(c widget.Canvas, focused bool) {
	if len(v.rows) == 0 {
		return
	}
	titleWidth := len("PROBLEM")
	whereWidth := len("WHERE")
	for _, p := range v.rows {
		titleWidth = max(titleWidth, len(p.Cause.Title))
		whereWidth = max(whereWidth, cells.Width(p.Where()))
	}
	// On a narrow screen the clients give way to the problem's words.
	where := (*report.Problem).Where
	if len("degraded ")+titleWidth+1+whereWidth > widget.Inset(c).Width {
		where = serverAlone
		whereWidth = len("WHERE")
		for _, p := range v.rows {
			whereWidth = max(whereWidth, len(serverAlone(p)))
		}
	}
	columns := []widget.Column{
		{Title: "HEALTH", Width: len("degraded")},
		{Title: "PROBLEM", Width: titleWidth},
		{Title: "WHERE", Width: whereWidth},
		{Title: "FLOWS", Width: len("FLOWS"), Right: true, Spare: 1},
		{Title: "SUSPECT", Width: len("network"), Spare: 2},
		{Title: v.app.times.title("SINCE"), Width: len(time.DateTime), Spare: 3},
	}
	v.list.DrawTable(c, focused, columns, func(row int) []widget.Cell {
		p := v.rows[row]
		return []widget.Cell{
			healthCell(p.Health),
			plain(p.Cause.Title),
			plain(where(p)),
			plain(countIn(p.Flows, len("FLOWS"))),
			plain(p.Suspect.String()),
			faint(v.app.times.dateTime(p.Since)),
		}
	})
}

func serverAlone(p *report.Problem) string {
	withoutClients := *p
	withoutClients.Clients = nil
	return withoutClients.Where()
}

// status gives the report's first sentence.
func (v *problemsView) status() notice {
	if len(v.rows) == 0 {
		return notice{}
	}
	r := v.app.result.Report
	return notice{text: r.Headline(), tone: widget.HealthTone(r.Health())}
}
