package cotp

import (
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Limits on the references that are remembered after their flows.
const (
	maxHistories  = 1024 // pairs of hosts; all are forgotten when there are more
	historyLength = 16
)

// minFreeze is the least time for which a class 4 reference must stay unused.
// The true bound depends on timers that a trace does not show (RFC 1008 §8.1.4).
const minFreeze = time.Second

// minCycle is the time within which a small set of references must not come round again.
const minCycle = time.Minute

// hostPair is a host that assigns references, and its peer.
type hostPair struct{ owner, peer string }

// referenceHistory holds the references that a host assigned last, oldest first.
type referenceHistory struct{ uses []referenceUse }

type referenceUse struct {
	assigned int64
	released int64    // 0 while it is in use
	session  *Session // nil once its flow has ended
	ref      uint16
	side     record.Side // of the host, in that session
	class    uint8
}

// canMove reports whether the connection may appear on another network connection.
func (u *referenceUse) canMove() bool { return u.class == 1 || u.class >= 3 }

// latestUse returns the last use of a reference, or nil. h may be nil.
func (h *referenceHistory) latestUse(ref uint16) *referenceUse {
	if h == nil {
		return nil
	}
	for i := range slices.Backward(h.uses) {
		if h.uses[i].ref == ref {
			return &h.uses[i]
		}
	}
	return nil
}

// skipsCycle reports whether a reference that is used again cannot have had the
// whole cycle before it (RFC 1007 §5.2.1). That is so if it was the last one used,
// or if the host has only counted up since, and so never came back to 1.
func (h *referenceHistory) skipsCycle(use *referenceUse) bool {
	since := h.uses[slices.Index(h.uses, *use)+1:]
	for i, later := range since {
		if int(later.ref) != int(use.ref)+1+i {
			return false // other peers may have had the references in between
		}
	}
	return len(since) == 0 || use.ref > 1
}

func (s *Session) hostPair(owner record.Side) hostPair {
	sides := &s.flow.Ends.Side
	return hostPair{owner: string(sides[owner].Address), peer: string(sides[owner.Peer()].Address)}
}

func (s *Session) history(owner record.Side) *referenceHistory {
	if s.carrier == X25 {
		return &s.more().references[owner]
	}

	shared := s.shared
	pair := s.hostPair(owner)
	history := shared.references[pair]
	if history == nil {
		if shared.references == nil || len(shared.references) == maxHistories {
			shared.references = map[hostPair]*referenceHistory{}
		}
		history = new(referenceHistory)
		shared.references[pair] = history
	}
	return history
}

// assignRef notes the reference in a CR or CC, and checks that it was free to be used.
func (s *Session) assignRef(out *proto.Out, c *connection, t *tpdu.TPDU) {
	checkable := t.Class != 0 && t.Fault == tpdu.NoFault && !s.isPasted()
	valid := checkable && s.checkRefs(out, c, t)
	c.assignRef(out.From, t.SrcRef)

	use := referenceUse{assigned: out.Now().Time, session: s, ref: t.SrcRef, side: out.From, class: t.Class}
	worthKeeping := use.canMove() || s.shared.Profile
	if !valid || !worthKeeping {
		return
	}
	history := s.history(out.From)
	s.checkReuse(out, history, t)
	if len(history.uses) == historyLength {
		history.uses = slices.Delete(history.uses, 0, 1)
	}
	history.uses = append(history.uses, use)
	s.pinned = true
}

// checkRefs applies RFC 905 §6.5.4 a and §13.3.3 c, and reports whether the references are valid.
func (s *Session) checkRefs(out *proto.Out, c *connection, t *tpdu.TPDU) bool {
	other := s.find(out.From, t.SrcRef)
	taken := other != nil && other != c && other.state == open && !other.ownsFlow() && s.sawAll(out, other)
	switch {
	case t.SrcRef == 0:
		out.Report(badReference, "%v for class %d with the source reference 0", t.Type, t.Class)
	case t.Type == tpdu.CR && t.DstRef != 0:
		out.Report(badReference, "CR with the destination reference 0x%04x in place of 0", t.DstRef)
	case taken:
		out.Report(badReference, "%v with the source reference 0x%04x, which an open connection already has", t.Type, t.SrcRef)
		s.markIncomplete() // their TPDUs cannot be told apart
	default:
		return true
	}
	return false
}

func (s *Session) checkReuse(out *proto.Out, history *referenceHistory, t *tpdu.TPDU) {
	use := history.latestUse(t.SrcRef)
	if use == nil {
		return
	}
	now := out.Now().Time
	unused := time.Duration(now - use.released)
	outOfTurn := history.skipsCycle(use) || time.Duration(now-use.assigned) < minCycle
	switch {
	case s.shared.Profile && outOfTurn:
		out.Report(profileRefReused, "the %v uses reference 0x%04x again before it has gone through its others", out.From, t.SrcRef)
	case t.Class == 4 && use.released != 0 && unused < minFreeze:
		out.Report(frozenReference, "the %v uses reference 0x%04x again %v after its release", out.From, t.SrcRef, unused.Round(time.Millisecond))
	}
}

// freezeRefs notes that a class 4 connection's references were released.
func (s *Session) freezeRefs(c *connection, now int64) {
	if c.class != 4 || c.state != released || s.isPasted() {
		return
	}
	for side := record.Client; side <= record.Server; side++ {
		use := s.history(side).latestUse(c.refs[side])
		if use != nil && use.released == 0 {
			use.released = now
		}
	}
}

// disownReferences lets the histories outlive the session.
func (s *Session) disownReferences() {
	if len(s.shared.references) == 0 || s.isPasted() {
		return
	}
	for side := record.Client; side <= record.Server; side++ {
		history := s.shared.references[s.hostPair(side)]
		if history == nil {
			continue
		}
		for i := range history.uses {
			if history.uses[i].session == s {
				history.uses[i].session = nil
			}
		}
	}
}
