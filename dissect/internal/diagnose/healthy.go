package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/reassembly"
)

// healthyVerdict says what a flow with no diagnosis did, what it changed, and how it ended.
func (c *Case) healthyVerdict(outcome record.Outcome) string {
	stillAsking := outcome == record.Open && c.Phase == proto.Requested && !c.AnswerMissed
	if outcome == record.Unanswered || stillAsking || c.inHandshake() {
		return c.undecided()
	}
	sentences := []string{c.work(), c.changes(), c.howItEnded()}
	sentences = slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" })
	return strings.Join(sentences, " ")
}

// undecided words a request whose answer the capture could not have shown.
func (c *Case) undecided() string {
	request := "the TCP connection request"
	if index, ok := c.pendingSetup(); ok {
		request = c.layers[index].setup(c).request
	}
	switch {
	case c.inHandshake() && c.TCP.Side[record.Server].SYNs.Count > 0 && c.Ending.Closed:
		return fmt.Sprintf("The server accepted the TCP connection and the %v %s it at once, as port scans do.", c.Ending.By, c.closeVerb())
	case c.inHandshake() && c.TCP.Side[record.Server].SYNs.Count > 0:
		return fmt.Sprintf("The server accepted the TCP connection, and nothing more was seen %s.", c.until())
	case c.OneWay && !c.inHandshake(), c.History.OneWay:
		return fmt.Sprintf("Only one direction was captured, so the trace cannot tell whether %s was answered.", request)
	}
	return fmt.Sprintf("No answer to %s was seen %s, but none was due yet: the trace cannot tell.", request, c.until())
}

func (c *Case) work() string {
	lasted := span(c.Last.Time - c.First.Time)
	for _, layer := range slices.Backward(c.layers) {
		story := layer.story(c)
		if story != "" {
			return fmt.Sprintf("%s in %s%s.", capital(story), lasted, c.answersInWords())
		}
	}
	pdus := c.Flow.PDUs[record.Client] + c.Flow.PDUs[record.Server]
	unreadData := c.TCP != nil && c.carried() && c.keepAlives() == 0
	switch {
	case c.Foreign != nil && pdus == 0:
		return fmt.Sprintf("It carries %s, not %s.", c.Foreign.Description, c.Foreign.Expected)
	case pdus > 0:
		return fmt.Sprintf("%s in %s.", counted(pdus, "PDU", "PDUs"), lasted)
	case c.TCP == nil || unreadData || c.AnswerMissed:
		return "TCP is connected, but no PDU was captured."
	case c.keepAlives() > 0:
		return fmt.Sprintf("Idle for %s, with %s.", lasted, counted(c.keepAlives(), "keep-alive", "keep-alives"))
	case c.TCP.Opened && c.Ending.Closed && c.Ending.By == record.Client:
		return "The client connected and sent nothing, as port scans and health checks do."
	}
	return fmt.Sprintf("TCP is connected, but nothing was sent in %s.", lasted)
}

func (c *Case) keepAlives() int {
	return c.TCP.Side[record.Client].KeepAlives + c.TCP.Side[record.Server].KeepAlives
}

func (c *Case) answersInWords() string {
	requests := &c.Requests
	switch {
	case requests.Answered == 0:
		return ""
	case requests.Count == 1:
		return ", answered in " + span(requests.Median)
	case requests.Answered == requests.Count:
		return ", all answered, median " + span(requests.Median)
	}
	return ", median answer " + span(requests.Median)
}

// changes names what the flow changed, the rarest actions first, since a stop matters more than a write.
func (c *Case) changes() string {
	const maxActions, maxObjects = 4, 3
	if c.Flow.Activity == nil {
		return ""
	}
	var phrases []string
	for _, action := range activity.ByAction(c.Flow.Activity.Changes) {
		// Plain writes are in the story, and have names only for the report.
		if action.Name != activity.Wrote {
			phrases = append(phrases, action.Phrase(maxObjects))
		}
	}
	if len(phrases) > maxActions+1 {
		rest := fmt.Sprintf("made %d other kinds of change", len(phrases)-maxActions)
		phrases = append(phrases[:maxActions], rest)
	}
	if len(phrases) == 0 {
		return ""
	}
	return "It " + listed(phrases) + "."
}

// finalSilence tells of a connection that was busy, and then carried nothing up to the end.
// Seen from the server, a client that has lost its cable looks just so.
func (c *Case) finalSilence() string {
	const least, usualPauses = 10 * second, 10
	if c.TCP == nil || c.Requests.Answered < minPolls {
		return ""
	}
	silence := c.Watched - c.Last.Time
	if silence < max(least, usualPauses*c.TCP.LongestSilence) {
		return ""
	}
	return fmt.Sprintf(", but nothing has passed for %s", span(silence))
}

func (c *Case) howItEnded() string {
	var sentence string
	left, ok := c.departure()
	switch {
	case ok && left.verb == "reset":
		sentence = fmt.Sprintf("The %v ended it with a reset", left.by)
	case ok:
		sentence = fmt.Sprintf("The %v closed it", left.by)
	case c.Outcome != record.Open:
		sentence = fmt.Sprintf("The %v closed it", c.By)
	case c.Phase == proto.Silent && c.TCP == nil:
		return ""
	case c.Provisional:
		sentence = "It is still open"
	case c.RestUnread:
		sentence = "It was still open when reading stopped"
	case c.Stopped == reassembly.CaptureEnded:
		sentence = "It is still open when the capture ends" + c.finalSilence()
	default:
		sentence = "No close was seen " + c.until()
	}
	if c.OneWay && c.TCP != nil {
		sentence += "; only one direction was captured"
	}
	return sentence + "."
}
