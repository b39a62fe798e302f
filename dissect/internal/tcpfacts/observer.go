package tcpfacts

import (
	"math"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// LongSilence is the least time after which a firewall may forget a connection.
	LongSilence = int64(30 * time.Second)
	// TimeoutDelay parts the retransmissions that a timer caused from tail-loss probes and other quick repeats.
	TimeoutDelay = int64(100 * time.Millisecond)
)

// Observer watches the segments of one connection.
type Observer struct {
	ends           [2]end // indexed as reassembly.Conn.Ends
	longestSilence int64
	close          *closing
	rare           *rare

	mss           [2]uint16 // of each end; here it takes no room
	latest        uint8     // the end that sent the latest frame
	latestWasData bool      // or a keep-alive: something that asks for an answer
	opened        bool
	// unsettled is set while rare holds something that the next segment may end. Else it stays out of the cache.
	unsettled bool
}

// end is what every connection keeps of one end.
type end struct {
	heard    proto.Event
	syn      proto.Event // its latest
	lastData int64
	// oldest is the frame that sent the first unacknowledged data, or that last acknowledged some.
	oldest proto.Event
	// delay and handshakeDelay are times that this end took to acknowledge, or -1.
	delay, handshakeDelay int64

	next     uint32 // the sequence number after all that it has sent
	acked    uint32 // its peer's highest acknowledgement
	segments uint32
	// largestEnd is the sequence number after its largest segment.
	largestEnd      uint32
	largest, passed uint16
	window          uint16
	ttl             TTLRange

	started     bool // next is known
	acking      bool // it has acknowledged something
	peerAcking  bool // acked is known
	timed       bool // oldest is a segment that was sent once
	sentFIN     bool
	sentBareAck bool
	// copied is set if its latest frame was captured twice, and everCopied if any was.
	copied, everCopied bool
}

func (e *end) sentSYN() bool { return e.syn.Happened() }

// rare is what only a connection with some trouble keeps.
type rare struct {
	ends    [2]rareEnd
	silence Silence
	events  eventLog
}

type rareEnd struct {
	Trouble
	syns       Series // only if there was more than one
	lastRepeat int64
}

// NewObserver returns an Observer that has seen nothing.
func NewObserver() Observer {
	unknown := end{delay: -1, handshakeDelay: -1}
	return Observer{ends: [2]end{unknown, unknown}}
}

// after reports whether sequence number a comes after b.
func after(a, b uint32) bool { return int32(a-b) > 0 }

func (o *Observer) trouble(index int) *rareEnd {
	if o.rare == nil {
		o.rare = new(rare)
	}
	o.unsettled = true
	return &o.rare.ends[index]
}

func (t *Trouble) isUnsettled() bool {
	return t.Unanswered.Repeats.Count > 0 || t.Stuck.Repeats.Count > 0 || t.Hole.Size > 0 || t.Window.Closed.Count > 0
}

// Last returns the connection's latest frame, resets aside.
func (o *Observer) Last() proto.Event { return o.ends[o.latest].heard }

// Latest returns the connection's latest frame.
func (o *Observer) Latest() proto.Event {
	if o.close != nil && o.close.lastReset.Frame > o.Last().Frame {
		return o.close.lastReset
	}
	return o.Last()
}

// Observe takes the next segment, which is no second copy and no stray reset.
func (o *Observer) Observe(p *reassembly.Packet, from int) {
	now := proto.Event{Frame: p.Frame, Time: p.Time - p.ClockStep}
	o.noteSilence(now)
	if p.Flags&(reassembly.FIN|reassembly.RST) != 0 {
		o.noteClose(p, from, now)
	}
	if p.Flags&reassembly.RST != 0 {
		o.close.lastReset = now
		return
	}

	own := &o.ends[from]
	own.ttl.add(p.TTL)
	if p.Flags&reassembly.SYN != 0 {
		o.noteSYN(p, from, now)
		o.latestWasData = false
	} else {
		o.noteAck(p, from, now)
		o.noteWindow(p, from, now)
		o.latestWasData = o.noteSequence(p, from, now)
	}
	own.heard = now
	own.copied = false
	o.latest = uint8(from)
	if o.unsettled {
		o.rare.ends[from^1].Unanswered = Unanswered{}
		o.unsettled = o.rare.ends[0].isUnsettled() || o.rare.ends[1].isUnsettled()
	}
}

// ObserveCopy takes a second copy of a segment, as a capture on both sides of a router has of each.
func (o *Observer) ObserveCopy(p *reassembly.Packet, from int) {
	if p.Flags&reassembly.RST != 0 && o.close != nil {
		o.close.BetweenTaps = false
		return
	}
	o.ends[from].copied = true
	o.ends[from].everCopied = true
}

