package cotp

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// window is the run of DT numbers that a sender may use (RFC 905 §12.2.3.6).
type window struct {
	lower, credit uint32
	highest       uint32 // the highest upper edge that the sender may still go by
	subsequence   uint16
	known         bool
	fromAK        bool // it is no longer that of the CR or CC

	// exceeded is set if a DT lay beyond the window, and the edge has not moved since.
	exceeded bool
	// overrun is that DT, until it is reported. A datagram that the capture missed
	// leaves no gap, so there the next AK must first show that none had allowed it.
	overrun *sentTPDU

	// closed is the AK, CR or CC since which there is no credit.
	closed proto.Event
	// usedUp is the DT that took the last credit, until more comes.
	usedUp    proto.Event
	closedFor time.Duration // in all, up to closed
	longest   Wait
}

// Wait is a time without credit.
type Wait struct{ From, To proto.Event }

// Duration returns how long it lasted.
func (w Wait) Duration() time.Duration { return elapsed(w.From, w.To) }

func (w *window) open(credit uint32) {
	w.known = true
	w.credit = credit
	w.highest = credit
}

// startIfClosed begins a time without credit if the CR or CC granted none.
func (w *window) startIfClosed(now proto.Event) {
	if w.known && w.credit == 0 {
		w.closed = now
	}
}

func (w *window) reopen(now proto.Event) {
	if !w.closed.Happened() {
		return
	}
	wait := Wait{From: w.closed, To: now}
	w.closedFor += max(wait.Duration(), 0)
	// An end may grant its first credit whenever it expects data.
	if w.fromAK && wait.Duration() > w.longest.Duration() {
		w.longest = wait
	}
	w.closed = proto.Event{}
}

// checkCredit holds a DT against the highest edge granted: a DT may cross an AK that takes credit back.
func (s *Session) checkCredit(out *proto.Out, c *connection, t *tpdu.TPDU) {
	w := &c.end(out.From).window
	if !c.checkable(out) || !c.flowControlled() || w.exceeded {
		return
	}
	room := -t.Numbering().Distance(t.Number, w.highest)
	if room == 1 && c.class != 4 { // class 4 repeats the DT until it has an AK
		w.usedUp = out.Now()
	}
	if room > 0 {
		return
	}

	w.exceeded = true
	w.overrun = &sentTPDU{number: t.Number, frame: out.Frame, time: out.Time}
	if s.inOrder(c) {
		w.reportOverrun(out, out.From)
	}
}

// reportOverrun reports the DT beyond the window, if there is one, at its own frame.
func (w *window) reportOverrun(out *proto.Out, from record.Side) {
	dt := w.overrun
	if dt == nil {
		return
	}
	w.overrun = nil
	out.ReportEarlier(from, dt.frame, dt.time, creditExceeded,
		"DT number %d, but the %v has granted credit only for numbers below %d", dt.number, from.Peer(), w.highest)
}

// grant is an AK or RJ, compared with the window that it is to replace.
type grant struct {
	upper       uint32
	subsequence uint16
	progress    int64 // how far the lower edge moves
	growth      int64 // how far the upper edge moves
	// sameTurn is set if neither its number nor its subsequence number tells it from the last AK.
	sameTurn bool
}

func (w *window) compare(t *tpdu.TPDU) grant {
	numbers := t.Numbering()
	g := grant{upper: numbers.Add(t.Number, uint32(t.Credit)), progress: numbers.Distance(t.Number, w.lower)}
	if len(t.Variable) > 0 {
		g.subsequence = uint16(t.Value(tpdu.SubsequenceCode))
	}
	if w.known {
		g.growth = numbers.Distance(g.upper, numbers.Add(w.lower, w.credit))
		g.sameTurn = g.progress == 0 && g.subsequence == w.subsequence
	}
	return g
}

// isOvertaken reports whether a later AK has come before this one (RFC 905 §12.2.3.7).
func (w *window) isOvertaken(g grant) bool {
	if g.progress == 0 {
		return w.known && g.subsequence < w.subsequence
	}
	return w.known && g.progress < 0
}

// acknowledge handles an AK or RJ, which moves the window of the other side.
func (s *Session) acknowledge(out *proto.Out, c *connection, t *tpdu.TPDU) {
	c.end(out.From).aks++
	if s.isPasted() || t.Fault != tpdu.NoFault {
		c.incomplete = true
		return
	}

	peer := c.end(out.From.Peer())
	w := &peer.window
	g := w.compare(t)
	invalid := s.checkAck(out, c, t, g)
	if t.Has(tpdu.ConfirmationCode) && s.inOrder(c) {
		c.end(out.From).window.noteConfirmation(t)
	}
	peer.noteUpperEdge(out, t, g)
	if w.isOvertaken(g) {
		return
	}
	if g.growth < 0 && g.sameTurn && t.Type == tpdu.AK {
		s.checkSubsequence(out, c)
		// Class 4 takes such an AK for an old one, and ignores it (RFC 905 §12.2.3.7 c).
		if w.fromAK && s.mayBeClass4(c) {
			return
		}
	}

	if g.progress > 0 {
		noteAcknowledgedDTs(out, c, t)
		checkUndefinedAccepted(out, peer, t)
	}
	if !c.confirmed || c.flowControlled() {
		if g.growth < 0 && !invalid {
			out.Report(creditReduced, "the %v moves the window's edge back from %d to %d", out.From, t.Numbering().Add(w.lower, w.credit), g.upper)
		}
		w.noteCredit(out, t, g)
	}
	w.known = true
	w.fromAK = true
	w.lower = t.Number
	w.credit = uint32(t.Credit)
	w.subsequence = g.subsequence

	if c.class != 2 && peer.isBeyondSent(t) && !out.Ahead {
		c.incomplete = true // the peer got a DT that the capture missed, or has yet to show
		s.Payload.Lost(out.From.Peer())
	}
}

