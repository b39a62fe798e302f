package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// window is the run of DT numbers that a sender may use (RFC 905 §12.2.3.6).
type window struct {
	lower, credit uint32
	highest       uint32 // the highest upper edge ever granted
	subsequence   uint16
	known         bool
	overrun       bool // a DT beyond it was reported, and the edge has not moved since
	suspect       *overrun
	closedSince   int64 // 0 while it is open
	closedFor     int64
}

func (w *window) open(credit uint32) { w.known, w.credit, w.highest = true, credit, credit }

// reopen ends a spell with no credit.
func (e *transfer) reopen(now int64) {
	if w := &e.window; w.closedSince != 0 {
		w.closedFor, w.closedSince = w.closedFor+max(now-w.closedSince, 0), 0
	}
}

// checkCredit holds a DT against the highest edge granted: a DT may cross an AK that takes credit back.
func (s *Session) checkCredit(out *proto.Out, c *connection, t *tpdu) {
	own := &c.ends[out.From]
	if own.unackedSince == 0 {
		own.unackedSince = out.Time
	}
	w := &own.window
	if !c.negotiated() || !c.flowControlled() || c.damaged || c.blamedFormat || out.Ahead || w.overrun {
		return
	}
	if t.numbering().distance(t.number, w.highest) < 0 {
		return
	}
	w.overrun, w.suspect = true, &overrun{number: t.number, edge: w.highest, frame: out.Frame, time: out.Time}
	if s.carrier != Datagram {
		w.blame(out, out.From)
	}
}

// overrun is a DT beyond the window. A datagram that the capture missed leaves no
// gap, so there it is blamed only once the next AK, or the lack of one, shows
// that no AK had allowed it.
type overrun struct {
	number, edge uint32
	frame        uint64
	time         int64
}

// blame reports the suspect DT of a sender, if there is one, at its own frame.
func (w *window) blame(out *proto.Out, sender record.Side) {
	if dt := w.suspect; dt != nil {
		w.suspect = nil
		out.ReportEarlier(sender, dt.frame, dt.time, creditExceeded,
			"DT number %d, but the %v has granted credit only for numbers below %d", dt.number, sender.Peer(), dt.edge)
	}
}

// acknowledge handles an AK or RJ, which moves the window of the other side.
func (s *Session) acknowledge(out *proto.Out, c *connection, t *tpdu) {
	own, sender := &c.ends[out.From], &c.ends[out.From.Peer()]
	own.aks++
	if s.flow.Ends == nil || t.fault != sound {
		c.damaged = true
		return
	}
	w, numbers := &sender.window, t.numbering()
	subsequence := uint16(bigEndian(t.parameter(subsequenceCode)))
	progress, upper := numbers.distance(t.number, w.lower), numbers.add(t.number, uint32(t.credit))
	if w.suspect != nil && numbers.distance(t.number, w.suspect.number) > 0 {
		w.suspect = nil // the receiver took it, so it had granted the credit
	}
	w.blame(out, out.From.Peer())
	if !w.known || numbers.distance(upper, w.highest) > 0 {
		w.highest, w.overrun = upper, false
	}
	if w.known && (progress < 0 || progress == 0 && subsequence < w.subsequence) {
		return // overtaken by a later one (RFC 905 §12.2.3.7)
	}
	if progress > 0 {
		sender.stalled = 0
		checkAckTime(out, c, own.ackTime, sender)
	}
	if !c.confirmed || c.flowControlled() {
		s.noteCredit(out, c, t, progress == 0 && subsequence == w.subsequence)
	}
	w.known, w.lower, w.credit, w.subsequence = true, t.number, uint32(t.credit), subsequence
	if c.class != 2 && sender.counting && numbers.distance(t.number, sender.next) > 0 && !out.Ahead {
		c.damaged = true // the peer got a DT that the capture missed, or has yet to show
		s.Payload.Lost(out.From.Peer())
	}
}

// noteCredit compares an AK or RJ with the window that it replaces. unordered
// means that neither its number nor its subsequence number is higher.
func (s *Session) noteCredit(out *proto.Out, c *connection, t *tpdu, unordered bool) {
	sender, numbers := &c.ends[out.From.Peer()], t.numbering()
	w := &sender.window
	if was, is := numbers.add(w.lower, w.credit), numbers.add(t.number, uint32(t.credit)); w.known && numbers.distance(is, was) < 0 {
		out.Report(creditReduced, "the %v moves the window's edge back from %d to %d", out.From, was, is)
		s.checkSubsequence(out, c, t, unordered)
	}
	if t.credit > 0 {
		sender.reopen(out.Time)
	} else if w.closedSince == 0 {
		w.closedSince = out.Time
		out.Report(windowClosed, "the %v grants no credit, so the %v must wait", out.From, out.From.Peer())
	}
}
