package diagnose

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	millisecond = int64(time.Millisecond)
	second      = int64(time.Second)
	minute      = int64(time.Minute)
)

// promptly is how soon a server that hangs up is turning the client away, not timing it out.
const promptly = 5 * second

// departure is the first sign, at any layer, that an end is leaving.
type departure struct {
	by record.Side
	at proto.Event
	// verb reads before "the connection".
	verb string
	// announced is set if a layer above TCP said so.
	announced bool
}

func (c *Case) departure() (first departure, ok bool) {
	if c.Ending.Closed {
		first = departure{by: c.Ending.By, at: c.Ending.At, verb: c.closeVerb()}
	}
	if c.Ending.Closed && c.TCP != nil && c.TCP.Close.PeerClosedFirst {
		first = departure{by: c.Ending.By.Peer(), at: c.Ending.At, verb: "closed"}
	}
	for i := range c.Layers {
		release := &c.Layers[i].Release
		earliest := !first.at.Happened() || release.At.Frame <= first.at.Frame
		if release.At.Happened() && earliest {
			first = departure{by: release.By, at: release.At, verb: "ended", announced: true}
		}
	}
	return first, first.at.Happened()
}

func (c *Case) closeVerb() string {
	if c.Ending.Reset {
		return "reset"
	}
	return "closed"
}

// waitedSince returns how long an event has gone without its answer, until an end left or the capture ended.
func (c *Case) waitedSince(asked proto.Event) int64 {
	left, ok := c.departure()
	if ok && left.at.Frame > asked.Frame {
		return left.at.Time - asked.Time
	}
	if ok {
		return 0
	}
	return c.Watched - asked.Time
}

// pendingSetup returns the index of the lowest layer whose connect request has no answer.
func (c *Case) pendingSetup() (index int, ok bool) {
	for i := range c.Layers {
		setup := &c.Layers[i].Setup
		if setup.Refused {
			return 0, false
		}
		if setup.Pending() && !c.AnswerMissed {
			return i, true
		}
	}
	return 0, false
}

// carried reports whether either end sent data.
func (c *Case) carried() bool {
	return c.TCP == nil || c.TCP.Side[record.Client].Segments+c.TCP.Side[record.Server].Segments > 0
}

// inHandshake reports whether TCP never came up.
func (c *Case) inHandshake() bool {
	return c.TCP != nil && !c.TCP.Established && !c.carried()
}

// turnedAway reports whether the server closed at once, before it had read or sent any data.
func (c *Case) turnedAway() bool {
	if c.TCP == nil || !c.Ending.Closed || c.Ending.By != record.Server || c.AnswerMissed || c.OneWay {
		return false
	}
	server := &c.TCP.Side[record.Server]
	accepted := server.SYNs.Count > 0
	atOnce := c.Ending.At.Time-server.SYNs.Last.Time < promptly
	clientClosedToo := c.TCP.Close.Crossed || c.TCP.Close.PeerClosedFirst
	tookNothing := c.TCP.Close.BeforeData || c.leftUnread()
	return accepted && atOnce && server.Segments == 0 && tookNothing && !clientClosedToo
}

// leftUnread reports whether the server's TCP took the client's data, and its program closed without reading it.
func (c *Case) leftUnread() bool {
	previous := c.TCP.Close.Previous
	acknowledgedFirst := !c.TCP.Close.AnswersPeer && previous.Time >= c.TCP.Side[record.Client].LastData
	return c.TCP.Close.Unread && acknowledgedFirst && c.TCP.Side[record.Client].Segments > 0
}

// setOutcome says how the connection ended, and who ended it.
func (c *Case) setOutcome(report *record.Report) {
	report.Ended = c.Ending.Closed
	report.ClosedBy = c.Ending.By
	if c.Outcome != record.Open {
		report.Ended = true
		report.ClosedBy = c.By
	}
	report.Outcome = c.outcome()
	if report.Outcome == record.Unanswered && c.RestUnread && !report.Ended && len(c.diagnoses) == 0 {
		report.Outcome = record.Open
	}
}

func (c *Case) outcome() record.Outcome {
	closedByServer := c.Ending.Closed && c.Ending.By == record.Server
	requested := c.Phase == proto.Requested && !c.AnswerMissed
	_, closedOn := c.closedOnLayer()
	synUnanswered := c.inHandshake() && c.TCP.Side[record.Server].SYNs.Count == 0
	answerLost := c.inHandshake() && c.has(cause.OneWay)
	switch {
	case closedOn || c.turnedAway():
		return record.Refused
	case c.Outcome != record.Open:
		return c.Outcome
	case synUnanswered && closedByServer:
		return record.Refused
	case synUnanswered || answerLost:
		return record.Unanswered
	case requested && closedByServer:
		return record.Refused
	case requested:
		return record.Unanswered
	case c.Ending.Reset:
		return record.Aborted
	case c.Ending.Closed:
		return record.Closed
	}
	return record.Open
}

// until says what ended the watch on a flow that nobody closed.
func (c *Case) until() string {
	switch {
	case c.Provisional:
		return "so far"
	case c.RestUnread:
		return "before reading stopped"
	case c.Stopped == reassembly.Replaced:
		return "before a new connection took its place"
	case c.Stopped == reassembly.Idle:
		return "before it fell silent"
	case c.Stopped == reassembly.Crowded:
		return "before too many other connections pushed it out"
	}
	return "before the capture ends"
}

// lastRequest names what came just before the end, for a sentence that goes on with it, or is empty.
func (c *Case) lastRequest() string {
	if index, ok := c.pendingSetup(); ok {
		return c.layers[index].setup(c).request
	}
	if c.Requests.Waiting > 0 {
		return requestName(&c.Requests.Newest)
	}
	return ""
}

func requestName(request *proto.Exchange) string {
	if request.Name == "" {
		return "a request"
	}
	return "the " + request.Name
}
