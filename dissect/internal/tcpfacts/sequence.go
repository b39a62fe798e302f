package tcpfacts

import (
	"math"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

// noteSequence sorts a segment by its sequence number, and reports whether it asks for an acknowledgement.
func (o *Observer) noteSequence(p *reassembly.Packet, from int, now proto.Event) bool {
	own := &o.ends[from]
	size := len(p.Payload) + p.Missing
	if size == 0 {
		own.sentBareAck = true
	}
	if !own.started {
		own.next = p.Seq
		own.started = true
	}

	switch {
	case size <= 1 && own.isProbe(p):
		o.noteProbe(from, now)
		return true
	case after(own.next, p.Seq):
		if size > 0 {
			o.noteRepeat(p, from, now, size)
		}
	case after(p.Seq, own.next):
		o.noteHole(p, from, now)
	}

	end := p.Seq + uint32(size)
	if size > 0 && after(end, own.next) {
		o.noteData(from, now, size, end)
	}
	if p.Flags&reassembly.FIN != 0 {
		own.sentFIN = true
		end++
	}
	if after(end, own.next) {
		own.next = end
	}
	return size > 0
}

// isProbe reports whether a segment of at most one octet lies just before what the peer has acknowledged (RFC 1122 §4.2.3.6).
func (e *end) isProbe(p *reassembly.Packet) bool {
	if p.Flags&reassembly.FIN != 0 || e.sentFIN {
		return false
	}
	if !e.peerAcking {
		return p.Seq+1 == e.next && e.segments == 0
	}
	isNewOctet := len(p.Payload) == 1 && p.Seq == e.next && e.segments > 0
	return p.Seq+1 == e.acked && !isNewOctet
}

func (o *Observer) peerWindowClosed(from int) bool {
	return o.rare != nil && o.rare.ends[from^1].Window.Closed.Count > 0
}

func (o *Observer) noteProbe(from int, now proto.Event) {
	trouble := o.trouble(from)
	if o.peerWindowClosed(from) {
		o.rare.ends[from^1].Window.Probes++
	} else {
		trouble.KeepAlives++
		o.rare.events.add(keepAlive, from, now)
	}
	if trouble.Unanswered.Repeats.Count == 0 {
		trouble.Unanswered.KeepAlives = true
	}
	trouble.Unanswered.Repeats.add(now)
}

func (o *Observer) noteData(from int, now proto.Event, size int, end uint32) {
	own := &o.ends[from]
	allAcknowledged := own.peerAcking && !after(own.next, own.acked)
	if own.segments == 0 || allAcknowledged {
		own.oldest = now
		own.timed = !own.peerAcking || after(end, own.acked)
	}
	own.segments++
	own.lastData = now.Time
	if size > int(own.largest) {
		own.largest = uint16(min(size, math.MaxUint16))
		own.largestEnd = end
	}
	if o.close != nil && from != o.close.by && !o.close.DataAfter.Happened() {
		o.close.DataAfter = now
	}
}

func (o *Observer) noteHole(p *reassembly.Packet, from int, now proto.Event) {
	own := &o.ends[from]
	start := own.next
	if own.peerAcking && after(own.acked, start) {
		return // the receiver has it, so only the capture lacks it
	}
	size := int(p.Seq - start)
	if size == 1 {
		return // the first frame was a keep-alive, or a FIN was not captured
	}
	trouble := o.trouble(from)
	trouble.Holes++
	if trouble.Hole.Size == 0 {
		trouble.Hole = Hole{Seen: now, Size: size, start: start}
	}
}

// reorderDelay is how late a segment may fill a hole and still have merely been overtaken.
const reorderDelay = int64(3 * time.Millisecond)

func (o *Observer) noteRepeat(p *reassembly.Packet, from int, now proto.Event, size int) {
	own := &o.ends[from]
	trouble := o.trouble(from)
	if o.peerWindowClosed(from) {
		o.rare.ends[from^1].Window.Probes++
		return
	}

	acknowledged := own.peerAcking && !after(p.Seq+uint32(size), own.acked)
	outstanding := !acknowledged
	sent := own.lastData
	if outstanding {
		sent = own.oldest.Time
	}
	if trouble.Hole.fill(p.Seq, size) {
		sent = trouble.Hole.Seen.Time
		outstanding = false // this is the first copy that passes here
		if now.Time-sent < reorderDelay {
			trouble.OutOfOrder++
			return
		}
	}

	trouble.Retransmissions++
	o.rare.events.add(retransmission, from, now)
	timedOut := now.Time-max(sent, trouble.lastRepeat) >= TimeoutDelay
	trouble.lastRepeat = now.Time
	own.timed = false
	// A mirror port can put an acknowledgement before its data. Nothing was lost then.
	crossesAck := acknowledged && now.Time-own.oldest.Time < reorderDelay
	if !timedOut || crossesAck {
		return
	}
	trouble.Timeouts.add(now)
	peerStuck := &o.rare.ends[from^1].Stuck
	if acknowledged && peerStuck.Repeats.Count > 0 {
		peerStuck.PeerRepeats++
	}
	if outstanding {
		trouble.Unanswered.KeepAlives = false
		trouble.Unanswered.Original = own.oldest
		trouble.Unanswered.Repeats.add(now)
		trouble.Stuck.Original = own.oldest
		trouble.Stuck.Size = size
		trouble.Stuck.Repeats.add(now)
	}
}

// fill reports whether a segment starts in the hole, and shrinks the hole if it starts with it.
func (h *Hole) fill(seq uint32, size int) bool {
	inside := h.Size > 0 && seq-h.start < uint32(h.Size)
	if inside && seq == h.start {
		h.start += uint32(size)
		h.Size = max(h.Size-size, 0)
	}
	return inside
}
