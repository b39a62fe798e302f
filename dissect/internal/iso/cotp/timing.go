package cotp

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// No timer repeats a control TPDU within echoTime, or a DT within instantTime: such a copy is the capture's.
const (
	echoTime    = 2 * time.Millisecond
	instantTime = 100 * time.Microsecond
)

// signature tells a TPDU from the one that its sender sent before.
type signature struct {
	number uint32
	credit uint16
	kind   kind
}

// checkTiming notes when a class 4 TPDU came, and holds that against the inactivity timers.
func (s *Session) checkTiming(out *proto.Out, c *connection, t *tpdu) {
	own, current := &c.ends[out.From], signature{t.number, t.credit, t.kind}
	if c.state == open && c.negotiated() && !c.damaged && s.flow.Ends != nil {
		if t.kind == dr { // the timer may have run out on a peer that never spoke again
			checkSilence(out, c, out.From.Peer())
		}
		checkSilence(out, c, out.From)
	}
	own.pause = time.Duration(out.Time - own.lastSent)
	if s.carrier == Datagram && current == own.last && (own.pause < instantTime || own.pause < echoTime && t.kind != dt) {
		c.doubled = true
	}
	own.last, own.lastSent = current, out.Time
}

func checkSilence(out *proto.Out, c *connection, silent record.Side) {
	silence, limit := time.Duration(out.Time-c.ends[silent].lastSent), c.ends[silent.Peer()].inactivity
	if limit == 0 || silence <= limit || c.blamedSilence {
		return
	}
	c.blamedSilence = true
	out.Report(inactivityExceeded, "the %v was silent for %v, but the %v gives up after %v", silent, silence.Round(time.Millisecond), silent.Peer(), limit)
}

// checkAckTime allows twice the announced time, since the path from the capture to the receiver adds to it.
func checkAckTime(out *proto.Out, c *connection, announced time.Duration, sender *transfer) {
	waited := time.Duration(out.Time - sender.unackedSince)
	if announced > 0 && sender.unackedSince != 0 && waited > 2*announced && !c.damaged && sender.retransmissions == 0 {
		out.Report(lateAck, "AK after %v, but the %v announced an acknowledge time of %v", waited.Round(time.Millisecond), out.From, announced)
	}
	sender.unackedSince = 0
}
