package mask

import (
	"net/netip"
	"slices"

	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Limits on the secrets that are remembered, to blank them in segments that are sent again.
const (
	maxRanges      = 64 // of one direction
	maxDirections  = 1 << 14
	maxRangeOctets = 4 << 20
	rangeOverhead  = 48 // octets
)

// direction is one half of a TCP connection.
type direction struct{ src, dst netip.AddrPort }

func directionOf(p *reassembly.Packet) direction {
	return direction{netip.AddrPortFrom(p.Src.IP(), p.SrcPort), netip.AddrPortFrom(p.Dst.IP(), p.DstPort)}
}

// secretRange is a run of sequence numbers, and what took the place of its octets.
type secretRange struct {
	seq  uint32
	with []byte
}

// secrets finds where in the frames that wait the dissectors' secrets lie.
type secrets struct {
	// older takes the place of ranges when that is full.
	ranges, older map[direction][]secretRange
	octets        int // of all that went into ranges
	// missed counts the secrets that were not found in any frame.
	missed int
}

// offsetIn returns where part lies in whole, if they share their memory, or -1.
func offsetIn(whole, part []byte) int {
	at := cap(whole) - cap(part)
	if len(part) == 0 || at < 0 || at >= len(whole) || &whole[at] != &part[0] {
		return -1
	}
	return at
}

// replace overwrites a secret with as many octets in the frames that wait, of which the last is the newest.
func (s *secrets) replace(secret extras.Secret, with []byte, waiting []*heldFrame) {
	if len(waiting) == 0 {
		s.missed++
		return
	}
	newest := &waiting[len(waiting)-1].packet
	inNewest := offsetIn(newest.Payload, secret.Octets)
	if inNewest >= 0 {
		s.overwrite(newest, inNewest, with)
		return
	}

	// The dissectors have joined it from several frames.
	stream := joinPayloads(sendersPackets(secret, waiting))
	pieces := locate(secret, stream.octets)
	if pieces == nil {
		s.missed++
	}
	for _, piece := range pieces {
		s.overwriteIn(&stream, piece.start, with[:piece.size])
		with = with[piece.size:]
	}
}

func (s *secrets) overwriteIn(stream *joined, start int, with []byte) {
	for _, part := range stream.parts {
		from := max(start-part.start, 0)
		to := min(start+len(with)-part.start, len(part.packet.Payload))
		if from < to {
			done := part.start + from - start
			s.overwrite(part.packet, from, with[done:done+to-from])
		}
	}
}

func (s *secrets) overwrite(p *reassembly.Packet, at int, with []byte) {
	copy(p.Payload[at:], with)
	if p.Carrier != reassembly.TCP {
		return
	}
	isFull := len(s.ranges) == maxDirections || s.octets > maxRangeOctets
	if s.ranges == nil || isFull {
		s.older = s.ranges
		s.ranges = map[direction][]secretRange{}
		s.octets = 0
	}
	key := directionOf(p)
	ranges := s.ranges[key]
	if len(ranges) == maxRanges {
		ranges = slices.Delete(ranges, 0, 1)
	}
	s.ranges[key] = append(ranges, secretRange{seq: p.Seq + uint32(at), with: with})
	s.octets += len(with) + rangeOverhead
}

// replaceAgain overwrites what a segment repeats of known secrets.
func (s *secrets) replaceAgain(p *reassembly.Packet) {
	if s.ranges == nil || p.Carrier != reassembly.TCP {
		return
	}
	key := directionOf(p)
	for _, secret := range slices.Concat(s.older[key], s.ranges[key]) {
		start := int(int32(secret.seq - p.Seq))
		from := max(start, 0)
		to := min(start+len(secret.with), len(p.Payload))
		if from < to {
			copy(p.Payload[from:to], secret.with[from-start:])
		}
	}
}