// isBeyondSent reports whether an AK or RJ acknowledges a DT that was not seen.
func (r *resequencer) isBeyondSent(t *tpdu.TPDU) bool {
	return r.counting && t.Numbering().Distance(t.Number, r.next) > 0
}

// checkAck applies RFC 905 §10.2.4.2, §11.2.3.2 and §12.2.3.6 to §12.2.3.9, and reports whether the AK or RJ breaks them.
func (s *Session) checkAck(out *proto.Out, c *connection, t *tpdu.TPDU, g grant) (invalid bool) {
	if !s.sawAll(out, c) || c.state != open {
		return false
	}
	fault := ackFault(c, out.From, t, g)
	if fault != "" && c.reported.first(onceBadAck) {
		out.Report(badAck, "%v number %d with credit %d %s", t.Type, t.Number, t.Credit, fault)
	}
	if fault == "" && c.class == 4 {
		checkSubsequenceStep(out, c, g)
	}
	return fault != ""
}

func ackFault(c *connection, from record.Side, t *tpdu.TPDU, g grant) string {
	peer := c.end(from.Peer())
	mustKeepCredit := c.class == 2 || c.class == 3
	switch {
	case peer.isBeyondSent(t):
		return "acknowledges DTs that were never sent"
	case g.progress < 0 && c.class != 4:
		return "has a lower number than the one before"
	case g.growth < 0 && t.Type == tpdu.AK && mustKeepCredit:
		return "takes credit back, which an AK may do only in class 4"
	case g.progress > 0 && g.subsequence != 0:
		return "has a subsequence number, which must start at 0 with each new number"
	case confirmsUnsentAK(t, &c.end(from).window):
		return "confirms an AK that was never sent"
	}
	return ""
}

// checkSubsequenceStep applies RFC 905 §12.2.3.8.2 to AKs of one number: the
// subsequence number, if it is used, grows by one just when the credit shrinks.
func checkSubsequenceStep(out *proto.Out, c *connection, g grant) {
	w := &c.end(out.From.Peer()).window
	if !w.fromAK || g.progress != 0 || g.sameTurn {
		return
	}
	due := w.subsequence
	if g.growth < 0 {
		due++
	}
	if g.subsequence != due && c.reported.first(onceSubsequence) {
		out.Report(irregular, "AK with the subsequence number %d, but %d was due", g.subsequence, due)
	}
}

// noteConfirmation is called for an AK of the window's own sender. Once that has
// confirmed the window, none of its DTs can still be crossing a credit reduction.
func (w *window) noteConfirmation(ak *tpdu.TPDU) {
	confirmed := tpdu.ParseConfirmation(ak.Parameter(tpdu.ConfirmationCode))
	current := tpdu.Confirmation{LowerEdge: w.lower, Subsequence: w.subsequence, Credit: uint16(w.credit)}
	if w.known && confirmed == current {
		w.highest = ak.Numbering().Add(w.lower, w.credit)
	}
}

// confirmsUnsentAK reports whether a flow control confirmation is ahead of the window that its sender was given.
func confirmsUnsentAK(t *tpdu.TPDU, w *window) bool {
	if !t.Has(tpdu.ConfirmationCode) || !w.known {
		return false
	}
	confirmed := tpdu.ParseConfirmation(t.Parameter(tpdu.ConfirmationCode))
	return t.Numbering().Distance(confirmed.LowerEdge, w.lower) > 0
}

// noteUpperEdge settles a DT beyond the window, and raises the highest edge.
func (s *sender) noteUpperEdge(out *proto.Out, t *tpdu.TPDU, g grant) {
	w := &s.window
	numbers := t.Numbering()
	if w.overrun != nil {
		taken := numbers.Distance(t.Number, w.overrun.number) > 0
		nowAllowed := numbers.Distance(g.upper, s.next) >= 0
		if taken || nowAllowed {
			w.overrun = nil // an AK that the capture missed may have granted the credit
		}
	}
	// An old AK, or one that takes credit back, says nothing of what was granted.
	if g.growth >= 0 {
		w.reportOverrun(out, out.From.Peer())
	}
	if !w.known || numbers.Distance(g.upper, w.highest) > 0 {
		w.highest = g.upper
		w.exceeded = false
	}
}

// noteCredit follows the times without credit.
func (w *window) noteCredit(out *proto.Out, t *tpdu.TPDU, g grant) {
	if g.growth > 0 {
		w.usedUp = proto.Event{}
	}
	switch {
	case t.Credit > 0:
		w.reopen(out.Now())
	case !w.closed.Happened():
		w.closed = out.Now()
		out.Report(windowClosed, "the %v grants no credit, so the %v must wait", out.From, out.From.Peer())
	}
}
