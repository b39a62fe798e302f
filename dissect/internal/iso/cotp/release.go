package cotp

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Ending is the TPDU that ended a connection.
type Ending struct {
	// Type is DR or ER, or DC if the DR was not captured.
	Type   tpdu.Type
	By     record.Side
	Reason byte // or the ER's cause
	// Rejected is the type of the TPDU that an ER quotes, or 0.
	Rejected tpdu.Type
	At       proto.Event
	// Confirmed is set if a DC, or the peer's own DR, followed.
	Confirmed bool
	// PeerSilence is how long the other end of a class 4 connection had sent nothing.
	PeerSilence time.Duration
	// OnInactivity is set if that silence is why the DR was sent.
	OnInactivity bool

	latest int64 // when it was last sent
}

// Orderly reports whether the ending names no fault.
func (e *Ending) Orderly() bool {
	return e.Type == tpdu.DC || e.Type == tpdu.DR && tpdu.IsOrderly(e.Reason)
}

// lateTime is how long after a DR its receiver's data is no longer taken to have crossed it.
const lateTime = 5 * time.Second

// repeatTime is how long after its refusal a CR is still taken for a retransmission.
const repeatTime = 10 * time.Second

func (c *connection) justRefused(now int64) bool {
	return c.state == refused && time.Duration(now-c.ending.latest) < repeatTime
}

// Refused reports whether the latest connection was refused so shortly before
// now that its CR may still be sent again.
func (s *Session) Refused(now int64) bool {
	latest := s.latest()
	return latest != nil && latest.justRefused(now)
}

// Released reports whether the latest transport connection has ended.
func (s *Session) Released() bool {
	latest := s.latest()
	return latest != nil && latest.ended()
}

// release handles a DR, DC or ER.
func (s *Session) release(out *proto.Out, c *connection, t *tpdu.TPDU) {
	overtakenByDC := c.ended() && c.ending.Type == tpdu.DC && t.Type == tpdu.DR
	if c.ended() && !overtakenByDC {
		if out.From == c.ending.By {
			c.ending.latest = out.Now().Time
		} else {
			c.ending.Confirmed = true
		}
		return
	}

	if t.Fault == tpdu.NoFault && s.carrier != RFC983 {
		s.checkRelease(out, c, t)
	}
	c.ending = newEnding(out, c, t)
	c.ending.Confirmed = overtakenByDC || t.Type == tpdu.DC
	c.state = s.stateAfterRelease(out, c, t)
	switch {
	case c.state == refused:
		c.answered = out.Now()
		s.more().refused++
	case !c.ending.Orderly():
		s.more().aborted++
	}
	s.freezeRefs(c, out.Now().Time)
}

func newEnding(out *proto.Out, c *connection, t *tpdu.TPDU) *Ending {
	now := out.Now()
	ending := &Ending{Type: t.Type, By: out.From, Reason: t.Reason, At: now, latest: now.Time}
	if t.Type == tpdu.DC { // its DR was not captured, or comes late
		ending.By = out.From.Peer()
	}
	quote := t.Parameter(tpdu.InvalidTPDUCode)
	if t.Type == tpdu.ER && len(quote) > tpdu.CodeAt {
		ending.Rejected = tpdu.Type(quote[tpdu.CodeAt] >> 4)
	}
	if c.transfer != nil {
		ending.PeerSilence = c.end(ending.By.Peer()).timers.silence(now.Time)
		mayBeTimeout := t.Type == tpdu.DR && t.Reason == tpdu.ReasonUnspecified && c.inUse()
		ending.OnInactivity = mayBeTimeout && c.end(out.From).isInactivity(ending.PeerSilence)
	}
	return ending
}

func (s *Session) stateAfterRelease(out *proto.Out, c *connection, t *tpdu.TPDU) state {
	// A caller that knows its peer's reference has had the CC.
	missedCC := t.DstRef != 0 && (out.Ahead || s.carrier == Datagram)
	switch {
	case t.Type == tpdu.DC || c.state != requested:
		return released
	case out.From != c.caller:
		return refused
	case missedCC:
		return released
	}
	return abandoned
}

// checkRelease checks the first DR, DC or ER of a connection.
func (s *Session) checkRelease(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if c.class == 0 {
		checkClass0Release(out, t)
		return
	}

	awaitsCC := c.state == requested && c.proposal.seen && s.inOrder(c) && s.sawStart(out)
	switch {
	case t.Type == tpdu.DC && s.sawAll(out, c):
		out.Report(unexpectedTPDU, "DC that answers no DR")
	case t.Type != tpdu.DR:
	case c.inUse() && s.agreedSize(c) > 0 && len(t.Octets) > s.agreedSize(c):
		out.Report(sizeExceeded, "DR of %d octets, but %d were agreed", len(t.Octets), s.agreedSize(c))
	case s.sawAll(out, c) && t.SrcRef != 0 && t.SrcRef != c.refs[out.From] && !c.ownsFlow():
		out.Report(refMismatch, "DR from reference 0x%04x, but the %v's reference is 0x%04x", t.SrcRef, out.From, c.refs[out.From])
	case awaitsCC && out.From != c.caller && t.SrcRef != 0:
		out.Report(irregular, "DR that refuses a CR, with the source reference 0x%04x in place of 0", t.SrcRef)
	case awaitsCC && out.From == c.caller && c.class != 4:
		out.Report(irregular, "DR before the answer to the CR, for which class %d must wait", c.class)
	}
}

