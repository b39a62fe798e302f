package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7plus"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

func s7Wording(facts proto.Facts) layer {
	switch own := facts.(type) {
	case *s7.Facts:
		return s7Layer{own}
	case *s7plus.Facts:
		return s7PlusLayer{own}
	default:
		return nil
	}
}

type s7Layer struct{ *s7.Facts }

func (s7Layer) setup(c *Case) setupWords {
	advice := "Check that the server is a CPU that speaks S7, then rack, slot and connection type (PG, OP or basic)."
	if c.History.AcceptedLayers == len(c.Layers) {
		advice = "The server has accepted the same on another connection, so check how many connections it allows."
	}
	return setupWords{request: "the S7 set-up", advice: advice, kind: associationRequest}
}

func (l s7Layer) story(c *Case) string {
	story := c.storyOfAccess(l.Reads, l.Writes)
	if story == "" && c.layerFacts(l.Facts).Setup.Accepted() {
		return "an S7 set-up and no request"
	}
	return story
}

func (l s7Layer) diagnose(c *Case) {
	l.setupRefused(c)
	l.otherProtocolAnswers(c)
	l.closedForWantOfSetup(c)
	l.tooLarge(c)
	l.tooLargeToAnswer(c)
	l.missingFill(c)
	l.refReused(c)
	l.tooManyJobs(c)
}

// setupRefused: the S7 set-up gets an error.
func (l s7Layer) setupRefused(c *Case) {
	setup := &c.layerFacts(l.Facts).Setup
	if !setup.Refused {
		return
	}
	advice := "Check rack, slot and connection type (PG, OP or basic), and that the CPU permits access from other stations."
	switch {
	case s7.LacksResources(l.SetupError) || c.History.AcceptedLayers == len(c.Layers):
		advice = "Check how many connections the CPU allows, and who holds them."
	case l.SetupError == s7.NotServed:
		advice = "On an S7-1200 or S7-1500, permit PUT/GET access; on others, check rack and slot."
	case l.SetupError == s7.WrongFrame:
		advice = "Ask for a PDU size of 240 and one parallel job, which every CPU allows."
	}
	c.add(record.Diagnosis{
		Cause:  cause.Association,
		Text:   fmt.Sprintf("The %v refused the S7 set-up (%s).", setup.By.Peer(), l.SetupReason),
		Advice: advice,
		Frames: frames(setup.Asked, setup.Answered),
	})
}

// otherProtocolAnswers: the S7 set-up is answered with something that is no S7.
func (l s7Layer) otherProtocolAnswers(c *Case) {
	setup := &c.layerFacts(l.Facts).Setup
	top := c.Layers[len(c.Layers)-1].Own
	if !setup.Asked.Happened() || setup.Answered.Happened() || c.Requests.Answered > 0 {
		return
	}
	what := "data that is no S7"
	if top != proto.Facts(l.Facts) {
		what = top.Layer()
	} else if !l.ForeignAnswer.Happened() {
		return
	}
	c.add(record.Diagnosis{
		Cause:  cause.WrongProtocol,
		Text:   fmt.Sprintf("The %v answered the S7 set-up with %s, so it does not speak S7.", setup.By.Peer(), what),
		Advice: "Check the server's address, and the driver that the client is set to.",
		Frames: frames(setup.Asked, l.ForeignAnswer, c.Ending.At),
	})
}

const s7SendSetup = "Have the client send the S7 set-up (setup communication) after the CC."

// skippedSetup reports whether the capture shows for sure that the client went from the CC straight to its requests.
func (l s7Layer) skippedSetup(c *Case) bool {
	own := &c.layerFacts(l.Facts).Setup
	transport := &c.Layers[0].Setup
	allSeen := transport.Asked.Happened() && transport.Accepted() && c.findings("tcp.gap") == 0 && !c.AnswerMissed
	const connectRequests = 1
	onlyRequests := c.Flow.PDUs[record.Client] == connectRequests+c.Requests.Count
	return allSeen && onlyRequests && !own.Asked.Happened() && !own.Answered.Happened()
}

