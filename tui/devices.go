package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/tui/internal/detail"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// devicesView lists the hosts: the servers, slowest first, and then the clients.
type devicesView struct {
	viewBase
	rows []*report.Device
}

func (v *devicesView) update(result *model.Result) {
	row := 0
	if v.list.Cursor > 0 {
		row = deviceRow(result.Report.Devices, v.rows[v.list.Cursor].Address)
	}
	v.rows = result.Report.Devices
	v.list.Shift(len(v.rows), row)
}

func deviceRow(rows []*report.Device, address string) int {
	return slices.IndexFunc(rows, func(d *report.Device) bool { return d.Address == address })
}

func (*devicesView) selection() (*store.Flow, store.ID) { return nil, 0 }

func (v *devicesView) open() {
	if len(v.rows) == 0 {
		return
	}
	address := v.rows[v.list.Cursor].Address
	v.app.showFlowsOf(&model.Scope{Title: address, Covers: func(flow *record.Record) bool {
		ends := flow.Ends.Side
		return string(ends[record.Client].Address) == address || string(ends[record.Server].Address) == address
	}})
}

func (v *devicesView) describe(bool) description {
	if len(v.rows) == 0 {
		return description{}
	}
	d := v.rows[v.list.Cursor]
	whole := v.app.result.Report
	nodes := detail.AppendList(nil, "Problems", problemsOf(whole, d))
	nodes = detail.AppendList(nodes, "Changed on it", changesOn(whole, d, v.app.times))
	nodes = detail.AppendDevice(nodes, d.Address, d.Health, []detail.Fact{
		{Label: "name", Text: d.Name},
		{Label: "vendor", Text: d.Vendor},
		{Label: "model", Text: d.Model},
		{Label: "revision", Text: d.Revision},
		{Label: "role", Text: d.Role.String()},
		{Label: "payloads", Text: strings.Join(d.Payloads, ", ")},
		{Label: "load", Text: loadOf(d)},
		{Label: "response times", Text: timesOf(d)},
		{Label: "seen", Text: v.app.times.period(d.Start, d.End)},
	})
	return description{title: "Device " + d.Address, nodes: nodes}
}

func problemsOf(r *report.Report, d *report.Device) []string {
	var lines []string
	for _, p := range r.Problems {
		if p.Server == d.Address || slices.Contains(p.Clients, d.Address) {
			lines = append(lines, fmt.Sprintf("%s: %s (%s)", p.Health, p.Cause.Title, p.Where()))
		}
	}
	return lines
}

func changesOn(r *report.Report, d *report.Device, times times) []string {
	var lines []string
	for _, change := range r.Changes {
		if change.Server == d.Address {
			when := fmt.Sprintf("%s, frame %d", times.zoned(change.Time), change.Frame)
			lines = append(lines, when+": "+change.Client+" "+change.Phrase(len(change.Objects)))
		}
	}
	return lines
}

func loadOf(d *report.Device) string {
	return strings.Join([]string{
		counted(d.Flows, "flow"),
		counted(d.Requests, "request"),
		counted(d.Errors, "error"),
		counted(d.Changes, "change"),
	}, ", ")
}

// responseTimes words a device's median, 95th percentile and worst; all are empty if nothing was answered.
func responseTimes(d *report.Device) (median, p95, worst string) {
	times := d.Times()
	if times.Count == 0 {
		return "", "", ""
	}
	return roughSpan(times.Percentile(50)), roughSpan(times.Percentile(95)), roughSpan(times.Longest)
}

func timesOf(d *report.Device) string {
	median, p95, worst := responseTimes(d)
	if median == "" {
		return ""
	}
	text := fmt.Sprintf("median %s, 95th percentile %s, worst %s", median, p95, worst)
	if !d.Answers() {
		return text + " (of its servers)"
	}
	return text
}

func deviceLine(d *report.Device) string {
	parts := []string{d.Address, d.Role.String(), d.Description(), strings.Join(d.Payloads, ", "), loadOf(d), timesOf(d)}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

func (v *devicesView) rowText() string { return deviceLine(v.rows[v.list.Cursor]) }

func (v *devicesView) searchable(*store.Reader) searchable {
	rows := v.rows
	return searchable{
		count:  len(rows),
		cursor: v.list.Cursor,
		text:   func(row int) string { return deviceLine(rows[row]) },
		choose: func(row int) { v.list.Center(deviceRow(v.rows, rows[row].Address)) },
	}
}

func (v *devicesView) draw(c widget.Canvas, focused bool) {
	const countWidth, timeWidth = 6, 7
	addressWidth := len("ADDRESS")
	for _, d := range v.rows {
		addressWidth = max(addressWidth, len(d.Address))
	}
	columns := []widget.Column{
		{Title: "ADDRESS", Width: addressWidth},
		{Title: "ROLE", Width: len("client")},
		{Title: "HEALTH", Width: len("degraded")},
		{Title: "PAYLOADS", Width: len("PAYLOADS"), Stretch: 4, Spare: 5},
		{Title: "FLOWS", Width: len("FLOWS"), Right: true, Spare: 4},
		{Title: "REQUESTS", Width: len("REQUESTS"), Right: true, Spare: 2},
		{Title: "ERRORS", Width: countWidth, Right: true, Spare: 1},
		{Title: "CHANGES", Width: len("CHANGES"), Right: true, Spare: 6},
		{Title: "MEDIAN", Width: timeWidth, Right: true},
		{Title: "P95", Width: timeWidth, Right: true, Spare: 7},
		{Title: "WORST", Width: timeWidth, Right: true, Spare: 3},
		{Title: "IT SAYS", Width: 14, Stretch: 100},
	}
	v.list.DrawTable(c, focused, columns, func(row int) []widget.Cell {
		d := v.rows[row]
		median, p95, worst := responseTimes(d)
		timeCell := plain
		if !d.Answers() {
			timeCell = func(string) widget.Cell { return widget.Cell{} } // a client's are those of its servers
		}
		return []widget.Cell{
			plain(d.Address),
			plain(d.Role.String()),
			healthCell(d.Health),
			plain(strings.Join(d.Payloads, ",")),
			plain(countIn(d.Flows, len("FLOWS"))),
			plain(countIn(d.Requests, countWidth)),
			plain(countIn(d.Errors, countWidth)),
			plain(countIn(d.Changes, countWidth)),
			timeCell(median),
			timeCell(p95),
			timeCell(worst),
			plain(d.Description()),
		}
	})
}
