package dissect

import (
	"cmp"
	"fmt"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// evidence is all that a verdict rests on: the protocol's view, and what TCP did.
type evidence struct {
	proto.Status
	ending      proto.Ending
	cause       reassembly.Cause
	provisional bool

	tcp          bool
	established  bool // the SYN was accepted
	carried      bool // there was data
	answerMissed bool // the client acknowledged data that the capture lacks
	oneWay       bool // only one direction was captured
	frames       uint64
	lasted       int64
	port         uint16
	stranger     string
}

// promptly is how soon a server that hangs up is turning the client away, not timing it out.
const promptly = int64(5 * time.Second)

// judge sets the outcome, who closed, and the verdict.
func (e *evidence) judge(report *record.Report) {
	report.Ended, report.ClosedBy = e.ending.Closed, e.ending.By
	switch {
	case e.Outcome != record.Open:
		report.Ended, report.ClosedBy = true, e.By
		report.Outcome, report.Verdict = e.Outcome, e.Verdict
	case e.tcp && !e.established && !e.carried:
		report.Outcome, report.Verdict = e.judgeSYN()
	case e.Phase == proto.Requested && !e.answerMissed:
		report.Outcome, report.Verdict = e.judgeRequest()
	case e.tcp && !e.carried && !e.answerMissed && !e.oneWay && e.Phase == proto.Silent:
		report.Outcome, report.Verdict = e.judgeEmpty()
	default:
		report.Outcome, report.Verdict = e.judgeConversation()
	}
}

func (e *evidence) judgeSYN() (record.Outcome, string) {
	const advice = "check the address, the route and any firewall"
	switch {
	case e.ending.Closed && e.ending.By == record.Server:
		return record.Refused, fmt.Sprintf("The server's host refused the TCP connection: nothing listens on port %d, or a firewall rejects it.", e.port)
	case e.ending.Closed:
		return record.Unanswered, proto.Sentence("The client gave up on its TCP connection request, which got no answer", advice)
	case e.frames > 1:
		return record.Unanswered, proto.Sentence(fmt.Sprintf("The TCP connection request was seen %d times, and no answer", e.frames), advice)
	}
	return record.Unanswered, proto.Sentence("No answer to the TCP connection request was seen", advice)
}

func (e *evidence) judgeRequest() (record.Outcome, string) {
	request := cmp.Or(e.Request, "the connect request")
	switch {
	case e.ending.Closed && e.ending.By == record.Server:
		when := "right after"
		if e.lasted >= promptly {
			when = "without answering"
		}
		return record.Refused, proto.Sentence(fmt.Sprintf("The server %s the connection %s %s", e.verb(), when, request), e.Advice)
	case e.oneWay && e.tcp:
		return record.Unanswered, fmt.Sprintf("No answer to %s was seen, but only one direction was captured.", request)
	case e.ending.Closed:
		return record.Unanswered, proto.Sentence(fmt.Sprintf("The client gave up on %s, which got no answer", request), e.Advice)
	}
	return record.Unanswered, proto.Sentence(fmt.Sprintf("No answer to %s was seen %s", request, e.until()), e.Advice)
}

// judgeEmpty covers a TCP connection on which nothing was sent.
func (e *evidence) judgeEmpty() (record.Outcome, string) {
	switch {
	case !e.ending.Closed:
		return record.Open, fmt.Sprintf("TCP connected, but nothing was sent %s.", e.until())
	case e.ending.By == record.Client:
		return e.closedOrAborted(), fmt.Sprintf("The client connected and %s the connection with nothing sent, as port scans and health checks do.", e.verb())
	case e.lasted < promptly:
		return record.Refused, fmt.Sprintf(
			"The server %s the connection before the client had sent anything: check whether it allows this client and has a free connection.", e.verb())
	}
	return e.closedOrAborted(), fmt.Sprintf("The client connected but sent nothing, and the server %s the connection.", e.verb())
}

func (e *evidence) judgeConversation() (record.Outcome, string) {
	opening := "Connected"
	switch {
	case e.stranger != "":
		opening = "It carries " + e.stranger
	case e.Phase == proto.Silent && e.Protocol == "":
		opening = "TCP connected, but no PDU was captured"
	case e.Phase == proto.Silent:
		opening = "Data was exchanged"
	case e.Request != "" && e.Phase != proto.Connected:
		opening = "The answer to its request is not in the capture"
	case e.Phase != proto.Connected:
		opening = "Its set-up is not in the capture"
	}
	if e.oneWay && e.tcp {
		opening += ", and only one direction was captured"
	}
	switch {
	case e.ending.Reset:
		return record.Aborted, fmt.Sprintf("%s; the %v broke it off with a TCP reset.", opening, e.ending.By)
	case e.ending.Closed:
		return record.Closed, fmt.Sprintf("%s; the %v closed it in good order.", opening, e.ending.By)
	case e.provisional:
		return record.Open, opening + "; it is still open."
	case e.cause == reassembly.CaptureEnded:
		return record.Open, opening + "; it is still open when the capture ends."
	}
	return record.Open, fmt.Sprintf("%s; no close was seen %s.", opening, e.until())
}

func (e *evidence) verb() string {
	if e.ending.Reset {
		return "reset"
	}
	return "closed"
}

func (e *evidence) closedOrAborted() record.Outcome {
	if e.ending.Reset {
		return record.Aborted
	}
	return record.Closed
}

// until says what ended the observation of a flow that nobody closed.
func (e *evidence) until() string {
	switch {
	case e.provisional:
		return "so far"
	case e.cause == reassembly.Replaced:
		return "before a new connection took its place"
	case e.cause == reassembly.Idle:
		return "before it fell silent"
	case e.cause == reassembly.Crowded:
		return "before too many other connections pushed it out"
	}
	return "before the capture ends"
}
