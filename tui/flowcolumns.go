package tui

import (
	"slices"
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
	text       func(*flowCell) (string, widget.Tone)
}

// flowColumns returns the columns, as wide as the capture needs.
func flowColumns(status store.Status) []flowColumn {
	return []flowColumn{
		{Column: widget.Column{Title: "FLOW", Width: max(4, digits(status.LastFrame)), Right: true, Spare: 4}, key: model.ByNumber, text: (*flowCell).number},
		{Column: widget.Column{Title: "START (UTC)", Width: len(time.DateTime), Spare: 7}, key: model.ByStart, text: (*flowCell).start},
		{Column: widget.Column{Title: "DURATION", Width: 10, Right: true, Spare: 5}, key: model.ByDuration, text: (*flowCell).duration},
		{Column: widget.Column{Title: "CLIENT", Width: max(7, status.EndWidth[record.Client])}, key: model.ByClient, text: (*flowCell).client},
		{Column: widget.Column{Title: "SERVER", Width: max(7, status.EndWidth[record.Server])}, key: model.ByServer, text: (*flowCell).server},
		{Column: widget.Column{Title: "PROTOCOL", Width: 8, Stretch: 3, Spare: 1}, key: model.ByProtocol, text: (*flowCell).protocol},
		{Column: widget.Column{Title: "PDUS", Width: 4, Stretch: 3, Right: true, Spare: 2}, key: model.ByPDUs, text: (*flowCell).pdus},
		{Column: widget.Column{Title: "OCTETS", Width: 6, Right: true, Spare: 6}, key: model.ByOctets, text: (*flowCell).octets},
		{Column: widget.Column{Title: "ACTIVITY", Width: 5, Stretch: 11, Spare: 3}, shortTitle: "ACT.", unsorted: true, text: (*flowCell).activity},
		{Column: widget.Column{Title: "OUTCOME", Width: len("unanswered")}, key: model.ByOutcome, text: (*flowCell).outcome},
		{Column: widget.Column{Title: "FINDING", Width: 5, Stretch: 27}, shortTitle: "WORST", key: model.ByFindings, text: (*flowCell).worst},
		{Column: widget.Column{Title: "VERDICT", Width: 24, Stretch: 200, Spare: 8}, unsorted: true, text: (*flowCell).verdict},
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

func (c *flowCell) number() (string, widget.Tone) {
	return strconv.FormatUint(c.flow.Number, 10), widget.Faint
}

func (c *flowCell) start() (string, widget.Tone) {
	if c.flow.Pasted() {
		return "", widget.Faint
	}
	return time.Unix(0, c.Time).UTC().Format(time.DateTime), widget.Faint
}

func (c *flowCell) duration() (string, widget.Tone) {
	return string(output.AppendDuration(nil, c.state.Duration)), widget.Plain
}

func (c *flowCell) client() (string, widget.Tone) {
	return endpoint(c.Ends, record.Client), widget.Plain
}

func (c *flowCell) server() (string, widget.Tone) {
	return endpoint(c.Ends, record.Server), widget.Plain
}

func (c *flowCell) protocol() (string, widget.Tone) {
	if both := output.AppendProtocol(nil, c.Report); len(both) <= c.width || c.Report.Payload == "" {
		return string(both), widget.Plain
	}
	return c.Report.Payload, widget.Plain
}

func (c *flowCell) pdus() (string, widget.Tone) { return countIn(c.state.PDUs, c.width), widget.Plain }

func (c *flowCell) octets() (string, widget.Tone) {
	return countIn(c.state.Octets, c.width), widget.Plain
}

// activity draws the PDUs over the time of the whole capture, so that rows can be compared.
func (c *flowCell) activity() (string, widget.Tone) {
	activity, status := c.app.store.Activity(c.flow), &c.app.result.Status
	return c.app.sketch.Graph(activity.Over(status.Start, status.Stop, max(c.width, 1))), widget.Client
}

func (c *flowCell) outcome() (string, widget.Tone) {
	return c.state.Outcome.String(), widget.OutcomeTone(c.state.Outcome)
}

// worst names the worst finding, as fully as there is room.
func (c *flowCell) worst() (string, widget.Tone) {
	if c.state.Findings == 0 {
		return "", widget.Plain
	}
	text := c.state.Worst.String()
	if len(text) > c.width {
		text = strings.TrimSuffix(text, "ing")
	}
	tallies := c.Report.Findings
	if at := slices.IndexFunc(tallies, func(t record.Tally) bool { return t.Worst == c.state.Worst }); at >= 0 && c.width >= 16 {
		text += " " + tallies[at].Rule.ID
	}
	return text, widget.SeverityTone(c.state.Worst)
}

func (c *flowCell) verdict() (string, widget.Tone) { return c.Report.Verdict, widget.Plain }
