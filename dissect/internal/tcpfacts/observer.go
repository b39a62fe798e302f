package tcpfacts

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// LongSilence is the least time after which a firewall may forget a connection.
	LongSilence = int64(30 * time.Second)
	// TimeoutDelay parts the retransmissions that a timer caused from tail-loss probes and other quick repeats.
	TimeoutDelay = int64(100 * time.Millisecond)
	// MaxInFlight is more octets than an end sends ahead. A number that lies
	// further on is made up, or comes from a device that renumbers the stream.
	MaxInFlight = 1 << 20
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

	delay := now.Time - peer.oldest.Time
	quickest := own.delay < 0 || delay < own.delay
	if peer.timed && quickest {
		own.delay = max(delay, 0)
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
