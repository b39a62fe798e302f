package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// expeditedState follows one sender's EDs (RFC 905 §6.11).
type expeditedState struct {
	count uint64
	// last is the newest ED. It is outstanding until its EA.
	last             Repeated
	everAcknowledged bool
	// overlap is an ED that was sent while the one before had no EA, until it is
	// reported. On datagrams that waits for the EA, which the capture may have missed.
	overlap *sentTPDU
}

// expectsEA reports whether each ED needs an EA. On TCP, class 0 and class 2
// without flow control have none, unless they agree to (RFC 2126 §4.2.2).
func (s *Session) expectsEA(c *connection) bool {
	if !c.confirmed {
		return s.carrier == Datagram
	}
	// A non-blocking ED goes on two TCP connections, and its EA on either.
	agreedOnTCP := c.class == 2 && c.agreedOn(tpdu.RequestAckBit) && !c.agreedOn(tpdu.NonBlockingBit)
	return c.class == 1 || c.flowControlled() || agreedOnTCP
}

func (s *Session) expedite(out *proto.Out, c *connection, t *tpdu.TPDU) {
	own := &c.end(out.From).expedited
	own.count++
	if s.carrier == RFC983 || s.isPasted() {
		return
	}

	switch {
	case c.negotiated() && !c.expeditedAgreed():
		out.Report(expeditedNotNegotiated, "ED, but the CR and CC did not agree on expedited data")
		return
	case isWhole(out, t) && len(t.Data) == 0:
		out.Report(badExpedited, "ED with no data")
	case t.Fault == tpdu.NoFault && !t.EOT && c.class > 0:
		out.Report(badExpedited, "ED without the EOT bit")
	}
	if s.expectsEA(c) && !c.isCaptureCopy(out.From) {
		s.sequenceExpedited(out, c, t)
	}
}

func (s *Session) sequenceExpedited(out *proto.Out, c *connection, t *tpdu.TPDU) {
	sender := c.end(out.From)
	own := &sender.expedited
	last := &own.last
	distance := t.Numbering().Distance(t.Number, last.Number)
	if last.Copies > 0 && c.class != 2 { // where the numbers mean nothing
		switch {
		case distance == 0 && s.mayBeClass4(c):
			sender.timers.noteCopy(last, out.Now())
			out.Report(retransmission, "ED number %d was sent before", t.Number)
			return
		case distance == 0 && last.Acknowledged && s.sawAll(out, c):
			if c.reported.first(onceBadExpedited) {
				out.Report(badExpedited, "ED with the number %d of the one before, so the receiver takes it for a duplicate", t.Number)
			}
			return
		case distance == 0, distance < 0 && s.mayBeClass4(c):
			return // sent again after a reset, or overtaken
		}
	}

	expected := uint32(0)
	if last.Copies > 0 {
		expected = t.Numbering().Add(last.Number, 1)
	}
	checkable := c.checkable(out)
	switch {
	case last.outstanding() && checkable && c.reported.first(onceBadExpedited):
		own.overlap = &sentTPDU{number: last.Number, frame: out.Frame, time: out.Time}
		if s.inOrder(c) {
			own.reportOverlap(out, out.From)
		}
		if last.Copies > 1 {
			own.overlap = nil // each copy gets an EA, so a late one proves nothing
		}
	case c.class == 4 && t.Number != expected && s.sawAll(out, c) && c.reported.first(onceBadExpedited):
		out.Report(badExpedited, "ED number %d, but %d was next", t.Number, expected)
	}
	*last = firstCopy(t, out.Now())
}

func (e *expeditedState) reportOverlap(out *proto.Out, from record.Side) {
	if e.overlap != nil {
		out.ReportEarlier(from, e.overlap.frame, e.overlap.time, badExpedited, "ED while the one before has no EA")
		e.overlap = nil
	}
}

// acknowledgeExpedited handles an EA.
func (s *Session) acknowledgeExpedited(out *proto.Out, c *connection, t *tpdu.TPDU) {
	peer := &c.end(out.From.Peer()).expedited
	peer.everAcknowledged = true
	if peer.overlap != nil && peer.overlap.number == t.Number {
		peer.reportOverlap(out, out.From.Peer())
	}
	peer.overlap = nil

	last := &peer.last
	numberFits := t.Number == last.Number || c.class == 2 // where the numbers mean nothing
	if last.Copies > 0 && numberFits {
		last.Acknowledged = true
		return
	}
	// In class 4 an EA may also answer a copy of an earlier ED.
	answersEarlier := last.Copies > 0 && t.Numbering().Distance(t.Number, last.Number) < 0
	tracked := s.expectsEA(c) && c.expeditedAgreed()
	if !answersEarlier && tracked && s.sawAll(out, c) && c.reported.first(onceBadExpedited) {
		out.Report(badExpedited, "EA number %d, which answers no ED", t.Number)
	}
}

// checkHeldByExpedited is called for a new DT. RFC 905 §12.2.3.4 has it wait for
// the EA, but RFC 1008 §1.2.7 exempts data that was queued before the ED.
func checkHeldByExpedited(out *proto.Out, c *connection) {
	last := &c.end(out.From).expedited.last
	if c.class == 4 && last.outstanding() && !last.overtaken && !c.agreedOn(tpdu.NonBlockingBit) {
		last.overtaken = true
		out.Report(irregular, "new DT while no EA was seen for ED number %d", last.Number)
	}
}
