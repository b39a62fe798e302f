package yellowbook

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxQuoted is how many octets of an address or a text are kept for the verdict.
const maxQuoted = 80

// lateTime is how long after a DISCONNECT or RESET its receiver's data is no longer taken to have crossed it.
const lateTime = 5 * time.Second

// session follows one connection.
type session struct {
	flow    *proto.Flow
	scratch []byte

	ends  [2]end
	phase proto.Phase
	// unsure is set once letters may have been missed, or have been seen out of turn.
	unsure bool

	called          string
	asked, accepted proto.Event
	dataLetters     uint64
	resets          uint64
	lastReset       *Command
	disconnect      *Command // the first one
	// disconnectAnsweredReset is set if that came while a RESET was unanswered.
	disconnectAnsweredReset bool
	closing                 proto.Ending
}

// end is the state of one side.
type end struct {
	spoke        bool // a letter was seen or lost
	torn         bool // the next letter may be the tail of one that was lost
	opened       bool // it has sent its CONNECT or ACCEPT
	resetting    bool // it waits for the answer to its RESET
	disconnected bool
	sentLateData bool // after a DISCONNECT
	ignoredReset bool
}

func (s *session) Decode(out *proto.Out, pdu []byte) {
	l := parse(pdu)
	if out.Detailed {
		l.describe(out, pdu, s.scratch)
	}

	sender := &s.ends[out.From]
	pasted := s.flow.Ends == nil // which does not say who sent what
	joinedMidway := !sender.spoke && !s.flow.FromStart[out.From] && !pasted
	mayBeTail := sender.torn || joinedMidway
	cutByCapture := l.endsTooSoon && out.Partial
	switch {
	case l.fault == "":
		l.checkParameters(out, s.scratch)
	case !mayBeTail && !cutByCapture:
		out.Report(malformed, "%s letter of %d octets: %s", l.kind, len(pdu), l.fault)
	}

	switch {
	case pasted:
	case l.kind == unknown, l.fault != "" && mayBeTail:
		s.Lost(out.From)
	default:
		s.checkFirst(out, l.kind)
		s.track(out, &l)
	}
	sender.spoke = true
	sender.torn = false
}

func (s *session) Lost(from record.Side) {
	s.unsure = true
	s.ends[from].spoke = true
	s.ends[from].torn = true
	if s.phase == proto.Requested && from == record.Server && s.disconnect == nil {
		s.phase = proto.Joined // the answer is among them
	}
}

func (s *session) checkFirst(out *proto.Out, k kind) {
	if s.ends[out.From].spoke || !s.flow.FromStart[out.From] {
		return
	}
	isAnswer := k == accept || k == disconnect
	switch {
	case out.From == record.Client && k != connect:
		out.Report(firstNotConnect, "the caller begins with %s instead of CONNECT", k)
		s.unsure = true
	case out.From == record.Server && !isAnswer && s.ends[record.Client].opened:
		out.Report(firstNotAccept, "the called end answers the CONNECT with %s instead of ACCEPT or DISCONNECT", k)
		s.unsure = true
	}
}

func (s *session) track(out *proto.Out, l *letter) {
	isData := l.kind == data || l.kind == expedited
	switch {
	case isData:
		s.data(out, l.kind)
	case s.ends[out.From].disconnected:
		s.reportUnexpected(out, l.kind.String()+" after the sender's DISCONNECT")
	case l.kind == connect || l.kind == accept:
		s.open(out, l)
		return
	case l.kind == disconnect:
		s.noteDisconnect(out, l)
	case l.kind == reset:
		s.reset(out, l)
	default:
		out.Report(addressUsed, "ADDRESS is used, against the advice of the specification")
	}
	if l.kind.isUrgent() && l.fault == "" && !out.Urgent && !out.Partial {
		out.Report(notUrgent, "%s without TCP's urgent pointer", l.kind)
	}

	// The caller may send data before the answer (IEN 153 §4.4.1), so that proves nothing.
	answered := out.From == record.Server || out.Ahead
	missedAnswer := s.phase == proto.Requested && answered
	missedSetup := s.phase == proto.Silent || missedAnswer
	if s.disconnect == nil && missedSetup {
		s.phase = proto.Joined
	}
}

// data applies IEN 153 §4.4.3 to DATA and EXPEDITED.
func (s *session) data(out *proto.Out, k kind) {
	s.dataLetters++
	sender := &s.ends[out.From]
	s.checkResetIgnored(out, k)
	if s.disconnect == nil || sender.sentLateData {
		return
	}

	since := time.Duration(out.Now().Time - s.disconnect.At.Time)
	switch {
	case sender.disconnected:
		sender.sentLateData = true
		out.Report(dataAfterDisconnect, "%s after the sender's DISCONNECT", k)
	case since > lateTime:
		sender.sentLateData = true
		out.ReportAs(record.Warning, dataAfterDisconnect, "%s %v after the %v's DISCONNECT", k, since.Round(time.Second), s.disconnect.By)
	}
}

// checkResetIgnored is called for data, which its receiver discards while its RESET has no answer (IEN 153 §4.4.7).
func (s *session) checkResetIgnored(out *proto.Out, k kind) {
	sender := &s.ends[out.From]
	if sender.resetting || sender.ignoredReset || !s.resetIsUnanswered() {
		return
	}
	since := time.Duration(out.Now().Time - s.lastReset.At.Time)
	if since > lateTime {
		sender.ignoredReset = true
		out.ReportAs(record.Warning, resetUnanswered, "%s %v after the %v's RESET, which still has no answer", k, since.Round(time.Second), s.lastReset.By)
	}
}

