package reassembly

import (
	"slices"
	"time"
)

// maxSkippedRanges is how many of a direction's latest gaps are remembered.
const maxSkippedRanges = 8

// skippedRange is a gap that the Stream was told of.
type skippedRange struct {
	start, end uint32
	time       int64 // of the segment after it
}

func (c *Conn) noteSkipped(from int, gap, time int64) {
	ranges := &c.needRare().skipped[from]
	if len(*ranges) == maxSkippedRanges {
		*ranges = slices.Delete(*ranges, 0, 1)
	}
	start := c.halves[from].next
	*ranges = append(*ranges, skippedRange{start: start, end: start + uint32(gap), time: time})
}

// passedOver reports whether a segment brings octets that were never delivered and
// no longer can be. If so, it returns the time of the segment that follows them.
func (c *Conn) passedOver(p *Packet, from int) (followedAt int64, passed bool) {
	own := &c.halves[from]
	start := p.dataStart()
	// A keep-alive has one octet, from before the next.
	if !own.started || p.length() <= 1 || !before(start, own.next) {
		return 0, false
	}
	sinceStart := int64(own.next - own.first)
	if !own.fromStart && distance(start, own.next) > sinceStart {
		return c.FirstTime, true
	}
	if c.rare == nil {
		return 0, false
	}
	for _, gap := range c.rare.skipped[from] {
		if before(start, gap.end) && before(gap.start, p.dataEnd()) {
			return gap.time, true
		}
	}
	return 0, false
}

// maxReordering is how far the times of frames are out of order in one capture file.
const maxReordering = 2 * time.Second

// fromEarlierFile reports whether a segment starts a part of the connection that
// was captured before what has been read: the files were joined in the wrong order.
func (c *Conn) fromEarlierFile(p *Packet, from int) bool {
	own := &c.halves[from]
	if p.has(SYN) {
		joinedLater := own.started && !own.fromStart && own.first != p.dataStart()
		return joinedLater && p.Time < c.FirstTime
	}
	followedAt, passed := c.passedOver(p, from)
	if !passed || p.Time >= followedAt {
		return false
	}
	return c.ended || time.Duration(c.LastTime-p.Time) > maxReordering
}
