package stream

import (
	"bytes"
	"slices"
	"sort"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

// maxCandidates is how many possible headers may wait for the octets that would prove them.
const maxCandidates = 64

// search holds the octets in which the next header is looked for.
type search struct {
	octets     []byte
	segments   []segment // those that octets came in, in order
	candidates []int     // places of possible headers, in order
	scanned    int       // no other header starts before this place
	skipped    int64     // octets already dropped
	// trimmed is set if octets does not start where a segment does.
	trimmed bool
}

type segment struct {
	end int
	at  reassembly.Chunk // without its Data
}

func (c *Cutter) startSearch() { c.search = c.pool.getSearch() }

// onEdge reports whether a segment starts or ends at that place.
func (s *search) onEdge(place int) bool {
	return place == 0 && !s.trimmed || s.nextEdge(place) == place
}

// nextEdge returns the first end of a segment at or after a place within the octets.
func (s *search) nextEdge(place int) int { return s.segments[s.segmentAt(place)].end }

func (s *search) segmentAt(place int) int {
	return sort.Search(len(s.segments), func(i int) bool { return s.segments[i].end >= place })
}

func (c *Cutter) feedSearch(data []byte, at *reassembly.Chunk) {
	s := c.search
	if len(s.octets) == 0 {
		s.trimmed = len(data) < len(at.Data)
	}
	s.octets = append(s.octets, data...)
	s.segments = append(s.segments, segment{end: len(s.octets), at: *at})
	s.segments[len(s.segments)-1].at.Data = nil
	start, found := c.find()
	if !found {
		s.trim()
		return
	}
	c.resume(c.earliestBefore(start))
}

// find returns the first place that is proved to start a PDU. A far-reaching
// candidate does not hold up one that is proven, but it does one that is only likely.
func (c *Cutter) find() (start int, found bool) {
	s := c.search
	waiting := s.candidates
	s.candidates = s.candidates[:0]
	for _, place := range waiting {
		if c.consider(place) {
			return place, true
		}
	}
	for last := len(s.octets) - proto.HeaderSize; s.scanned <= last; s.scanned++ {
		// Every header worth finding has a zero as its second octet.
		zero := bytes.IndexByte(s.octets[s.scanned+1:last+2], 0)
		if zero < 0 {
			s.scanned = last + 1
			break
		}
		s.scanned += zero
		if c.consider(s.scanned) {
			return s.scanned, true
		}
	}
	return 0, false
}

func (c *Cutter) consider(place int) (accepted bool) {
	s := c.search
	result := c.judge(place)
	switch {
	case result == proven:
		return true
	case result == likely && len(s.candidates) == 0:
		return true
	case result != refuted && len(s.candidates) < maxCandidates:
		s.candidates = append(s.candidates, place)
	}
	return false
}

// earliestBefore returns the first waiting candidate whose well-formed PDUs lead to a proven place, or else that place.
func (c *Cutter) earliestBefore(proven int) int {
	for _, start := range c.search.candidates {
		place := start
		for place < proven {
			length, evidence := c.examine(place)
			if evidence < proto.Sound {
				break
			}
			place += length
		}
		if place == proven && c.alike(start, proven) {
			return start
		}
	}
	return proven
}

// trim drops the octets before the first that may start a PDU.
func (s *search) trim() {
	n := s.scanned
	if len(s.candidates) > 0 {
		n = s.candidates[0]
	}
	if n == 0 {
		return
	}
	s.trimmed = !s.onEdge(n)
	s.octets = slices.Delete(s.octets, 0, n)
	s.scanned -= n
	s.skipped += int64(n)
	s.segments = slices.DeleteFunc(s.segments, func(old segment) bool { return old.end <= n })
	for i := range s.segments {
		s.segments[i].end -= n
	}
	for i := range s.candidates {
		s.candidates[i] -= n
	}
}

// resume ends the search, and cuts the octets from start on.
func (c *Cutter) resume(start int) {
	s := c.search
	c.search = nil
	skipped := s.skipped + int64(start)
	for i := range s.segments {
		segment := &s.segments[i]
		if segment.end <= start {
			continue
		}
		if skipped > 0 {
			c.sink.Skipped(skipped, true, &segment.at)
			skipped = 0
		}
		c.feed(s.octets[start:segment.end], &segment.at)
		c.last = segment.at
		start = segment.end
	}
	c.pool.search = s
}

// settle decides when the next octets are missing, or the stream ends. It accepts
// a well-formed PDU that begins a segment or ends with the missing octets, or a
// likely one; or else it drops all.
func (c *Cutter) settle(missing int64) {
	for c.search != nil {
		s := c.search
		i := slices.IndexFunc(s.candidates, func(place int) bool { return c.fitsLoss(place, missing) })
		if i < 0 {
			s.scanned = len(s.octets)
			s.candidates = s.candidates[:0]
			s.trim()
			return
		}
		c.resume(s.candidates[i])
	}
}

func (c *Cutter) fitsLoss(place int, missing int64) bool {
	s := c.search
	length, evidence := c.examine(place)
	endsWithLoss := int64(place+length-len(s.octets)) == missing
	wellPlaced := s.onEdge(place) || endsWithLoss
	if evidence >= proto.Sound && wellPlaced {
		return true
	}
	return c.judge(place) == likely
}
