package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

var setupCauses = []*record.Cause{
	connectRequest:      cause.SetupRefused,
	associationRequest:  cause.Association,
	securityNegotiation: cause.Security,
}

// closedOnLayer returns the layer whose connect request got a close in place of an answer.
func (c *Case) closedOnLayer() (index int, ok bool) {
	index, pending := c.pendingSetup()
	left, hasLeft := c.departure()
	return index, pending && hasLeft && left.by != c.Layers[index].Setup.By
}

// closedOnSetup: the server closes or resets the connection instead of answering a connect request.
func closedOnSetup(c *Case) {
	index, ok := c.closedOnLayer()
	if !ok || c.turnedAway() {
		return
	}
	setup := &c.Layers[index].Setup
	// RDP's negotiation rides in the CR, and tells more than it.
	for index+1 < len(c.Layers) && c.Layers[index+1].Setup.Asked == setup.Asked && c.Payload == "rdp" {
		index++
	}
	words := c.layers[index].setup(c)
	left, _ := c.departure()
	when := "right after " + words.request
	waited := left.at.Time - setup.Asked.Time
	if waited >= second {
		when = fmt.Sprintf("%s after %s, without an answer", span(waited), words.request)
	}
	advice := words.advice
	namesTSAP := index == 0 && c.Protocol == "cotp" && setup.Target != ""
	if namesTSAP && words.kind == connectRequest {
		advice += " If that is right, the server may have no free connection."
	}
	c.add(record.Diagnosis{
		Cause:  setupCauses[words.kind],
		Text:   fmt.Sprintf("The %v %s the connection %s.", left.by, left.verb, when),
		Advice: advice,
		Frames: frames(setup.Asked, left.at),
	})
}

// How long a request must have waited before its lack of an answer means anything.
const (
	// patienceOfSender holds if its sender has given up.
	patienceOfSender = 300 * millisecond
	// patienceOfCapture holds if it still waits.
	patienceOfCapture = 3 * second
	// patienceOfCall is for calls that still wait, which cross whole networks or ring a telephone.
	patienceOfCall = 10 * second
)

// unansweredSetup: a connect request gets nothing. If TCP took it to a program that should answer itself, that hangs.
func unansweredSetup(c *Case) {
	index, pending := c.pendingSetup()
	_, closedOn := c.closedOnLayer()
	if !pending || closedOn || c.TCP != nil && c.OneWay {
		return
	}
	setup := &c.Layers[index].Setup
	words := c.layers[index].setup(c)
	passedOn := words.kind == connectRequest && (c.Protocol != "cotp" || c.TCP == nil)
	waited := c.waitedSince(setup.Asked)
	_, gaveUp := c.departure()
	patience := patienceOfCapture
	switch {
	case gaveUp && index == 0:
		patience = 0
	case gaveUp:
		patience = patienceOfSender
	case passedOn && c.Provisional:
		patience = patienceOfCall
	}
	if waited < patience {
		return
	}

	left, _ := c.departure()
	d := record.Diagnosis{
		Cause:  cause.SetupUnanswered,
		Text:   fmt.Sprintf("%s got no answer in %s%s.", capital(words.request), span(waited), c.andGaveUp()),
		Advice: words.advice,
		Frames: frames(setup.Asked, left.at),
	}
	if waited < patienceOfSender {
		d.Suspect = suspect(setup.By)
		d.Text = fmt.Sprintf("The %v gave up on %s after only %s, before any answer came.", setup.By, words.request, span(waited))
		d.Advice = fmt.Sprintf("Check the %v's timeout and its log.", setup.By)
	} else if !passedOn && c.delivered(setup.By) {
		answerer := setup.By.Peer()
		d.Cause = cause.PeerHung
		d.Suspect = suspect(answerer)
		d.Text = fmt.Sprintf("The %v's TCP acknowledged %s, but its program gave no answer in %s.", answerer, words.request, span(waited))
		d.Advice = "Check whether that program hangs or has no free connection." + c.ifItRuns(words)
		d.Frames = append(d.Frames, c.TCP.Side[answerer].Heard.Frame)
	}
	c.add(d)
}

// ifItRuns gives the layer's advice as the second thing to try, unless the capture refutes it.
func (c *Case) ifItRuns(words setupWords) string {
	if words.advice == "" || c.History.Accepted {
		return ""
	}
	return " If it runs, " + lowered(words.advice)
}

func (c *Case) andGaveUp() string {
	left, ok := c.departure()
	if !ok {
		return ""
	}
	return fmt.Sprintf(", and the %v gave up", left.by)
}

// delivered reports whether TCP has acknowledged all that an end sent, and the capture lacks nothing of the answer.
func (c *Case) delivered(side record.Side) bool {
	if c.TCP == nil || c.OneWay || c.AnswerMissed {
		return false
	}
	return c.TCP.Side[side].Unacknowledged == 0 && c.TCP.Side[side.Peer()].Hole.Size == 0
}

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

// wrongProtocol: one end does not speak what the other does, or leaves out its framing.
func wrongProtocol(c *Case) {
	foreign := c.Foreign
	if foreign == nil || foreign.Mutual || c.Flow.PDUs[foreign.By] > foreign.PDUs {
		return
	}
	left, ended := c.departure()
	stalled := c.TCP != nil && c.TCP.Opened && !c.OneWay && c.Watched-foreign.At.Time >= patienceOfCapture && c.TCP.Side[foreign.By.Peer()].LastData <= foreign.At.Time
	if !ended && !stalled {
		return
	}

	text := fmt.Sprintf("The %v sent %s, with no %s around it", foreign.By, foreign.Description, foreign.Expected)
	if ended && left.at.Frame >= foreign.At.Frame {
		text += fmt.Sprintf(", and the %v %s the connection", left.by, left.verb)
	}
	d := record.Diagnosis{Cause: cause.WrongProtocol, Text: text + ".", Frames: frames(foreign.At, left.at)}
	switch {
	case foreign.By == record.Server && foreign.Protocol == "TLS":
		d.Advice = "This port wants TLS: turn it on at the client, or use the port without it."
	case foreign.By == record.Server:
		d.Advice = "Check the server's address and port: another service answers there."
	case strings.HasPrefix(foreign.Protocol, "S7"):
		d.Suspect = record.SuspectClient
		d.Advice = "Set the driver to ISO-on-TCP (RFC 1006), not plain TCP: S7 needs TPKT, COTP and a CR first."
	case foreign.Protocol == "TLS" && foreign.PDUs > 0:
		d.Suspect = record.SuspectClient
		d.Advice = "Send the TLS records inside TPKT and COTP, not straight on the socket."
	case foreign.Protocol == "TLS":
		d.Advice = "Turn TLS off at the client, or use the server's TLS port (3782 for IEC 61850)."
	}
	c.add(d)
}
