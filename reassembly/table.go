package reassembly

import (
	"math"
	"time"

	"github.com/tpktdump/tpktdump/internal/container/aging"
)

// Table follows TCP connections, and gives each one's octets to a Stream in order.
type Table struct {
	open   func(*Conn) Stream
	index  index
	stages [stageCount]aging.Queue[*Conn]
	store  store // may be nil
	limits limits
	timing *timing
	now    time.Duration
	// nextExpiry is the earliest time at which a connection can have been silent for too long.
	nextExpiry time.Duration

	assembler   assembler
	holes       aging.Queue[*waiting]
	spareBlocks spareBlocks
	chunk       Chunk
}

// NewTable returns a table that calls open for each new connection. A live
// table waits less long for holes to fill and for connections to end.
func NewTable(open func(*Conn) Stream, live bool) *Table {
	t := &Table{open: open, index: newIndex(), timing: &fileTiming}
	if live {
		t.timing = &liveTiming
	}
	t.assembler.release = t.release
	t.SetMemory(defaultMemory, defaultStreamSize)
	return t
}

// Add takes a TCP segment, and returns its connection's Stream, or nil if it has none.
func (t *Table) Add(p *Packet) Stream {
	c, from := t.index.find(p)
	if c != nil && c.isPredicted(p, from) {
		return t.takePredicted(c, p, from)
	}
	return t.addAny(c, p, from)
}

// addAny takes a segment whose connection is c, or nil if it has none yet.
func (t *Table) addAny(c *Conn, p *Packet, from int) Stream {
	switch {
	case c == nil && t.unpack(p):
		return t.Add(p)
	case c == nil:
		return t.start(p, false)
	case c.successor && c.belongsToPredecessor(p, from):
		return nil
	case c.replacedBy(p, from):
		return t.replace(c, p)
	case c.ended:
		return nil
	default:
		return t.take(c, p, from)
	}
}

// start begins a connection with its first segment.
func (t *Table) start(p *Packet, successor bool) Stream {
	if p.has(RST) {
		t.keepEarlyReset(p)
		return nil
	}
	c, from := newConn(p)
	c.successor = successor
	t.index.add(c)
	t.limitSameEnds(c, p)
	c.stream = t.open(c)
	return t.take(c, p, from)
}

// limitSameEnds evicts the oldest connection with the ends of a new one, if there are too many.
func (t *Table) limitSameEnds(newest *Conn, p *Packet) {
	count := 0
	for c := newest; c != nil; c = c.next {
		if c.sender(p) == neitherEnd {
			continue
		}
		count++
		if count > maxWithSameEnds {
			t.drop(c, Crowded)
			return
		}
	}
}

// replace ends a connection, and begins the one that p starts on its ports.
func (t *Table) replace(old *Conn, p *Packet) Stream {
	if old.isEarlyReset() {
		refusal := old.earlyRefusal(p)
		t.drop(old, Replaced)
		stream := t.start(p, false)
		if refusal != nil {
			t.Add(refusal)
		}
		return stream
	}
	// If the files are in the wrong order, what follows is the new connection's, whatever its numbers.
	forget := p.Time < old.FirstTime || !p.has(SYN)
	if forget {
		t.drop(old, Replaced)
	} else {
		t.end(old, Replaced)
		old.superseded = true
		t.file(old)
	}
	return t.start(p, !forget)
}

// take handles a segment of an open connection.
func (t *Table) take(c *Conn, p *Packet, from int) Stream {
	stream := c.stream
	kind := c.classify(p, from)
	if observer, ok := stream.(Observer); ok && !c.ignored {
		observer.Observe(p, from, kind)
	}
	c.Frames++
	if kind == StrayReset {
		return stream
	}
	if kind != SecondCopy {
		c.note(p, from)
	}
	// A second copy may still bring what the first tap missed.
	if !p.has(RST) {
		t.receive(c, p, from)
	}
	if c.closed() {
		t.endIfComplete(c)
	}
	t.file(c)
	return stream
}

