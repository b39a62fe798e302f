package tui

import (
	"strconv"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

type flowColumn struct {
	widget.Column
	shortTitle string
	key        model.Key
	unsorted   bool
	cell       func(*flowCell) widget.Cell
}

// The summary gets room for the words of any cause before the columns of less weight get any.
const (
	minSummaryWidth = 18
	causeWidth      = 44
)

// flowColumns returns the columns, as wide as the capture needs on a screen of some width.
func flowColumns(status store.Status, times times, screenWidth int) []flowColumn {
	const markWidth = 1 // of the arrow that shows the order
	numberWidth := max(len("FLOW")+markWidth, digits(status.LastFrame))
	clientWidth := max(len("CLIENT")+markWidth, status.EndWidth[record.Client])
	serverWidth := max(len("SERVER")+markWidth, status.EndWidth[record.Server])
	left := screenWidth - clientWidth - serverWidth - len("  RESPONSE  degraded ")
	summaryWidth := min(max(left, minSummaryWidth), causeWidth)
	return []flowColumn{
		{
			Column: widget.Column{Title: "FLOW", Width: numberWidth, Right: true, Spare: 3},
			key:    model.ByNumber, cell: (*flowCell).number,
		},
		{
			Column: widget.Column{Title: times.title("START"), Width: len(time.DateTime), Spare: 9},
			key:    model.ByStart, cell: (*flowCell).start,
		},
		{
			Column: widget.Column{Title: "DURATION", Width: spanWidth, Right: true, Spare: 8},
			key:    model.ByDuration, cell: (*flowCell).duration,
		},
		{
			Column: widget.Column{Title: "CLIENT", Width: clientWidth},
			key:    model.ByClient, cell: (*flowCell).client,
		},
		{
			Column: widget.Column{Title: "SERVER", Width: serverWidth},
			key:    model.ByServer, cell: (*flowCell).server,
		},
		{
			Column: widget.Column{Title: "PROTOCOL", Width: len("PROTOCOL") + markWidth, Stretch: 2, Spare: 2},
			key:    model.ByProtocol, cell: (*flowCell).protocol,
		},
		{
			Column: widget.Column{Title: "PDUS", Width: len("PDUS") + markWidth, Stretch: 2, Right: true, Spare: 4},
			key:    model.ByPDUs, cell: (*flowCell).pdus,
		},
		{
			Column: widget.Column{Title: "OCTETS", Width: len("OCTETS") + markWidth, Right: true, Spare: 10},
			key:    model.ByOctets, cell: (*flowCell).octets,
		},
		{
			Column:     widget.Column{Title: "ACTIVITY", Width: 5, Stretch: 11, Spare: 6},
			shortTitle: "ACT.", unsorted: true, cell: (*flowCell).traffic,
		},
		{
			Column: widget.Column{Title: "OUTCOME", Width: len("unanswered"), Spare: 7},
			key:    model.ByOutcome, cell: (*flowCell).outcome,
		},
		{
			Column:     widget.Column{Title: "FINDING", Width: len("WORST") + markWidth, Stretch: 2, Spare: 5},
			shortTitle: "WORST", key: model.ByFindings, cell: (*flowCell).worst,
		},
		{
			Column: widget.Column{Title: "RESPONSE", Width: len("RESPONSE") + markWidth, Right: true, Spare: 1},
			key:    model.ByResponse, cell: (*flowCell).response,
		},
		{
			Column: widget.Column{Title: "HEALTH", Width: len("degraded")},
			key:    model.ByHealth, cell: (*flowCell).health,
		},
		{
			Column:   widget.Column{Title: "SUMMARY", Width: summaryWidth, Stretch: 200},
			unsorted: true, cell: (*flowCell).summary,
		},
	}
}

// flowCell is one cell of the table: a flow, its record, and the room for the text.
type flowCell struct {
	*record.Record
	app   *app
	flow  *store.Flow
	state store.State
	width int
}

func (c *flowCell) number() widget.Cell { return faint(strconv.FormatUint(c.flow.Number, 10)) }

func (c *flowCell) start() widget.Cell {
	if c.flow.Pasted() {
		return widget.Cell{}
	}
	return faint(c.app.times.dateTime(c.Time))
}

func (c *flowCell) duration() widget.Cell { return plain(span(c.state.Duration)) }

func (c *flowCell) client() widget.Cell { return plain(endpoint(c.Ends, record.Client)) }

func (c *flowCell) server() widget.Cell { return plain(endpoint(c.Ends, record.Server)) }

func (c *flowCell) protocol() widget.Cell {
	withCarrier := output.AppendProtocol(nil, c.Report)
	if len(withCarrier) <= c.width || c.Report.Payload == "" {
		return plain(string(withCarrier))
	}
	return plain(c.Report.Payload)
}

func (c *flowCell) pdus() widget.Cell { return plain(countIn(c.state.PDUs, c.width)) }

func (c *flowCell) octets() widget.Cell { return plain(countIn(c.state.Octets, c.width)) }

// traffic draws the PDUs over the time of the whole capture, so that rows can be compared.
func (c *flowCell) traffic() widget.Cell {
	traffic := c.app.store.Traffic(c.flow)
	status := &c.app.result.Status
	amounts := traffic.Over(status.Start, status.Stop, max(c.width, 1))
	return widget.Cell{Text: c.app.sketch.Graph(amounts), Tone: widget.Client}
}

func (c *flowCell) outcome() widget.Cell { return plain(c.state.Outcome.String()) }

// worst gives the severity of the worst finding.
func (c *flowCell) worst() widget.Cell {
	if c.state.Findings == 0 {
		return widget.Cell{}
	}
	text := c.state.Worst.String()
	if len(text) > c.width {
		text = strings.TrimSuffix(text, "ing")
	}
	return widget.Cell{Text: text, Tone: widget.SeverityTone(c.state.Worst)}
}

func (c *flowCell) response() widget.Cell {
	if c.state.Response == 0 {
		return widget.Cell{}
	}
	return plain(roughSpan(c.state.Response))
}

func (c *flowCell) health() widget.Cell { return healthCell(c.state.Health) }

// summary names the cause of a flow's trouble, or else says what the flow did.
func (c *flowCell) summary() widget.Cell { return plain(flowSummary(c.Report)) }

func flowSummary(report *record.Report) string {
	if len(report.Diagnoses) > 0 {
		return report.Diagnoses[0].Cause.Title
	}
	return report.Verdict
}