func checkClass0Release(out *proto.Out, t *tpdu.TPDU) {
	switch {
	case t.Type == tpdu.DC:
		out.Report(irregular, "DC, which class 0 does not have")
	case t.Type == tpdu.ER && !t.Has(tpdu.InvalidTPDUCode):
		out.Report(irregular, "ER of class 0 that does not quote the TPDU that it rejects")
	}
}

// transferWhileNotOpen follows a numbered TPDU on a connection that is not known to be open.
func (s *Session) transferWhileNotOpen(out *proto.Out, c *connection, t *tpdu.TPDU) {
	// Only class 4 has checksums, and it may have been set up on another TCP connection.
	mayBeSplit := c.requests == 0 && hasChecksum(t)
	afterSecondRequest := s.rare != nil && s.rare.secondRequest.Happened()
	switch {
	case c.ended():
		s.checkAfterRelease(out, c, t)
	case out.Ahead || mayBeSplit || afterSecondRequest:
		c.state = joined
		s.setupMissed = true
	case !s.onTCP() || !s.sawStart(out) || s.isExpeditedChannel():
		c.state = joined
	case t.Type == tpdu.ED && c.requests > 0: // with no CR, this may be a second connection for EDs
		s.reportDataBeforeConnect(out, c, t)
	case t.Type == tpdu.DT:
		s.reportDataBeforeConnect(out, c, t)
		if out.From != c.caller {
			c.state = joined // a caller that does not wait may still be refused
		}
	}
}

func (s *Session) reportDataBeforeConnect(out *proto.Out, c *connection, t *tpdu.TPDU) {
	switch {
	case !s.reported.first(onceDataBeforeConnect):
	case c.requests == 0:
		out.Report(dataBeforeConnect, "DT on a new TCP connection, with no CR and CC before it")
	default:
		out.Report(dataBeforeConnect, "%v before the CR was answered by a CC", t.Type)
	}
}

// checkAfterRelease applies RFC 905 §6.7.5: the sender of a DR is done with the
// connection, and so is its receiver.
func (s *Session) checkAfterRelease(out *proto.Out, c *connection, t *tpdu.TPDU) {
	checkable := c.ending.Type == tpdu.DR && c.class > 0 && s.carrier != RFC983 && s.sawAll(out, c)
	if !checkable || c.reported.has(onceAfterRelease) {
		return
	}
	since := elapsed(c.ending.At, out.Now())
	switch {
	case c.ending.By == out.From:
		out.Report(unexpectedTPDU, "%v after its sender's own DR", t.Type)
	case c.ending.Confirmed:
		out.Report(unexpectedTPDU, "%v after its sender has confirmed the DR", t.Type)
	case since > lateTime && c.class != 4: // which allows for a DR that is lost
		out.ReportAs(record.Warning, unexpectedTPDU, "%v %v after the peer's DR, which called for a DC", t.Type, since.Round(time.Second))
	default:
		return
	}
	c.reported |= onceAfterRelease
}

// checkConfirmed looks, at the end of a flow, for a DR that got no DC (RFC 905 §6.7.5 e).
func (s *Session) checkConfirmed(out *proto.Out, c *connection, end proto.Ending) {
	awaitsDC := c.state == released && c.ending.Type == tpdu.DR && !c.ending.Confirmed
	checkable := c.class > 0 && s.carrier == RFC1006 && c.negotiated() && !c.incomplete && s.inOrder(c)
	if !awaitsDC || !checkable || c.reported.has(onceAfterRelease) {
		return
	}
	peerClosed := end.Closed && end.By != c.ending.By
	if peerClosed || elapsed(c.ending.At, lastOpen(out, end)) > lateTime {
		out.Report(irregular, "the %v's DR in frame %d got no DC", c.ending.By, c.ending.At.Frame)
	}
}

// lastOpen returns, at the end of a flow, the last moment at which its TCP connection was seen open.
func lastOpen(out *proto.Out, end proto.Ending) proto.Event {
	if end.Closed {
		return end.At
	}
	return out.Now()
}

func elapsed(from, to proto.Event) time.Duration { return time.Duration(to.Time - from.Time) }
