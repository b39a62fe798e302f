package stream

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

// proof is how well the octets so far show that a PDU starts at some place.
type proof uint8

const (
	refuted   proof = iota
	undecided       // more octets are needed
	likely          // a well-formed PDU, and the start of another after it
	proven          // its chain of PDUs ends with a segment, or is long
)

const (
	// longChain is how many PDUs in a row prove the first, wherever they end.
	longChain = 6
	// minProof is the fewest octets that prove themselves by ending with a
	// segment. Fewer turn up in data by chance, unless they are the whole segment.
	minProof = 8
	// minTelling is the least average size of segments whose edges mean something.
	// Among smaller ones, any length is likely to end at an edge.
	minTelling = 256
)

// examine returns the length of what may be a PDU at a place, or 0, and how well formed it is so far.
func (c *Cutter) examine(place int) (length int, evidence proto.Evidence) {
	rest := c.search.octets[place:]
	length = c.framed.Measure(rest)
	if length == 0 {
		return 0, proto.Unsound
	}
	return length, c.sink.Inspect(c.search.segments[0].at.From, rest[:min(length, len(rest))], length)
}

// judge follows the chain of PDUs from a place.
func (c *Cutter) judge(start int) proof {
	s := c.search
	length, first := c.examine(start)
	switch {
	case length == 0:
		return refuted
	case s.onEdge(start) && s.nextEdge(start+1) == start+length:
		return proven // a whole segment, even if what is inside is malformed
	case first == proto.Unsound:
		return refuted
	}
	result := undecided
	place := start + length
	for count := 1; place <= len(s.octets); count++ {
		// What is not well formed needs more than one edge to vouch for it.
		oneEdgeIsEnough := first >= proto.Sound || s.onEdge(start) || count > 2
		provedByEdge := oneEdgeIsEnough && s.endsWell(start, place)
		if count == longChain || provedByEdge {
			return proven
		}
		if place+proto.HeaderSize > len(s.octets) {
			break
		}
		next, evidence := c.examine(place)
		if next == 0 || !c.alike(start, place) {
			return refuted
		}
		enoughOfNext := len(s.octets)-place >= min(next, minProof)
		if first >= proto.Sound && evidence != proto.Unsound && enoughOfNext {
			result = likely
		}
		place += next
	}
	return result
}

func (c *Cutter) alike(a, b int) bool {
	uniform, ok := c.framed.(proto.Uniform)
	return !ok || uniform.Alike(c.search.octets[a:], c.search.octets[b:])
}

// endsWell reports whether the octets from start to end stop where a segment does, and not by chance.
func (s *search) endsWell(start, end int) bool {
	crossed := s.segmentAt(end) - s.segmentAt(start+1)
	return s.onEdge(end) && end-start >= max(minProof, (crossed-1)*minTelling) // many stacks send the header apart
}