// reportUnexpected reports a command that the state does not allow, if the state is known.
func (s *session) reportUnexpected(out *proto.Out, what string) {
	if !s.unsure && !out.Ahead && s.ends[record.Client].opened {
		out.Report(unexpectedCommand, "%s", what)
	}
	s.unsure = true
}

// open follows a CONNECT or ACCEPT.
func (s *session) open(out *proto.Out, l *letter) {
	sender := &s.ends[out.From]
	fromWrongEnd := (l.kind == connect) != (out.From == record.Client)
	if sender.opened || fromWrongEnd {
		s.reportUnexpected(out, l.kind.String()+" a second time, or from the wrong end")
		return
	}

	sender.opened = true
	switch {
	case l.kind == connect:
		s.asked = out.Now()
		s.called = s.quote(l.parameters[calledAddress])
		if s.phase == proto.Silent {
			s.phase = proto.Requested
		}
	case s.disconnect == nil:
		s.accepted = out.Now()
		s.phase = proto.Connected
	}
}

func (s *session) quote(p parameter) string {
	value := p.appendTo(s.scratch)
	if len(value) > maxQuoted {
		return string(value[:maxQuoted]) + "..."
	}
	return string(value)
}

func (s *session) keepCommand(out *proto.Out, l *letter) *Command {
	command := &Command{By: out.From, At: out.Now(), Text: s.quote(l.parameters[explanation])}
	code := l.parameters[reason].appendTo(s.scratch)
	if len(code) > 0 {
		command.Reason = code[0]
		command.HasReason = true
	}
	return command
}

func (s *session) noteDisconnect(out *proto.Out, l *letter) {
	sender := &s.ends[out.From]
	sender.disconnected = true
	if s.disconnect != nil {
		return
	}
	s.disconnect = s.keepCommand(out, l)
	s.disconnectAnsweredReset = s.ends[out.From.Peer()].resetting && !s.unsure

	// The server's first letter is the answer, even if the CONNECT is not in the capture.
	isFirst := !sender.spoke && (s.flow.FromStart[out.From] || s.phase == proto.Requested)
	switch {
	case out.From == record.Server && isFirst:
		s.phase = proto.Requested
	case s.phase == proto.Silent, s.phase == proto.Requested && out.Ahead:
		s.phase = proto.Joined
	}
}

// reset follows a RESET, which is a request or the answer to one (IEN 153 §4.4.7).
func (s *session) reset(out *proto.Out, l *letter) {
	sender := &s.ends[out.From]
	peer := &s.ends[out.From.Peer()]
	switch {
	case s.disconnect != nil: // it crossed the DISCONNECT, and is ignored
	case peer.resetting:
		peer.resetting = false
	case sender.resetting:
		s.reportUnexpected(out, "RESET while the sender's last RESET is unanswered")
	default:
		if s.phase != proto.Connected {
			s.reportUnexpected(out, "RESET before the connection is accepted")
		}
		sender.resetting = true
		s.resets++
		s.lastReset = s.keepCommand(out, l)
	}
}

// resetIsUnanswered reports whether the last RESET certainly has had no answer.
func (s *session) resetIsUnanswered() bool {
	known := !s.unsure && s.ends[record.Client].opened && s.ends[record.Server].opened
	return known && s.disconnect == nil && s.lastReset != nil && s.ends[s.lastReset.By].resetting
}

func (s *session) refused() bool {
	return s.disconnect != nil && s.disconnect.By == record.Server && s.phase == proto.Requested
}

// closedWithoutDisconnect reports whether an open connection ended with no DISCONNECT.
func (s *session) closedWithoutDisconnect() bool {
	wasOpen := s.phase == proto.Connected || s.phase == proto.Joined
	wouldBeSeen := s.ends[record.Client].isFollowed() && s.ends[record.Server].isFollowed()
	return s.closing.Closed && wasOpen && wouldBeSeen && s.disconnect == nil
}

// isFollowed reports whether the end's latest letter is in the capture.
func (e *end) isFollowed() bool { return e.spoke && !e.torn }

// End checks how TCP ended the connection (IEN 153 §4.4.3, §4.4.7).
func (s *session) End(out *proto.Out, end proto.Ending) {
	s.closing = end
	if !end.Closed {
		return
	}
	// An end that aborts the connection leaves its peer no way to answer.
	abortedByIssuer := end.Reset && s.lastReset != nil && end.By == s.lastReset.By
	switch {
	case s.resetIsUnanswered() && !abortedByIssuer:
		out.Report(resetUnanswered, "the connection closed with no answer to the %s's RESET", s.lastReset.By)
	case end.Reset:
	case s.closedWithoutDisconnect():
		out.Report(unusualClose, "the %v closes TCP with no DISCONNECT", end.By)
	case s.refused() && end.By == record.Server:
		out.Report(unusualClose, "the DISCONNECT that refuses the CONNECT is followed by a FIN, not by a TCP reset")
	}
}

// Describe adds nothing: the verdict has all that a Yellow Book connection agrees on.
func (*session) Describe(*proto.Out) {}
