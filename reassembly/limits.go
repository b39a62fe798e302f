package reassembly

import (
	"time"
	"unsafe"
)

// stage decides how long a connection may be silent, and which others can push it out.
type stage uint8

const (
	opening   stage = iota // the SYN has no answer yet
	unclaimed              // not known to matter
	claimed
	unpackable // claimed and silent, but the store would not take it
	abandoned  // reset by an end that waited for an answer
	closing    // waits for late segments
	ended      // kept so that a late segment does not start a new connection
	stageCount
)

// maxWithSameEnds is the most connections with the same ends: on different networks, or replaced.
const maxWithSameEnds = 256

// connSize is about what a Table holds for a connection: the Conn, the controls of its handshake and its buckets.
const connSize = int(unsafe.Sizeof(Conn{}) + 2*unsafe.Sizeof(Control{}) + 4*unsafe.Sizeof(&Conn{}))

// limits bounds the memory of a Table.
type limits struct {
	// conns is the most connections that have not ended, and claimed the most of those that matter.
	conns, claimed int
	ended          int
	// pages is how many of the assembler's may hold segments that wait behind holes.
	pages int
	// connCost is the memory of a connection, with its Stream.
	connCost int
}

// The memory of a Table, and the size of its Streams, unless SetMemory gives others.
const (
	defaultMemory     = 64 << 20
	defaultStreamSize = 2 << 10
)

// SetMemory sets the table's limits so that it holds about that many octets at
// most, if each Stream holds streamSize. Once segments come out of order, the
// assembler's first pages add 2.7 MB. Call it before Add.
func (t *Table) SetMemory(octets, streamSize int) {
	const (
		pagesPercent   = 20
		endedPercent   = 8
		claimedPercent = 87 // the rest is left for new connections to prove themselves
		fewestConns    = 100
	)
	percent := octets / 100
	// The assembler doubles what it adds whenever its pages run out.
	added := 0
	for next := 2 * firstPages; (added+next)*pageCost <= pagesPercent*percent; next *= 2 {
		added += next
	}
	forEnded := endedPercent * percent
	forConns := octets - added*pageCost - forEnded
	t.limits.pages = firstPages + added
	t.limits.ended = max(forEnded/connSize, fewestConns)
	t.limits.connCost = connSize + streamSize
	t.limits.conns = max(forConns/t.limits.connCost, fewestConns)
	t.limits.claimed = t.limits.conns * claimedPercent / 100
}

// hasPagesLeft reports whether the assembler can take one more segment of 64 KiB. A
// direction in deep disorder may borrow the memory that connections leave unused.
func (t *Table) hasPagesLeft(w *waiting) bool {
	const sparePages = 40
	needed := t.assembler.pages + sparePages
	if needed <= t.limits.pages {
		return true
	}
	growth := t.limits.pages + firstPages
	unused := (t.limits.conns - t.index.count - t.packedConns()) * t.limits.connCost
	if len(w.blocks) > t.limits.pages/2 && growth*pageCost <= unused {
		t.assembler.enlarged = true
	}
	return t.assembler.enlarged && needed <= t.limits.pages+growth
}

// makeRoom packs or evicts the connections that have been silent for longest, while
// there are too many. Only a claimed connection can push out a claimed one.
func (t *Table) makeRoom() {
	for t.stages[claimed].Len()+t.stages[unpackable].Len()+t.packedConns() > t.limits.claimed {
		t.freeClaimed()
	}
	open := t.packedConns()
	fullest := &t.stages[opening]
	for stage := range ended {
		queue := &t.stages[stage]
		open += queue.Len()
		isClaimed := stage == claimed || stage == unpackable
		if !isClaimed && queue.Len() > fullest.Len() {
			fullest = queue
		}
	}
	switch {
	case t.stages[ended].Len() > t.limits.ended:
		t.drop(t.stages[ended].Oldest(), Crowded)
	case open > t.limits.conns:
		t.drop(fullest.Oldest(), Crowded)
	}
}

// timing holds spans of capture time.
type timing struct {
	// idle is how long a connection may be silent. Zero is for ever.
	idle [stageCount]time.Duration
	// hole is how long a hole may last; resent the same while the peer misses
	// those octets too, and acknowledged once it has got them.
	hole, resent, acknowledged time.Duration
}

var fileTiming = timing{
	idle: [stageCount]time.Duration{
		opening:   125 * time.Second, // TCP backs off to two minutes between repeats
		abandoned: 30 * time.Second,
		closing:   2 * time.Second,
		ended:     maxTapLag,
	},
	hole:         time.Minute,
	resent:       2 * time.Minute,
	acknowledged: time.Second,
}

// liveTiming is shorter, because someone is watching.
var liveTiming = timing{
	idle: [stageCount]time.Duration{
		opening:   75 * time.Second,
		abandoned: 150 * time.Millisecond,
		closing:   150 * time.Millisecond,
		ended:     maxTapLag,
	},
	hole:         150 * time.Millisecond,
	resent:       4 * time.Second,
	acknowledged: 50 * time.Millisecond,
}

func (c *Conn) stage() stage {
	switch {
	case c.ended:
		return ended
	case c.reset && c.abandonedByAsker():
		return abandoned
	case c.closing():
		return closing
	default:
		return c.openStage()
	}
}

// openStage is the stage of a connection that nobody has begun to close.
func (c *Conn) openStage() stage {
	switch {
	case c.claimed:
		return claimed
	case c.Established:
		return unclaimed
	default:
		return opening
	}
}
