package cotp

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Status implements proto.Session.
func (s *Session) Status() proto.Status {
	status := proto.Status{Protocol: "cotp"}
	if s.carrier == RFC983 {
		status.Protocol = "rfc983"
	}
	if c := s.telling(); c != nil {
		s.sumUp(c, &status)
	} else if s.sawUnitData {
		status.Phase, status.Remark = proto.Joined, "It is connectionless transport, which has no set-up or release."
	}
	if s.expedited.main != 0 {
		status.Phase, status.Remark = proto.Connected, fmt.Sprintf("It carries the expedited data of flow %d.", s.expedited.main)
	}
	s.Payload.Amend(&status)
	return status
}

// telling returns the connection that speaks for the flow: the latest that is in
// use or awaited, or else the last to be released, or else the latest.
func (s *Session) telling() *connection {
	latest := s.latest()
	var last *connection
	for _, c := range slices.Backward(s.connections) {
		multiplexes := c.class >= 2 || c.class == unknownClass && c.ends[record.Client].hasRef && c.ends[record.Server].hasRef
		if multiplexes && (c.state == open || c.state == joined) {
			return c
		}
		if c.state == released && (last == nil || c.endedAt > last.endedAt) {
			last = c
		}
	}
	if last != nil && latest.ended() {
		return last
	}
	return latest
}

func (s *Session) sumUp(c *connection, status *proto.Status) {
	if c.requests > 0 || c.calledTSAP != nil {
		status.Request, status.Advice = s.nameRequest(c)
	}
	switch {
	case c.state == requested || c.state == refused || c.state == abandoned:
		status.Phase = proto.Requested
	case c.confirmed:
		status.Phase = proto.Connected
	case s.blamedNoCR:
		status.Phase = proto.Silent
	default:
		status.Phase = proto.Joined
	}
	if c.ended() {
		status.By = c.endedBy
		status.Outcome, status.Verdict = s.judgeEnding(c, status)
	}
	status.Remark = s.remark(c)
}

func (s *Session) nameRequest(c *connection) (request, advice string) {
	if s.carrier == RFC983 {
		at, address := attribute(c.calledTSAP, addressAttribute)
		if at == nil {
			return "the CR", "check the called TSAP"
		}
		request = fmt.Sprintf("the CR for session port %d", address.Port())
		if name := serviceName(address.Port()); name != "" {
			request += ", " + name
		}
		return request, "check that this service runs, and that the server speaks TPKT version 1"
	}
	switch {
	case len(c.calledTSAP) == 0:
		return "the CR", ""
	case isS7TSAP(c.calledTSAP):
		advice = "check rack and slot"
	default:
		advice = "check the called TSAP"
	}
	if c.class > 0 && s.carrier == RFC1006 {
		advice += fmt.Sprintf(", and that the server has class %d", c.class)
	}
	return "the CR for TSAP " + tsapInWords(c.calledTSAP), advice
}

func (s *Session) judgeEnding(c *connection, status *proto.Status) (record.Outcome, string) {
	request := status.Request
	if request == "" {
		request = "the connection"
	}
	why, advice := s.explainEnding(c, status.Advice)
	orderly := c.endedWith == dr && (c.endDetail == reasonNormal || c.endDetail == reasonUnspecified)
	switch {
	case c.state == abandoned:
		return record.Unanswered, proto.Sentence(fmt.Sprintf("The %v gave up on %s, which got no answer", c.endedBy, request), status.Advice)
	case c.state == refused:
		return record.Refused, proto.Sentence(fmt.Sprintf("The %v refused %s with %s", c.endedBy, request, why), advice)
	case c.endedWith == dc:
		return record.Closed, fmt.Sprintf("The %v disconnected; only the confirmation was captured, so its reason is not known.", c.endedBy)
	case orderly:
		return record.Closed, fmt.Sprintf("The %v disconnected in good order.", c.endedBy)
	}
	return record.Aborted, fmt.Sprintf("The %v broke off the connection with %s.", c.endedBy, why)
}

// explainEnding words a DR or ER, and says what to check if it refused a CR.
func (s *Session) explainEnding(c *connection, addressAdvice string) (why, advice string) {
	code, names := isoReason(c.endDetail, s.carrier), reasonField
	why = "a disconnect request"
	if c.endedWith == er {
		code, names, why = uint64(c.endDetail), causeField, "an error report"
	}
	if name := names.NameOf(code); name != "" {
		why += ` ("` + name + `")`
	} else {
		why += fmt.Sprintf(" (reason %d, which has no standard meaning)", c.endDetail)
	}
	switch {
	case c.endedWith == er:
		return why, "check the CR's class, TPDU size and other parameters"
	case code == reasonCongested || code == reasonBusy || code == reasonOverflow:
		return why, "check whether the server has a free connection"
	case code == reasonNotAttached:
		return why, "check that the application behind that TSAP is running"
	case code == reasonNegotiation:
		return why, "check that both ends have the same class and options"
	case code == reasonDuplicateRef:
		return why, "the server still holds an older connection with this reference"
	}
	return why, addressAdvice
}

// minStall is how many retransmissions with no progress are worth a remark.
const minStall = 2

func (s *Session) remark(c *connection) string {
	for side := record.Client; side <= record.Server; side++ {
		switch end := &c.ends[side]; {
		case !end.window.known || c.ends[side.Peer()].aks == 0 && !c.negotiated():
			// The peer may not be in the capture.
		case end.stalled >= minStall && end.window.lower != end.next:
			return fmt.Sprintf("The %v sent data again %d times, and no acknowledgement was seen: check the path and the %v.", side, end.stalled, side.Peer())
		case end.window.closedSince != 0:
			return fmt.Sprintf("At the end the %v was granting no credit, so the %v could not send.", side.Peer(), side)
		}
	}
	switch {
	case s.blamedNoCR && !c.confirmed:
		return "The data was sent with no transport connection open: the CR and CC must come first."
	case s.spoilt > 0:
		return fmt.Sprintf("%d %s a wrong checksum.", s.spoilt, proto.Plural(s.spoilt, "TPDU had", "TPDUs had"))
	case s.refused > 0 && s.opened > 1:
		return fmt.Sprintf("%d of its %d transport connections %s refused.", s.refused, s.opened, proto.Plural(s.refused, "was", "were"))
	case c.requests > 1 && (c.state == requested || c.state == abandoned):
		return fmt.Sprintf("The CR was seen %d times.", c.requests)
	}
	return ""
}
