package html

import (
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Sizes in a ladder, in pixels.
const (
	ladderWidth  = 860
	clientX      = 190
	serverX      = 850
	headHeight   = 30
	rungHeight   = 26
	arrowOffset  = 20 // from the top of a rung
	labelLetters = 88
	// longPause is the least time between two rungs that gets a rung of its own.
	longPause = int64(5 * time.Second)
)

type ladderPicture struct {
	Client, Server                  string
	Width, Height, ClientX, ServerX int
	Rungs                           []rung
}

type rung struct {
	Y     int
	Class string // "pdu", "tcp", "finding" or "pause"
	Proof bool
	// Frame is 0 for a pause, which has no time and no arrow.
	Frame       uint64
	Time, Label string
	FromClient  bool
}

// HasArrow reports whether the rung is something that was sent.
func (r rung) HasArrow() bool { return r.Class == "pdu" || r.Class == "tcp" }

// MiddleX is where labels are centred.
func (l *ladderPicture) MiddleX() int { return (l.ClientX + l.ServerX) / 2 }

func (p *page) drawLadder(e *excerpt) *ladderPicture {
	if e == nil || len(e.rows) == 0 {
		return nil
	}
	l := &ladderPicture{
		Client:  string(output.AppendEndpoint(nil, e.ends, record.Client)),
		Server:  string(output.AppendEndpoint(nil, e.ends, record.Server)),
		Width:   ladderWidth,
		Height:  headHeight,
		ClientX: clientX,
		ServerX: serverX,
	}
	var previous ladder.Row
	for _, row := range e.rows {
		if previous.Frame != 0 && row.Frame != 0 && row.Time-previous.Time >= longPause {
			l.add(rung{Class: "pause", Label: cause.Span(row.Time-previous.Time) + " later"})
		}
		previous = row
		if row.Kind == ladder.Omitted {
			l.add(rung{Class: "pause", Label: "⋮"})
			continue
		}
		l.add(rung{
			Class:      classOf(row.Kind),
			Proof:      slices.Contains(e.proof, row.Frame),
			Frame:      row.Frame,
			Time:       p.format(row.Time, "15:04:05.000"),
			Label:      row.Fit(cells.UTF8, labelLetters),
			FromClient: row.From == record.Client,
		})
	}
	return l
}

func (l *ladderPicture) add(r rung) {
	r.Y = l.Height + arrowOffset
	l.Rungs = append(l.Rungs, r)
	l.Height += rungHeight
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
