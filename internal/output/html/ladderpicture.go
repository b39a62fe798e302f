package html

import (
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

const (
	labelLetters = 200
	// longPause is the least time between two rungs that gets a rung of its own.
	longPause = int64(5 * time.Second)
)

type ladderPicture struct {
	Client, Server string
	Rungs          []rung
	// OnlyTCP is set if the PDUs could not be read again.
	OnlyTCP bool
}

type rung struct {
	Class string // "pdu", "tcp", "finding" or "pause"
	Proof bool
	// Frame is 0 for a pause, which has no time and no arrow.
	Frame       uint64
	Time, Label string
	From        record.Side
}

// HasArrow reports whether the rung is something that one end sent to the other.
func (r rung) HasArrow() bool { return r.Class == "pdu" || r.Class == "tcp" }

// FromClient is for the template, which cannot name a constant.
func (r rung) FromClient() bool { return r.From == record.Client }

// drawLadder returns nil if there is nothing to draw.
func (p *page) drawLadder(found *report.Problem, ladders *Ladders) *ladderPicture {
	l := &ladderPicture{Server: found.Server}
	if found.Proof != nil {
		l.Client = string(output.AppendEndpoint(nil, found.Proof, record.Client))
		l.Server = string(output.AppendEndpoint(nil, found.Proof, record.Server))
	}
	rows := ladders.rowsOf(found)
	if len(rows) == 0 {
		rows = tcpRows(found)
		l.OnlyTCP = true
	}
	if len(rows) == 0 {
		return nil
	}

	var previous ladder.Row
	for _, row := range rows {
		if row.Kind == ladder.Omitted {
			l.Rungs = append(l.Rungs, rung{Class: "pause", Label: "⋮"})
			previous = row
			continue
		}
		if previous.Frame != 0 && row.Time-previous.Time >= longPause {
			l.Rungs = append(l.Rungs, rung{Class: "pause", Label: cause.Span(row.Time-previous.Time) + " later"})
		}
		previous = row
		l.Rungs = append(l.Rungs, rung{
			Class: classOf(row.Kind),
			Proof: slices.Contains(found.Frames, row.Frame),
			Frame: row.Frame,
			Time:  time.Unix(0, row.Time).In(p.Zone).Format("15:04:05.000"),
			Label: cells.UTF8.Fit(row.Label, labelLetters),
			From:  row.From,
		})
	}
	return l
}

// tcpRows returns what the flow's record has kept of TCP, which is all there is of a live capture.
func tcpRows(found *report.Problem) []ladder.Row {
	kept := found.ProofTCP()
	var rows []ladder.Row
	for _, event := range ladder.TCPEvents(&record.Report{Controls: kept.Controls, Events: kept.Events}) {
		rows = append(rows, ladder.ControlRow(event))
	}
	return rows
}

func classOf(kind ladder.Kind) string {
	switch kind {
	case ladder.PDU:
		return "pdu"
	case ladder.Control:
		return "tcp"
	default:
		return "finding"
	}
}