// closedForWantOfSetup: the server hangs up on the first request of a client that has skipped the S7 set-up.
func (l s7Layer) closedForWantOfSetup(c *Case) {
	request := &c.Requests.Oldest
	left, ok := c.departure()
	hungUp := ok && left.by == record.Server && c.Requests.Waiting > 0 && left.at.Frame > request.Asked.Frame
	if !hungUp || c.Requests.Answered > 0 || !l.skippedSetup(c) {
		return
	}
	c.add(record.Diagnosis{
		Cause:  cause.PeerHungUp,
		Text:   fmt.Sprintf("The server %s the connection on %s, which came with no S7 set-up before it.", left.verb, requestName(request)),
		Advice: s7SendSetup + " If that is not it, check whether the server supports that request.",
		Frames: frames(c.Layers[0].Setup.Answered, request.Asked, left.at),
	})
}

// healthOfAccess is the health of a flow in which some reads or writes cannot work.
func (l s7Layer) healthOfAccess(c *Case, failures uint64) record.Health {
	if l.Reads+l.Writes == 0 && failures > 0 {
		return record.Failed
	}
	return c.healthWithFailures()
}

// What a PDU needs besides the value of one item, and what a request needs to name its items.
const (
	s7ReadOverhead    = 18
	s7WriteOverhead   = 28
	s7RequestOverhead = 12
	s7ItemSize        = 12
)

func (l s7Layer) adviceOnSize() string {
	if l.PDUSize <= s7WriteOverhead {
		return "Ask for less in each request: every CPU allows a PDU of 240 octets."
	}
	return fmt.Sprintf("Split the request: such a PDU holds at most %d octets of a read, %d of a write, or %d items.",
		l.PDUSize-s7ReadOverhead, l.PDUSize-s7WriteOverhead, (l.PDUSize-s7RequestOverhead)/s7ItemSize)
}

// tooLarge: a request fails because it, or its answer, cannot fit the PDU size.
func (l s7Layer) tooLarge(c *Case) {
	incident := &l.TooLarge
	if incident.Count == 0 {
		return
	}
	limit := fmt.Sprintf("but only %d were agreed", l.PDUSize)
	if l.PDUSize == 0 {
		limit = "more than the CPU takes (the set-up was not captured)"
	}
	c.add(record.Diagnosis{
		Cause:   cause.TooLarge,
		Health:  l.healthOfAccess(c, incident.Count),
		Suspect: record.SuspectClient,
		Text: fmt.Sprintf("The %s needs a PDU of %d octets, %s. %s failed that way (%s).",
			incident.Request, incident.Number, limit, c.shareOfRequests(incident.Count), incident.Reason),
		Advice: l.adviceOnSize(),
		Frames: frames(c.layerFacts(l.Facts).Setup.Answered, incident.Asked, incident.Answered, incident.Last),
	})
}

// serverGaveUpOn words how the server left a request without an answer, or is empty if it has not.
func (c *Case) serverGaveUpOn(request *proto.Exchange) string {
	left, ok := c.departure()
	switch {
	case c.Requests.Waiting == 0:
		return ""
	case ok && left.by != request.By && left.at.Frame > request.Asked.Frame:
		return fmt.Sprintf("the %v %s the connection", left.by, left.verb)
	case c.overdue() && c.delivered(request.By):
		return "no answer came in " + span(c.waitedSince(request.Asked))
	default:
		return ""
	}
}

// class0HeaderSize is what a DT needs besides its data.
const class0HeaderSize = 3

// tooLargeToAnswer: the server hangs up on, or ignores, the first request that outgrows the PDU size or the TPDU size.
func (l s7Layer) tooLargeToAnswer(c *Case) {
	request := &c.Requests.Newest
	outcome := c.serverGaveUpOn(request)
	if outcome == "" || l.WaitingPDU <= l.LargestPDU {
		return
	}
	d := record.Diagnosis{
		Health: record.Failed,
		Frames: frames(c.layerFacts(l.Facts).Setup.Answered, request.Asked, c.Ending.At),
	}
	needs := fmt.Sprintf("%s needs a PDU of %d octets", capital(requestName(request)), l.WaitingPDU)
	transport, ok := factsOf[*cotp.Facts](c)
	outgrowsTPDU := func(size int) bool { return ok && transport.TPDUSize > 0 && size+class0HeaderSize > transport.TPDUSize }
	switch {
	case l.PDUSize > 0 && l.WaitingPDU > l.PDUSize:
		d.Cause = cause.TooLarge
		d.Suspect = record.SuspectClient
		d.Text = fmt.Sprintf("%s, but only %d were agreed, and %s.", needs, l.PDUSize, outcome)
		d.Advice = l.adviceOnSize()
	case outgrowsTPDU(l.WaitingPDU) && !outgrowsTPDU(l.LargestPDU):
		d.Cause = cause.Mismatch
		d.Text = fmt.Sprintf("%s, the first that does not fit one TPDU of %d, and %s.", needs, transport.TPDUSize, outcome)
		if l.PDUSize > 0 {
			d.Text += fmt.Sprintf(" S7 had agreed on PDUs of %d octets, more than a TPDU holds.", l.PDUSize)
		}
		d.Advice = "Have the client's CR ask for a TPDU size of 1024, or lower its PDU size."
	default:
		return
	}
	c.add(d)
}

