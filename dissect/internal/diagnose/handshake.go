package diagnose

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/reassembly"
)

// synPatience is how long a SYN may go unanswered before TCP itself repeats it.
const synPatience = second

// portClosed: the SYN is reset.
func portClosed(c *Case) {
	syns := &c.TCP.Side[record.Client].SYNs
	accepted := c.TCP.Side[record.Server].SYNs.Count > 0
	if !c.inHandshake() || accepted || !c.Ending.Reset || c.Ending.By != record.Server {
		return
	}
	port := c.Flow.Ends.Side[record.Server].Port
	d := record.Diagnosis{
		Cause:   cause.PeerPortClosed,
		Suspect: record.SuspectServer,
		Text:    fmt.Sprintf("The server's host refused the TCP connection: nothing listens on port %d, or a firewall rejects it.", port),
		Frames:  frames(syns.First, c.Ending.At),
	}
	usual := c.History.TTL[record.Server]
	switch {
	case usual.Excludes(c.TCP.Close.TTL):
		d.Suspect = record.SuspectNetwork
		d.Text = fmt.Sprintf("The connection to port %d was refused with a reset of TTL %d, while the server's own frames have %d: a firewall on the path sent it.",
			port, c.TCP.Close.TTL, usual.High)
		d.Advice = "Allow the port on that firewall."
	case c.History.Worked || c.History.Open > 0:
		d.Text = fmt.Sprintf("The server's host refused the TCP connection to port %d, which worked at another time.", port)
		d.Advice = "Check whether the server program had stopped, or had no free connection."
	}
	c.add(d)
}

// noAnswer: the SYN gets nothing.
func noAnswer(c *Case) {
	syns := &c.TCP.Side[record.Client].SYNs
	answered := c.TCP.Side[record.Server].Heard.Happened() || c.Ending.Closed && c.Ending.By == record.Server
	if !c.inHandshake() || answered || syns.Count == 0 {
		return
	}
	waited := c.waitedSince(syns.First)
	// Only a flood of SYNs pushes one out before its time.
	overdue := syns.Count > 1 || waited >= synPatience || c.Stopped == reassembly.Crowded
	mayStillCome := c.Provisional && waited < 3*synPatience
	if !overdue || mayStillCome {
		return
	}
	text := "The TCP connection request (SYN) got no answer."
	switch {
	case syns.Count > 1:
		text = fmt.Sprintf("The TCP connection request (SYN) was sent %d times in %s, and got no answer.", syns.Count, span(syns.Lasted()))
	case c.History.OneWay:
		return // a SYN that is not repeated may have had an answer that the capture cannot see
	}
	d := record.Diagnosis{Cause: cause.NoAnswer, Text: text, Frames: syns.Frames()}
	if c.History.TTL[record.Server].High != 0 {
		d.Advice = "The address is right, since the host answered at another time: check its power and cable, a firewall, and whether it has a free connection."
	}
	c.add(d)
}

// oneWay: the SYN and the SYN-ACK both repeat, so the answers do not arrive.
func oneWay(c *Case) {
	syns := &c.TCP.Side[record.Client].SYNs
	answers := &c.TCP.Side[record.Server].SYNs
	bothRepeat := syns.Count > 1 && answers.Count > 1
	if !c.inHandshake() || !bothRepeat {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.OneWay,
		Suspect: record.SuspectNetwork,
		Text: fmt.Sprintf("The client sent its SYN %d times and the server answered %d times, but the client never got an answer: the way back is blocked.",
			syns.Count, answers.Count),
		Frames: slices.Concat(syns.Frames()[:3], answers.Frames()[:3], frames(syns.Last, answers.Last)),
	})
}

// halfOpen: the server repeats its SYN-ACK, and never gets what the client sends after its SYN.
func halfOpen(c *Case) {
	client, server := &c.TCP.Side[record.Client], &c.TCP.Side[record.Server]
	onlyAnswersSYN := server.SYNs.Count >= minRepeats && server.Heard == server.SYNs.Last
	if !onlyAnswersSYN || client.SYNs.Count != 1 || c.OneWay {
		return
	}
	d := record.Diagnosis{
		Cause:  cause.OneWay,
		Text:   fmt.Sprintf("The server answered the SYN %d times in %s", server.SYNs.Count, span(server.SYNs.Lasted())),
		Advice: "Look for a firewall that sees only one direction of this connection.",
		Frames: append(server.SYNs.Frames(), client.SYNs.First.Frame, client.Heard.Frame),
	}
	if c.TCP.Established {
		d.Text += ", as if the client's acknowledgement had never reached it."
		d.Advice += " If there is none, the server's queue of new connections is full."
	} else {
		d.Suspect = record.SuspectNetwork
		d.Text += ", and no acknowledgement came from the client."
	}
	c.add(d)
}
