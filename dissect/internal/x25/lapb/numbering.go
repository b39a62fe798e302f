package lapb

import (
	"hash/crc32"
	"time"
)

// numbering follows the I frames that one end sends, to tell a frame that is sent
// again from one that follows missing ones.
type numbering struct {
	next  uint8 // the N(S) due next
	acked uint8 // the peer's last N(R)
	// nextKnown and ackedKnown are false in a capture that starts in the middle.
	nextKnown, ackedKnown bool
	// disordered is set while frames that were missing may still come.
	disordered bool
	sent       [extendedModulo]sentFrame // by N(S)
}

// sentFrame is the last I frame that had some number.
type sentFrame struct {
	time         int64
	sum          uint16 // never 0 for a frame that was seen
	acknowledged bool
}

// copyTime is the time within which a second frame is the capture's copy, or a repeat too quick to be felt.
const copyTime = int64(10 * time.Millisecond)

const (
	basicModulo    = 8
	extendedModulo = 128
)

// order says how an I frame relates to those before it.
type order uint8

const (
	inOrder    order = iota
	repeated         // it was seen before
	copied           // it was seen a moment ago
	outOfOrder       // frames before it are missing, or it is one of those
)

func distance(from, to, modulo uint8) uint8 { return (to - from) & (modulo - 1) }

func (n *numbering) restart() { *n = numbering{nextKnown: true, ackedKnown: true} }

// send takes an I frame.
func (n *numbering) send(ns uint8, info []byte, modulo uint8, now int64) order {
	sum := uint16(crc32.ChecksumIEEE(info)) | 1
	due := ns == n.next || !n.nextKnown
	last := &n.sent[ns]
	seenBefore := !due && last.sum == sum
	switch {
	case seenBefore && now-last.time < copyTime:
		return copied
	case seenBefore && !last.acknowledged:
		last.time = now
		return repeated
	}
	*last = sentFrame{time: now, sum: sum}
	late := !due && n.unacknowledged(ns, modulo)
	if !late {
		n.next = (ns + 1) & (modulo - 1)
		n.nextKnown = true
	}
	wasDisordered := n.disordered
	n.disordered = late
	if !due || wasDisordered {
		return outOfOrder
	}
	return inOrder
}

// unacknowledged reports whether a number lies between the peer's last N(R) and the next N(S).
func (n *numbering) unacknowledged(number, modulo uint8) bool {
	return n.ackedKnown && distance(n.acked, number, modulo) < distance(n.acked, n.next, modulo)
}

// acknowledge takes the peer's N(R), and reports whether that covers frames that have not been seen.
func (n *numbering) acknowledge(nr, modulo uint8) (ahead bool) {
	if !n.nextKnown {
		return true
	}
	if nr != n.next && !n.unacknowledged(nr, modulo) {
		return true
	}
	for n.ackedKnown && n.acked != nr {
		n.sent[n.acked].acknowledged = true
		n.acked = (n.acked + 1) & (modulo - 1)
	}
	n.acked = nr
	n.ackedKnown = true
	return false
}
