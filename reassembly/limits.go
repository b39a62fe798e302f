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
	abandoned // reset by an end that waited for an answer
	closing   // waits for late segments
	ended     // kept so that a late segment does not start a new connection
	stageCount
)

// maxWithSameEnds is the most connections with the same ends: on different networks, or replaced.
const maxWithSameEnds = 256

// limits bounds the memory of a Table.
type limits struct {
	conns [stageCount]int
	// pages is how many of the assembler's may hold segments that wait behind holes.
	pages int
}

var defaultLimits = limits{
	conns: [stageCount]int{opening: 4096, unclaimed: 4096, claimed: 16384, abandoned: 1024, closing: 4096, ended: 1024},
	pages: 3 * firstPages,
}

// percentOfConns divides the connections that fit in memory among the stages.
var percentOfConns = [stageCount]int{opening: 12, unclaimed: 12, claimed: 56, abandoned: 4, closing: 8, ended: 8}

// connSize is about what a Table holds for a connection: the Conn, the controls of its handshake and its buckets.
const connSize = int(unsafe.Sizeof(Conn{}) + 2*unsafe.Sizeof(Control{}) + 4*unsafe.Sizeof(&Conn{}))

// SetMemory sets the table's limits so that it holds about that many octets at
// most, if each Stream holds streamSize. Call it before Add. Less than 3 MB is
// overrun once segments come out of order.
func (t *Table) SetMemory(octets, streamSize int) {
	const fewestConns = 200
	// The assembler doubles what it adds whenever its pages run out.
	pages := firstPages
	for (2*pages+firstPages)*pageCost <= octets/3 {
		pages = 2*pages + firstPages
	}
	t.limits.pages = pages
	forConns := max(octets-pages*pageCost, octets/2)
	conns := max(forConns/(connSize+streamSize), fewestConns)
	for stage, percent := range percentOfConns {
		t.limits.conns[stage] = conns * percent / 100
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
	case c.claimed:
		return claimed
	case c.Established:
		return unclaimed
	default:
		return opening
	}
}
