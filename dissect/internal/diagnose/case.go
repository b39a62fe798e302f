// Package diagnose reads the facts of all layers of a flow, and says what is
// wrong with it: its outcome, its health, the ranked causes and the verdict.
package diagnose

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Case is all that is known of one flow.
type Case struct {
	proto.Status
	Flow *proto.Flow
	// TCP is nil for a flow without it.
	TCP *tcpfacts.Facts
	// Ending is the first FIN or RST.
	Ending proto.Ending
	// First and Last are the flow's own frames.
	First, Last proto.Event
	// Watched is the time, on the steady clock, up to which a frame of the flow would have been seen.
	Watched int64
	// Provisional is set while the flow goes on.
	Provisional bool
	// RestUnread is set if the capture goes on, but was not read to its end.
	RestUnread bool
	// OneWay is set if only one direction was captured.
	OneWay bool
	// Stopped says why the flow is no longer followed.
	Stopped reassembly.Cause
	// AnswerMissed is set if the client has acknowledged data that the capture lacks.
	AnswerMissed bool
	// ICMP is the latest error that quoted the connection, and Foreign the first
	// data that is not of the flow's protocol. Either may be nil.
	ICMP    *ICMP
	Foreign *Foreign
	// History is what the same two hosts did on their other connections.
	History History

	layers    []layer // as Status.Layers
	diagnoses []record.Diagnosis
}

// History is what two hosts did on their other connections.
type History struct {
	// Accepted reports whether the server has said yes to the Target of this flow's lowest set-up.
	Accepted bool
	// AcceptedLayers counts the layers, from the lowest up, of which that is true.
	AcceptedLayers int
	// Worked reports whether the server has carried out any request.
	Worked bool
	// Open counts the client's other connections to this port when this one was
	// closed, and Idle those of them that carried nothing any more.
	Open, Idle int
	// Replacement is the handshake of a new connection that worked while this one got no answers.
	Replacement proto.Event
	// OneWay is set if the client has sent data, and the server was never heard: its direction is not captured.
	OneWay bool
	// TTL is that of each side's frames.
	TTL [2]tcpfacts.TTLRange
}

// ICMP is an error that quotes a connection.
type ICMP struct {
	reassembly.ICMPError
	At proto.Event
	// Quoted is the end that sent what the error quotes.
	Quoted record.Side
}

// Foreign is data that stands where a header of the flow's protocol should.
type Foreign struct {
	// Protocol is what it looks like, or empty. Description always says something: "what looks like TLS".
	Protocol, Description string
	// Expected names the protocol that should be there.
	Expected string
	By       record.Side
	At       proto.Event
	// PDUs is how many its sender had sent before it.
	PDUs uint64
	// Mutual is set if the peer answered in the same protocol.
	Mutual bool
}

// NeedsHistory reports whether any rule could look at History, which takes time to gather.
func (c *Case) NeedsHistory() bool {
	_, pending := c.pendingSetup()
	client, server := &c.TCP.Side[record.Client], &c.TCP.Side[record.Server]
	repeats := client.Unanswered.Repeats.Count + server.Unanswered.Repeats.Count
	serverLeft := c.Ending.Closed && c.Ending.By == record.Server
	refused := c.Outcome == record.Refused || c.Requests.Failed > 0
	resetLacksTTL := c.Ending.Reset && server.TTL.High == 0
	return pending || refused || serverLeft || repeats > 0 || resetLacksTTL || !c.TCP.Established
}

// add adds a diagnosis, unless the flow has one of that cause. Health defaults to the
// cause's mildest, and Advice to the cause's own. Text and Advice are whole sentences.
func (c *Case) add(d record.Diagnosis) {
	if c.has(d.Cause) {
		return
	}
	d.Health = max(d.Health, d.Cause.Mildest)
	if d.Advice == "" {
		d.Advice = d.Cause.Advice
	}
	d.Frames = cause.Proof(d.Frames)
	c.diagnoses = append(c.diagnoses, d)
}

func (c *Case) has(sought *record.Cause) bool {
	return slices.ContainsFunc(c.diagnoses, func(d record.Diagnosis) bool { return d.Cause == sought })
}

// findings counts the flow's findings of one id.
func (c *Case) findings(id string) uint64 {
	for _, tally := range c.Flow.Findings {
		if tally.Rule.ID == id {
			return tally.Count
		}
	}
	return 0
}

// factsOf returns the facts of the highest layer of that type, if the flow has one.
func factsOf[T proto.Facts](c *Case) (facts T, ok bool) {
	for _, layer := range slices.Backward(c.Layers) {
		if facts, ok = layer.Own.(T); ok {
			return facts, true
		}
	}
	return facts, false
}

// suspect returns a side as a suspect.
func suspect(side record.Side) record.Suspect {
	if side == record.Client {
		return record.SuspectClient
	}
	return record.SuspectServer
}

// frames returns the frames of events, for a diagnosis. Those that did not happen are dropped later.
func frames(events ...proto.Event) []uint64 {
	numbers := make([]uint64, len(events))
	for i, event := range events {
		numbers[i] = event.Frame
	}
	return numbers
}
