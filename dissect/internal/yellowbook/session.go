package yellowbook

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxQuoted is how many octets of an address or a text are kept for the verdict.
const maxQuoted = 80

// session follows one connection.
type session struct {
	flow    *proto.Flow
	scratch []byte

	ends   [2]end
	phase  proto.Phase
	called string
	// doubted is set once letters may have been missed, or have been seen out of turn.
	doubted bool
	resets  uint64
	ending  *ending // the first DISCONNECT
}

type end struct {
	spoke        bool // a letter was seen or lost
	torn         bool // the next letter may be the tail of one that was lost
	opened       bool // has sent its CONNECT or ACCEPT
	resetting    bool // waits for the answer to its RESET
	disconnected bool
	late         bool // has sent data since
}

type ending struct {
	by          record.Side
	reason      []byte // empty or one octet
	text        string
	duringReset bool
}

func (s *session) Decode(out *proto.Out, pdu []byte) {
	l := parse(pdu)
	if out.Detailed {
		l.emit(out, pdu, s.scratch)
	}
	sender := &s.ends[out.From]
	mayBeTail := sender.torn || !sender.spoke && !s.flow.FromStart[out.From] && s.flow.Ends != nil
	excused := mayBeTail || l.short && out.Partial
	if l.fault != "" && !excused {
		out.Report(malformed, "%s letter of %d octets: %s", l.kind, len(pdu), l.fault)
	}
	switch {
	case s.flow.Ends == nil: // pasted hex does not say who sent what
	case l.kind == unknown, l.fault != "" && mayBeTail:
		s.Lost(out.From)
	default:
		s.checkFirst(out, l.kind)
		s.track(out, &l)
	}
	sender.spoke, sender.torn = true, false
}

func (s *session) Lost(from record.Side) {
	s.doubted = true
	s.ends[from].spoke, s.ends[from].torn = true, true
	if s.phase == proto.Requested && from == record.Server && s.ending == nil {
		s.phase = proto.Joined // the answer is among them
	}
}

func (s *session) checkFirst(out *proto.Out, k kind) {
	switch {
	case s.ends[out.From].spoke || !s.flow.FromStart[out.From]:
	case out.From == record.Client && k != connect:
		out.Report(firstNotConnect, "the caller begins with %s instead of CONNECT", k)
		s.doubted = true
	case out.From == record.Server && k != accept && k != disconnect && s.ends[record.Client].opened:
		out.Report(firstNotAccept, "the called end answers the CONNECT with %s instead of ACCEPT or DISCONNECT", k)
		s.doubted = true
	}
}

func (s *session) track(out *proto.Out, l *letter) {
	switch l.kind {
	case connect, accept:
		s.open(out, l)
		return
	case disconnect:
		s.disconnect(out, l)
	case reset:
		s.reset(out)
	case address:
		out.Report(addressUsed, "ADDRESS is used, against the advice of the specification")
	default:
		if sender := &s.ends[out.From]; sender.disconnected && !sender.late {
			out.Report(dataAfterDisconnect, "%s after the sender's DISCONNECT", l.kind)
			sender.late = true
		}
	}
	if l.kind != data && l.kind != address && l.fault == "" && !out.Urgent && !out.Partial {
		out.Report(notUrgent, "%s without TCP's urgent pointer", l.kind)
	}
	// The caller may send data before the answer (IEN 153 §4.4.1), so that proves nothing.
	answered := out.From == record.Server || out.Ahead
	if s.ending == nil && (s.phase == proto.Silent || s.phase == proto.Requested && answered) {
		s.phase = proto.Joined
	}
}

// unexpected reports a command that the state does not allow, if the state is known.
func (s *session) unexpected(out *proto.Out, what string) {
	if !s.doubted && !out.Ahead && s.ends[record.Client].opened {
		out.Report(unexpectedCommand, "%s", what)
	}
	s.doubted = true
}

func (s *session) open(out *proto.Out, l *letter) {
	sender := &s.ends[out.From]
	switch {
	case sender.opened || (l.kind == connect) != (out.From == record.Client):
		s.unexpected(out, l.kind.String()+" a second time, or from the wrong end")
		return
	case l.kind == connect:
		s.called = s.quote(l.parameters[calledAddress])
		if s.phase == proto.Silent {
			s.phase = proto.Requested
		}
	case s.ending == nil:
		s.phase = proto.Connected
	}
	sender.opened = true
}

func (s *session) quote(p parameter) string {
	value := p.appendTo(s.scratch)
	if len(value) > maxQuoted {
		return string(value[:maxQuoted]) + "..."
	}
	return string(value)
}

func (s *session) disconnect(out *proto.Out, l *letter) {
	s.ends[out.From].disconnected = true
	if s.ending != nil {
		return
	}
	s.ending = &ending{
		by: out.From, reason: l.parameters[reason].appendTo(nil), text: s.quote(l.parameters[explanation]),
		duringReset: s.ends[record.Client].resetting || s.ends[record.Server].resetting,
	}
	switch {
	case out.From == record.Server && !s.ends[out.From].spoke && (s.flow.FromStart[out.From] || s.phase == proto.Requested):
		s.phase = proto.Requested // the server's first word is the answer, even if the CONNECT is not in the capture
	case s.phase == proto.Silent, s.phase == proto.Requested && out.Ahead:
		s.phase = proto.Joined
	}
}

// reset follows a RESET, which is a request or the answer to one (IEN 153 §4.4.7).
func (s *session) reset(out *proto.Out) {
	sender, peer := &s.ends[out.From], &s.ends[out.From.Peer()]
	switch {
	case s.ending != nil: // it crossed the DISCONNECT, and is ignored
	case peer.resetting:
		peer.resetting = false
	case sender.resetting:
		s.unexpected(out, "RESET while the sender's last RESET is unanswered")
	default:
		if s.phase != proto.Connected {
			s.unexpected(out, "RESET before the connection is accepted")
		}
		sender.resetting = true
		s.resets++
	}
}

// unanswered returns the side whose RESET certainly has had no answer.
func (s *session) unanswered() (record.Side, bool) {
	if s.doubted || s.ending != nil || !s.ends[record.Client].opened || !s.ends[record.Server].opened {
		return 0, false
	}
	if s.ends[record.Server].resetting {
		return record.Server, true
	}
	return record.Client, s.ends[record.Client].resetting
}

func (s *session) End(out *proto.Out, end proto.Ending) {
	// An end that aborts the connection leaves its peer no way to answer.
	if side, ok := s.unanswered(); ok && end.Closed && (!end.Reset || end.By != side) {
		out.Report(resetUnanswered, "the connection closed with no answer to the %s's RESET", side)
	}
}

// Describe adds nothing: the verdict has all that a Yellow Book connection agrees on.
func (*session) Describe(*proto.Out) {}
