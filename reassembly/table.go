package reassembly

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/container/aging"
)

// Table follows TCP connections, and gives each one's octets to a Stream in order.
type Table struct {
	open   func(*Conn) Stream
	conns  map[connKey]*Conn
	recent [recentSlots]*Conn // a cache of conns, several times as fast
	stages [stageCount]aging.Queue[*Conn]
	timing timing
	now    int64

	sorter      sorter
	holes       aging.Queue[*waiting]
	waitingCost int
	chunk       Chunk
}

// connKey holds the two ends, each with its port, in a fixed order.
type connKey struct{ a, b Address }

// stage decides how long a connection may be silent, and which others can push it out.
type stage uint8

const (
	opening   stage = iota // the SYN has no answer yet
	unclaimed              // not known to matter
	claimed
	closing // waits for stragglers
	ended   // kept so that a late segment does not start a new connection
	stageCount
)

// capacities is the most connections that a Table keeps at each stage.
var capacities = [stageCount]int{opening: 4096, unclaimed: 4096, claimed: 16384, closing: 4096, ended: 512}

// timing holds spans of capture time, in nanoseconds.
type timing struct {
	idle   [stageCount]int64
	hole   int64 // how long a hole may last
	resend int64 // the same, while the peer is missing those octets too
}

func timingFor(live bool) timing {
	t := timing{
		idle: [stageCount]int64{
			opening: int64(75 * time.Second), unclaimed: int64(48 * time.Hour), claimed: int64(48 * time.Hour),
			closing: int64(2 * time.Second), ended: int64(2 * time.Minute),
		},
		hole: int64(time.Minute), resend: int64(2 * time.Minute),
	}
	if live { // someone is watching
		t.idle[closing], t.hole, t.resend = int64(150*time.Millisecond), int64(150*time.Millisecond), int64(4*time.Second)
	}
	return t
}

// NewTable returns a table that calls open for each new connection. A live
// table waits less long for holes to fill and for connections to end.
func NewTable(open func(*Conn) Stream, live bool) *Table {
	return &Table{open: open, conns: map[connKey]*Conn{}, timing: timingFor(live)}
}

// of sets the key of a segment, and reports whether its sender comes second.
func (k *connKey) of(p *Packet) (flipped bool) {
	src, dst := p.Src.withPort(p.SrcPort), p.Dst.withPort(p.DstPort)
	if flipped = dst.before(src); flipped {
		src, dst = dst, src
	}
	k.a, k.b = src, dst
	return flipped
}

// slot returns the key's place in Table.recent.
func (k *connKey) slot() uint64 {
	return mix(k.a.low+k.a.middle+k.a.high+(k.b.low+k.b.middle)<<16+k.b.high>>16) % recentSlots
}

const recentSlots = 256

// lookup returns the newest connection with that key, or nil.
func (t *Table) lookup(key *connKey) *Conn {
	recent := &t.recent[key.slot()]
	if c := *recent; c == nil || c.key.a != key.a || c.key.b != key.b {
		*recent = t.conns[*key]
	}
	return *recent
}

// sender returns the index in Ends of the sender of a segment whose key was flipped or not.
func (c *Conn) sender(flipped bool) int {
	if flipped == c.flipped {
		return 0
	}
	return 1
}

// Add takes a TCP segment, and returns its connection's Stream, or nil if it has none.
func (t *Table) Add(p *Packet) Stream {
	var key connKey
	flipped := key.of(p)
	c := t.lookup(&key).choose(p, flipped)
	if c != nil && c.replacedBy(p, c.sender(flipped)) {
		t.drop(c, Replaced)
		c = nil
	}
	if c == nil {
		if p.Flags&RST != 0 {
			return nil
		}
		c = t.create(p, key, flipped)
	}
	if c.ended {
		return nil
	}
	stream, from := c.stream, c.sender(flipped)
	if observer, ok := stream.(Observer); ok && !c.ignored {
		observer.Observe(p, from, Ordinary)
	}
	c.note(p, from)
	if p.Flags&RST == 0 {
		t.receive(c, p, from)
	}
	if c.complete() {
		t.end(c, Finished)
	}
	t.file(c)
	return stream
}

// Quoted returns the Stream of the open connection that an ICMP error quotes, and
// which of its Ends sent the quoted segment. The Stream is nil if there is none.
func (t *Table) Quoted(p *Packet) (stream Stream, from int) {
	var key connKey
	flipped := key.of(p)
	for c := t.lookup(&key); c != nil; c = c.twin {
		from = c.sender(flipped)
		if !c.ended && c.fits(p, from, far) {
			return c.stream, from
		}
	}
	return nil, 0
}

func (t *Table) create(p *Packet, key connKey, flipped bool) *Conn {
	c := &Conn{Ends: [2]End{{p.Src, p.SrcPort}, {p.Dst, p.DstPort}}, key: key, flipped: flipped, Handshake: p.Flags&SYN != 0}
	if p.Flags&(SYN|ACK) == SYN|ACK {
		c.Ends[0], c.Ends[1], c.flipped = c.Ends[1], c.Ends[0], !flipped
	}
	c.FirstFrame, c.FirstTime, c.LastTime, c.entry.Item = p.Frame, p.Time, p.Time, c
	c.twin, t.conns[key], t.recent[key.slot()] = t.conns[key], c, c
	for twin, n := c.twin, 1; twin != nil; twin, n = twin.twin, n+1 {
		if n == maxTwins {
			t.drop(twin, Crowded)
		}
	}
	c.stream = t.open(c)
	return c
}

func (c *Conn) stage() stage {
	switch {
	case c.ended:
		return ended
	case c.closing():
		return closing
	case c.claimed:
		return claimed
	case c.Established:
		return unclaimed
	default:
		return opening
	}
}

// file marks a connection as just used, and keeps its stage within its capacity.
func (t *Table) file(c *Conn) {
	stage := c.stage()
	queue := &t.stages[stage]
	queue.Touch(&c.entry, t.now)
	if queue.Len() > capacities[stage] {
		t.drop(queue.Oldest(), Crowded)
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
	c.ended, c.stream = true, nil
}

// drop ends a connection and forgets it.
func (t *Table) drop(c *Conn, cause Cause) {
	t.end(c, cause)
	c.entry.Remove()
	key := c.key
	t.recent[key.slot()] = nil
	switch first := t.conns[key]; {
	case first != c:
		for first.twin != c {
			first = first.twin
		}
		first.twin = c.twin
	case c.twin != nil:
		t.conns[key] = c.twin
	default:
		delete(t.conns, key)
	}
}

// Advance sets the table's clock, which starts at 0 and never goes back, and
// releases the holes and connections whose time is up.
func (t *Table) Advance(now time.Duration) {
	t.now = int64(now)
	t.skipStale()
	for stage := range stageCount {
		for queue := &t.stages[stage]; queue.IdleSince(t.now - t.timing.idle[stage]); {
			if c := queue.Oldest(); stage == closing {
				t.end(c, Finished)
				t.file(c)
			} else {
				t.drop(c, Idle)
			}
		}
	}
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

func (a Address) withPort(port uint16) Address {
	a.high |= uint64(port) << 48
	return a
}

func (a Address) before(b Address) bool {
	return a.high < b.high || a.high == b.high && (a.middle < b.middle || a.middle == b.middle && a.low < b.low)
}