// missingFill: a write fails because a value of odd length is not followed by a fill octet.
func (l s7Layer) missingFill(c *Case) {
	incident := &l.MissingFill
	if incident.Count == 0 {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.Violation,
		Health:  l.healthOfAccess(c, incident.Count),
		Suspect: record.SuspectClient,
		Text: fmt.Sprintf("The %s lacks the fill octet that must follow a value of odd length. %s failed that way (%s).",
			incident.Request, c.shareOfRequests(incident.Count), incident.Reason),
		Advice: "Update the client's S7 driver, or write one item at a time.",
		Frames: frames(incident.Asked, incident.Answered, incident.Last),
	})
}

// refReused: two jobs wait under one PDU reference, and trouble follows. Some
// drivers use one reference for all jobs, and match answers by their order.
func (l s7Layer) refReused(c *Case) {
	const seldom = 3
	incident := &l.RefReused
	answeredSince := c.Requests.Latest.Answered.Frame > incident.Last.Frame
	if incident.Count == 0 || !answeredSince {
		return
	}
	left, ok := c.departure()
	nothingAfter := c.Requests.Latest.Asked.Frame <= incident.Last.Frame
	d := record.Diagnosis{
		Cause:   cause.Violation,
		Suspect: record.SuspectClient,
		Text: fmt.Sprintf("The %s has the same PDU reference (%d) as a job that still waited, so their answers can be mixed up.",
			incident.Request, incident.Number),
		Advice: "Let only one thread of the client use the connection at a time.",
		Frames: frames(incident.Asked, incident.Last, left.at),
	}
	switch {
	case ok && nothingAfter && incident.Count <= seldom:
		d.Health = record.Failed
		d.Text += fmt.Sprintf(" The %v %s the connection %s later.", left.by, left.verb, span(left.at.Time-incident.Last.Time))
	case c.Requests.Skipped == 0:
		return
	}
	c.add(d)
}

func (l s7Layer) adviceOnJobs() string {
	return fmt.Sprintf("Limit the client to %s at a time, or give each of its threads a connection.", counted(l.MaxJobs, "job", "jobs"))
}

// tooManyJobs: the client sends more jobs at once than were agreed, and the server hangs up or leaves some out.
func (l s7Layer) tooManyJobs(c *Case) {
	incident := &l.TooManyJobs
	if incident.Count == 0 {
		return
	}
	d := record.Diagnosis{
		Cause:   cause.Violation,
		Suspect: record.SuspectClient,
		Advice:  l.adviceOnJobs(),
		Frames:  frames(c.layerFacts(l.Facts).Setup.Answered, incident.Asked, incident.Last),
	}
	// Jobs also pile up at a server that has stopped, and where excess jobs have long been served they do no harm.
	const burstTime, tolerated = 100 * millisecond, 10
	oldest := &c.Requests.Oldest
	inBurst := oldest.Asked.Frame <= incident.Last.Frame && incident.Last.Time-oldest.Asked.Time < burstTime
	isNew := incident.Count < uint64(tolerated+incident.Number)
	stillAnswers := c.Requests.Latest.Answered.Frame > incident.Last.Frame
	closedAtOnce := c.Ending.Closed && c.Ending.By != oldest.By && c.Ending.At.Time-incident.Last.Time < burstTime
	wasAlive := stillAnswers || closedAtOnce
	outcome := c.serverGaveUpOn(oldest)
	switch {
	case outcome != "" && inBurst && isNew && wasAlive:
		d.Health = record.Failed
		d.Frames = append(d.Frames, c.Ending.At.Frame)
	case c.Requests.Skipped > 0 && c.Requests.Latest.Asked.Frame > incident.Asked.Frame:
		outcome = counted(c.Requests.Skipped, "request", "requests") + " got no answer"
	default:
		return
	}
	d.Text = fmt.Sprintf("The client had %d jobs waiting at once, but the S7 set-up allows %d. Then %s.", incident.Number, l.MaxJobs, outcome)
	c.add(d)
}
