package yellowbook

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

func (s *session) Status() proto.Status {
	status := proto.Status{Protocol: "yellowbook", Phase: s.phase, Remark: s.trouble()}
	request := s.request()
	if s.ends[record.Client].opened {
		status.Request, status.Advice = request, "check that a Yellow Book service listens at that address"
	}
	e := s.ending
	if e == nil {
		return status
	}
	status.By = e.by
	switch {
	case s.phase != proto.Requested:
		status.Outcome = record.Closed
		status.Verdict = fmt.Sprintf("The %s ended the connection with a DISCONNECT%s.", e.by, e.details())
	case e.by == record.Server:
		status.Outcome = record.Refused
		status.Verdict = fmt.Sprintf("The server refused %s%s.", request, e.details())
	default:
		status.Outcome = record.Unanswered
		status.Verdict = fmt.Sprintf("The client gave up %s before any answer came%s.", request, e.details())
	}
	return status
}

func (s *session) request() string {
	if s.called == "" {
		return "the CONNECT"
	}
	if tcp, ok := findTCPAddress([]byte(s.called)); ok {
		return fmt.Sprintf("the CONNECT to %s (%s)", s.called, tcp)
	}
	return "the CONNECT to " + s.called
}

func (e *ending) details() (text string) {
	if len(e.reason) > 0 {
		text = fmt.Sprintf(", giving reason %d", e.reason[0])
	}
	if e.text != "" {
		text += fmt.Sprintf(": %q", e.text)
	}
	return text
}

// trouble returns a sentence on the connection's RESETs, or "".
func (s *session) trouble() string {
	side, unanswered := s.unanswered()
	switch {
	case unanswered:
		return fmt.Sprintf("The capture has no answer to the %s's RESET.", side)
	case s.ending != nil && s.ending.duringReset && !s.doubted:
		return "A RESET was under way, so the close was not an orderly one."
	case s.resets == 1:
		return "The connection was reset once, which can lose data."
	case s.resets > 1:
		return fmt.Sprintf("The connection was reset %d times, which can lose data.", s.resets)
	}
	return ""
}