// classify says what kind a segment is, and remembers it if it is its direction's newest.
func (c *Conn) classify(p *Packet, from int) SegmentKind {
	own := &c.halves[from]
	if p.has(RST) && c.isStrayReset(p, from) {
		return StrayReset
	}
	sign := signatureOf(p)
	if !own.isNews(p) {
		_, passed := c.passedOver(p, from)
		if passed && !p.has(RST) {
			return Late
		}
		if c.isSecondCopy(p, from, sign) {
			return SecondCopy
		}
		if own.isOlder(p) {
			return Ordinary
		}
	}
	own.last.remember(p, sign, !own.seen)
	return Ordinary
}

// endIfComplete ends a closed connection, unless octets before a FIN may still come.
func (t *Table) endIfComplete(c *Conn) {
	t.skipAcknowledged(c, 0)
	t.skipAcknowledged(c, 1)
	if c.complete() {
		t.end(c, Finished)
	}
}

// Quoted returns the Stream of the open connection that an ICMP error quotes, or that
// a segment continues, and which of its Ends sent that segment. The Stream is nil if there is none.
func (t *Table) Quoted(p *Packet) (stream Stream, from int) {
	t.unpack(p)
	for c := t.index.bucketOf(p); c != nil; c = c.next {
		from = c.sender(p)
		if from == neitherEnd || c.ended {
			continue
		}
		own, peer := c.directions(from)
		portsMustDo := p.lacksSeq || !own.seen && !peer.acking
		if portsMustDo || c.fits(p, from, far) {
			return c.stream, from
		}
	}
	return nil, 0
}

// file marks a connection as just used, and keeps the table within its limits.
func (t *Table) file(c *Conn) { t.fileAs(c, c.stage()) }

func (t *Table) fileAs(c *Conn, stage stage) {
	queue := &t.stages[stage]
	length := queue.Len()
	queue.Touch(&c.entry, int64(t.now))
	if queue.Len() > length {
		t.makeRoom()
	}
}

// end ends a connection's Stream, after giving it all that waits.
func (t *Table) end(c *Conn, cause Cause) {
	if c.ended {
		return
	}
	t.finish(c, 0)
	t.finish(c, 1)
	if c.closing() {
		cause = Finished
	}
	c.stream.End(cause)
	c.ended = true
	c.stream = nil
}

// drop ends a connection and forgets it.
func (t *Table) drop(c *Conn, cause Cause) {
	t.end(c, cause)
	c.entry.Remove()
	t.index.remove(c)
}

// Advance sets the table's clock, which starts at 0 and never goes back, and
// releases the holes and connections whose time is up.
func (t *Table) Advance(now time.Duration) {
	t.now = now
	if t.holes.Len() > 0 {
		t.skipStaleHoles()
	}
	// In a slow capture the clock moves with every frame, and mostly nothing is due.
	if now >= t.nextExpiry {
		t.expireSilent()
	}
}

// expireSilent ends the connections that have been silent for too long, and works out when the next can be.
func (t *Table) expireSilent() {
	t.nextExpiry = math.MaxInt64
	for stage, idle := range t.timing.idle {
		if idle == 0 {
			continue
		}
		queue := &t.stages[stage]
		for queue.IdleSince(int64(t.now - idle)) {
			t.expire(queue.Oldest())
		}
		earliest := t.now // a connection may yet come to this stage
		if queue.Len() > 0 {
			earliest = time.Duration(queue.OldestTouch())
		}
		t.nextExpiry = min(t.nextExpiry, earliest+idle)
	}
}

func (t *Table) expire(c *Conn) {
	if c.ended || !c.closing() {
		t.drop(c, Idle)
		return
	}
	t.end(c, Finished)
	t.file(c)
}

// Streams yields the Stream of each connection that has not ended.
func (t *Table) Streams(yield func(Stream) bool) {
	for stage := range ended {
		for c := range t.stages[stage].All {
			if !yield(c.stream) {
				return
			}
		}
	}
}

// Close ends a connection because the capture has ended.
func (t *Table) Close(c *Conn) { t.drop(c, CaptureEnded) }
