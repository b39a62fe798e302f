package tcpfacts

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

// sameCall is the time within which a program's shutdown and close both reach the wire.
const sameCall = int64(time.Millisecond)

// closing is the first FIN or RST.
type closing struct {
	Close
	frame uint64
	by    int
	// lastReset is the latest RST of either end.
	lastReset proto.Event
	// after is the sequence number after a FIN.
	after uint32
	reset bool
}

// Closed reports whether either end has sent a FIN or a RST.
func (o *Observer) Closed() bool { return o.close != nil }

func (o *Observer) noteClose(p *reassembly.Packet, from int, now proto.Event) {
	hasAck := p.Flags&reassembly.ACK != 0
	reset := p.Flags&reassembly.RST != 0
	if o.close != nil {
		crosses := !reset && !o.close.reset && from != o.close.by && hasAck && after(o.close.after, p.Ack)
		if crosses && !o.ends[from].sentFIN {
			o.close.Crossed = true
		}
		followsOwnFIN := !o.close.reset && from == o.close.by && o.Last().Frame == o.close.frame
		if reset && hasAck && followsOwnFIN && now.Time-o.Last().Time <= sameCall {
			o.close.Unread = true
		}
		return
	}

	own, peer := &o.ends[from], &o.ends[from^1]
	c := &closing{frame: now.Frame, by: from, reset: reset, after: p.Seq + uint32(len(p.Payload)+p.Missing) + 1}
	c.TTL = p.TTL
	c.Bare = reset && !hasAck
	c.Previous = o.Last()
	c.AnswersPeer = int(o.latest) != from && o.latestWasData
	c.Quiet = -1
	if own.heard.Happened() {
		c.Quiet = now.Time - own.heard.Time
	}
	peerKnown := peer.segments > 0 || peer.sentSYN()
	c.PeerClosedFirst = hasAck && peerKnown && p.Ack == peer.next+1
	acksUnseen := hasAck && shortlyAfter(p.Ack, peer.next)
	ackedUnseen := peer.peerAcking && after(peer.acked, peer.next)
	missedPeer := peerKnown && (acksUnseen || ackedUnseen)
	missedOwn := own.segments > 0 && shortlyAfter(p.Seq, own.next)
	c.AfterGap = missedPeer || missedOwn
	c.BeforeData = o.opened && peer.sentSYN() && !peer.hasDelivered(p)
	wentNoFurther := c.AnswersPeer && peer.everCopied && !peer.copied
	c.BetweenTaps = reset && own.copied && wentNoFurther
	o.close = c
}

// shortlyAfter is after, but for the made-up numbers that some resets have.
func shortlyAfter(a, b uint32) bool {
	return after(a, b) && a-b <= MaxInFlight
}

// hasDelivered reports whether any of this end's data had reached the sender of a FIN or RST.
func (e *end) hasDelivered(closing *reassembly.Packet) bool {
	hasAck := closing.Flags&reassembly.ACK != 0
	if e.segments == 0 {
		return hasAck && after(closing.Ack, e.next)
	}
	// Some stacks reset with the numbers of the handshake, whatever they have received.
	if closing.Flags&reassembly.RST != 0 || e.passed > 0 {
		return true
	}
	return !hasAck || after(closing.Ack, e.acked)
}
