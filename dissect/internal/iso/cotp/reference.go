package cotp

import (
	"slices"
	"time"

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

// maxCycle is the time within which a small set of references must not come round again.
const maxCycle = time.Minute

// hostPair is a host that assigns references, and its peer.
type hostPair struct{ owner, peer string }

// referenceHistory holds the references that a host assigned last, oldest first.
type referenceHistory struct{ uses []referenceUse }

type referenceUse struct {
	ref               uint16
	claimed, released int64 // released is 0 while it is in use
}

func (s *Session) pair(owner record.Side) hostPair {
	sides := &s.flow.Ends.Side
	return hostPair{string(sides[owner].Address), string(sides[owner.Peer()].Address)}
}

// claim notes the reference in a CR or CC, and checks that it was free to be used.
func (s *Session) claim(out *proto.Out, t *tpdu) {
	if t.class() != 4 && !s.shared.Profile || t.class() == 0 || s.flow.Ends == nil || t.fault != sound {
		return
	}
	history := s.history(out.From)
	for i, use := range slices.Backward(history.uses) {
		if use.ref != t.srcRef {
			continue
		}
		if s.shared.Profile && (i == len(history.uses)-1 || time.Duration(out.Time-use.claimed) < maxCycle) {
			out.Report(profileRefReused, "the %v uses reference 0x%04x again before it has gone through its others", out.From, t.srcRef)
		} else if idle := time.Duration(out.Time - use.released); use.released != 0 && idle < minFreeze {
			out.Report(frozenReference, "the %v uses reference 0x%04x again %v after its release", out.From, t.srcRef, idle.Round(time.Millisecond))
		}
		break
	}
	if len(history.uses) == historyLength {
		history.uses = slices.Delete(history.uses, 0, 1)
	}
	history.uses = append(history.uses, referenceUse{ref: t.srcRef, claimed: out.Time})
}

func (s *Session) history(owner record.Side) *referenceHistory {
	if s.carrier == X25 {
		return &s.references[owner]
	}
	shared, pair := s.shared, s.pair(owner)
	history := shared.references[pair]
	if history == nil {
		if shared.references == nil || len(shared.references) == maxHistories {
			shared.references = map[hostPair]*referenceHistory{}
		}
		history = &referenceHistory{}
		shared.references[pair] = history
	}
	return history
}

// freeze notes that a side's reference was released.
func (s *Session) freeze(c *connection, side record.Side, now int64) {
	if c.class != 4 || c.state != released || s.flow.Ends == nil {
		return
	}
	uses := s.history(side).uses
	for i := range uses {
		if use := &uses[i]; use.ref == c.ends[side].ref && use.released == 0 {
			use.released = now
		}
	}
}
