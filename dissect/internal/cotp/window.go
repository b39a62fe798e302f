package cotp

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// window is the run of DT numbers that a sender may use (RFC 905 §12.2.3.6).
type window struct {
	lower, credit uint32
	highest       uint32 // the highest upper edge ever granted
	subsequence   uint16
	known         bool
	overrun       bool  // a DT beyond it was reported, and no AK has come since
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
func checkCredit(out *proto.Out, c *connection, t *tpdu) {
	own := &c.ends[out.From]
	if own.unackedSince == 0 {
		own.unackedSince = out.Time
	}
	w := &own.window
	if !c.negotiated() || !c.flowControlled() || c.damaged || c.blamedFormat || out.Ahead || w.overrun {
		return
	}
	if t.numbering().distance(t.number, w.highest) >= 0 {
		w.overrun = true
		out.Report(creditExceeded, "DT number %d, but the %v has granted credit only for numbers below %d", t.number, out.From.Peer(), w.highest)
	}
}

// acknowledge handles an AK or RJ, which moves the window of the other side.
func (s *Session) acknowledge(out *proto.Out, c *connection, t *tpdu) {
	own, sender := &c.ends[out.From], &c.ends[out.From.Peer()]
	own.aks++
	w, numbers := &sender.window, t.numbering()
	credit, subsequence := uint32(t.credit), uint16(bigEndian(t.parameter(subsequenceCode)))
	progress := numbers.distance(t.number, w.lower)
	if s.flow.Ends == nil || w.known && !c.damaged && (progress < 0 || progress == 0 && subsequence < w.subsequence) {
		return // overtaken by a later one (RFC 905 §12.2.3.7)
	}
	if progress > 0 {
		sender.stalled = 0
		checkAckTime(out, c, own.ackTime, sender)
	}
	upper := numbers.add(t.number, credit)
	if was := numbers.add(w.lower, w.credit); w.known && c.class != 1 && numbers.distance(upper, was) < 0 && !c.damaged {
		out.Report(creditReduced, "the %v moves the window's edge back from %d to %d", out.From, was, upper)
		s.checkSubsequence(out, c, t, progress == 0 && subsequence == w.subsequence)
	}
	if !w.known || numbers.distance(upper, w.highest) > 0 {
		w.highest = upper
	}
	w.known, w.lower, w.credit, w.subsequence, w.overrun = true, t.number, credit, subsequence, false
	if credit > 0 {
		sender.reopen(out.Time)
	} else if w.closedSince == 0 {
		w.closedSince = out.Time
		out.Report(windowClosed, "the %v grants no credit, so the %v must wait", out.From, out.From.Peer())
	}
	if c.class != 2 && sender.counting && numbers.distance(t.number, sender.next) > 0 && !out.Ahead {
		s.giveUpOnMissing(c, out.From.Peer(), t.number) // the peer got a DT that the capture missed
	}
}

// checkAckTime allows twice the announced time, since the path from the capture to the receiver adds to it.
func checkAckTime(out *proto.Out, c *connection, announced time.Duration, sender *transfer) {
	waited := time.Duration(out.Time - sender.unackedSince)
	if announced > 0 && sender.unackedSince != 0 && waited > 2*announced && !c.damaged && sender.retransmissions == 0 {
		out.Report(lateAck, "AK after %v, but the %v announced an acknowledge time of %v", waited.Round(time.Millisecond), out.From, announced)
	}
	sender.unackedSince = 0
}
