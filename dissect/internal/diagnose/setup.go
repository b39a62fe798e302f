package diagnose

import (
	"fmt"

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
	answerUnseen := c.TCP != nil && c.OneWay
	if !pending || closedOn || answerUnseen {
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
