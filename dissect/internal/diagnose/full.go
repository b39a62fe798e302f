package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// minLeaked is how many idle connections of one client are more than it can mean to have.
const minLeaked = 4

// noFreeConnection: the server closes before the request has reached it, or turns down what it has accepted.
func noFreeConnection(c *Case) {
	d := record.Diagnosis{Cause: cause.PeerFull, Suspect: record.SuspectServer}
	refusal := slices.IndexFunc(c.diagnoses, func(d record.Diagnosis) bool { return d.Cause == cause.SetupRefused })
	index, closedOn := c.closedOnLayer()
	switch {
	case c.turnedAway() && c.leftUnread():
		d.Text = "The server closed the connection as soon as it had accepted it, without reading the request"
		d.Frames = frames(c.First, c.Ending.At, c.Last)
	case c.turnedAway():
		d.Text = fmt.Sprintf("The server %s the connection as soon as it had accepted it, before any request had reached it", c.closeVerb())
		d.Frames = frames(c.First, c.Ending.At)
	case refusal >= 0 && c.History.Accepted && c.refusalNamesNoOtherFault():
		d.Text = strings.TrimSuffix(c.diagnoses[refusal].Text, ".") + ", although it accepted the same on another connection"
		d.Frames = slices.Clone(c.diagnoses[refusal].Frames)
	case closedOn && index > 0 && c.History.AcceptedLayers > index && c.Layers[index].Setup.Target != "":
		d.Text = fmt.Sprintf("The server closed the connection on %s, which it accepted on another connection", c.layers[index].setup(c).request)
		d.Frames = frames(c.Layers[index].Setup.Asked, c.Ending.At)
	default:
		return
	}

	client := c.Flow.Ends.Side[record.Client].Address
	admitted := c.History.Accepted || c.History.Worked || c.History.Open > 0
	switch {
	case c.History.Idle >= minLeaked:
		d.Cause = cause.PeerLeak
		d.Suspect = record.SuspectClient
		d.Text += fmt.Sprintf(". This client still holds %d other connections open, %d of them idle, so the server has no free one.", c.History.Open, c.History.Idle)
	case admitted:
		d.Text += ": it has no free connection."
		d.Advice = "Check how many connections the server allows, and who holds them."
	default:
		d.Text += fmt.Sprintf(": it has no free connection, or does not admit %s.", client)
	}
	c.add(d)
}

// refusalNamesNoOtherFault reports whether a lack of connections can be why the lowest layer said no.
// A call crosses a network that has its own reasons, which its Clear gives.
func (c *Case) refusalNamesNoOtherFault() bool {
	setup := &c.Layers[0].Setup
	if setup.Refused {
		transport, ok := c.layers[0].(cotpLayer)
		return ok && !transport.refusalNamesFault()
	}
	return setup.Pending()
}