func (o *Observer) noteSilence(now proto.Event) {
	last := o.Last()
	silence := now.Time - last.Time
	if !last.Happened() || silence <= min(o.longestSilence, LongSilence-1) || o.close != nil {
		return
	}
	o.longestSilence = max(o.longestSilence, silence)
	if silence >= LongSilence {
		o.trouble(0)
		o.rare.silence = Silence{From: last, To: now}
	}
}

func (o *Observer) noteSYN(p *reassembly.Packet, from int, now proto.Event) {
	own, peer := &o.ends[from], &o.ends[from^1]
	if own.sentSYN() {
		trouble := o.trouble(from)
		if trouble.syns.Count == 0 {
			trouble.syns.add(own.syn)
		}
		trouble.syns.add(now)
		o.rare.events.add(repeatedSYN, from, now)
	}
	answersSYN := p.Flags&reassembly.ACK != 0 && peer.sentSYN()
	if answersSYN && !own.sentSYN() {
		own.handshakeDelay = max(now.Time-peer.syn.Time, 0)
		own.delay = own.handshakeDelay
	}
	if p.Flags&reassembly.ACK != 0 && !peer.peerAcking {
		peer.acked = p.Ack
		peer.peerAcking = true
	}
	if !own.started {
		own.next = p.Seq + 1 + uint32(len(p.Payload)+p.Missing)
		own.started = true
	}
	own.syn = now
	o.mss[from] = p.MSS
	o.opened = true
}

func (o *Observer) noteAck(p *reassembly.Packet, from int, now proto.Event) {
	if p.Flags&reassembly.ACK == 0 {
		return
	}
	own, peer := &o.ends[from], &o.ends[from^1]
	if !own.acking {
		o.noteFirstAck(p, from, now)
	}
	if peer.peerAcking && !after(p.Ack, peer.acked) {
		o.noteSameAck(p, from)
		return
	}

	if peer.timed && (own.delay < 0 || now.Time-peer.oldest.Time < own.delay) {
		own.delay = max(now.Time-peer.oldest.Time, 0)
	}
	peer.acked = p.Ack
	peer.peerAcking = true
	peer.oldest = now
	peer.timed = false
	if !after(peer.largestEnd, p.Ack) {
		peer.passed = peer.largest
	}
	if o.unsettled {
		o.rare.ends[from^1].acknowledged(p.Ack)
		o.rare.ends[from].Unanswered = Unanswered{} // it hears its peer, even if the capture does not
	}
}

// noteFirstAck times the second half of the handshake.
func (o *Observer) noteFirstAck(p *reassembly.Packet, from int, now proto.Event) {
	own, peer := &o.ends[from], &o.ends[from^1]
	own.acking = true
	endsHandshake := own.sentSYN() && peer.sentSYN() && own.handshakeDelay < 0 && p.Seq == own.next && p.Ack == peer.next
	if endsHandshake {
		own.handshakeDelay = max(now.Time-peer.syn.Time, 0)
		own.delay = own.handshakeDelay
	}
}

func (o *Observer) noteSameAck(p *reassembly.Packet, from int) {
	own, peer := &o.ends[from], &o.ends[from^1]
	bare := len(p.Payload)+p.Missing == 0 && p.Flags&reassembly.FIN == 0
	if bare && p.Window == own.window && p.Window != 0 && peer.unacknowledged() > 1 && p.Seq == own.next {
		o.trouble(from).DuplicateAcks++
	}
}

// unacknowledged leaves out the sequence number of a FIN.
func (e *end) unacknowledged() int {
	last := e.next
	if e.sentFIN {
		last--
	}
	if !e.peerAcking {
		return int(e.largest)
	}
	return int(max(int32(last-e.acked), 0))
}

func (r *rareEnd) acknowledged(ack uint32) {
	r.Stuck = Stuck{}
	if r.Hole.Size > 0 && after(ack, r.Hole.start) {
		r.Hole = Hole{} // the receiver has what the capture lacks
	}
}

func (o *Observer) noteWindow(p *reassembly.Packet, from int, now proto.Event) {
	own := &o.ends[from]
	own.window = p.Window
	closed := p.Window == 0 && !own.sentFIN && p.Flags&reassembly.FIN == 0
	if !closed && !o.unsettled {
		return
	}
	window := &o.trouble(from).Window
	switch {
	case closed && window.Closed.Count == 0:
		window.Closings++
		window.Closed.add(now)
		o.rare.events.add(zeroWindow, from, now)
	case closed:
		window.Closed.add(now)
	case window.Closed.Count > 0 && p.Window != 0:
		window.reopen(now)
	}
}

func (w *Window) reopen(now proto.Event) {
	lasted := now.Time - w.Closed.First.Time
	w.Total += lasted
	if lasted > w.Longest {
		w.Longest = lasted
		w.LongestFrames = [2]uint64{w.Closed.First.Frame, now.Frame}
	}
	w.Closed = Series{}
	w.Probes = 0
}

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
	if own.segments == 0 || own.peerAcking && !after(own.next, own.acked) {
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
