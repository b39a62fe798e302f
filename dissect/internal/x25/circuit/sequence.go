package circuit

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// sequence follows the DATA packets that one end sends.
type sequence struct {
	lastData proto.Event
	lastSize uint16
	lastMore bool

	next  uint8 // the P(S) due next
	acked uint8 // the peer's last P(R)
	// Once ackedKnown is lost, it returns when the peer has acknowledged all that
	// was sent. Before that, a number could be a whole cycle off.
	nextKnown, ackedKnown bool
}

// distance counts the steps from one sequence number up to another.
func distance(from, to, modulo uint8) uint8 { return (to - from) & (modulo - 1) }

// restartNumbers follows a packet after which its sender counts P(S) and P(R) from zero.
func (c *Circuit) restartNumbers(from record.Side) {
	sender := &c.ends[from]
	sender.next = 0
	sender.nextKnown = true

	peer := &c.ends[from.Peer()]
	peer.acked = 0
	peer.ackedKnown = true
}

// forgetNumbers drops what is known of the P(S) and P(R) that one side sends.
func (c *Circuit) forgetNumbers(from record.Side) {
	c.ends[from].nextKnown = false
	c.ends[record.Client].ackedKnown = false
	c.ends[record.Server].ackedKnown = false
}

func (c *Circuit) forgetAllNumbers() {
	c.forgetNumbers(record.Client)
	c.forgetNumbers(record.Server)
}

// unacknowledged counts that side's packets that wait for a P(R); it is 0 if that is not known.
func (c *Circuit) unacknowledged(side record.Side) uint8 {
	s := &c.ends[side]
	inReset := s.resetting || c.ends[side.Peer()].resetting
	if !c.numbered() || !s.nextKnown || !s.ackedKnown || inReset {
		return 0
	}
	return distance(s.acked, s.next, c.modulo)
}

// send takes the P(S) of a DATA packet, which must be the next, and inside the window (X.25 §4.4.1.3).
func (s *sequence) send(out *proto.Out, p *x25.Packet, window uint8) {
	if s.nextKnown && p.PS != s.next {
		out.Report(badPS, "DATA with P(S) %d, but %d was due", p.PS, s.next)
		// Whether the sender goes on from this number or the due one is not known.
		s.nextKnown = false
		s.ackedKnown = false
		return
	}
	s.next = (p.PS + 1) & (p.Modulo - 1)
	s.nextKnown = true
	if !s.ackedKnown {
		return
	}
	outstanding := distance(s.acked, p.PS, p.Modulo) + 1
	exceeded := window != 0 && outstanding > window
	if exceeded && !out.Ahead {
		out.Report(windowExceeded, "DATA with P(S) %d makes %d unacknowledged packets, but the window is %d", p.PS, outstanding, window)
	}
	if exceeded || outstanding == p.Modulo {
		s.ackedKnown = false
	}
}

// acknowledge takes the peer's P(R), which must lie between its last one and
// the next P(S) (X.25 §4.4.1.3).
func (s *sequence) acknowledge(out *proto.Out, p *x25.Packet) {
	switch {
	case !s.nextKnown:
		s.ackedKnown = false
	case !s.ackedKnown:
		s.ackedKnown = p.PR == s.next && !out.Ahead
	case distance(s.acked, p.PR, p.Modulo) > distance(s.acked, s.next, p.Modulo):
		if !out.Ahead {
			out.Report(badPR, "%s with P(R) %d, but the last was %d and the peer's next P(S) is %d", p.Type, p.PR, s.acked, s.next)
		}
		s.ackedKnown = false
	}
	s.acked = p.PR
}
