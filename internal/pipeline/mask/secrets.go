package mask

import (
	"bytes"
	"cmp"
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
	if at := offsetIn(newest.Payload, secret.Octets); at >= 0 {
		s.overwrite(newest, at, with)
		return
	}

	// The dissectors have joined it from several frames.
	stream := joinPayloads(sendersPackets(secret, waiting))
	if at := offsetIn(secret.PDU, secret.Octets); at >= 0 {
		if pdu := bytes.LastIndex(stream.octets, secret.PDU); pdu >= 0 {
			s.overwriteIn(&stream, pdu+at, with)
			return
		}
	}
	for start := len(stream.octets) - 1; start >= 0; start-- {
		if pieces := findPieces(stream.octets, start, secret.Octets); pieces != nil {
			for _, piece := range pieces {
				s.overwriteIn(&stream, piece.start, with[:piece.size])
				with = with[piece.size:]
			}
			return
		}
	}
	s.missed++
}

func sendersPackets(secret extras.Secret, waiting []*heldFrame) []*reassembly.Packet {
	sender, receiver := &secret.Ends.Side[secret.From], &secret.Ends.Side[secret.From.Peer()]
	var packets []*reassembly.Packet
	for _, held := range waiting {
		p := &held.packet
		samePorts := p.SrcPort == sender.Port && p.DstPort == receiver.Port
		if held.result == reassembly.Carried && len(p.Payload) > 0 && samePorts && p.Src.IP() == sender.IP && p.Dst.IP() == receiver.IP {
			packets = append(packets, p)
		}
	}
	if secret.Ends.TCP && len(packets) > 0 {
		first := packets[0].Seq
		slices.SortStableFunc(packets, func(a, b *reassembly.Packet) int { return cmp.Compare(int32(a.Seq-first), int32(b.Seq-first)) })
	}
	return packets
}

// joined is the payloads of packets, one after the other, without what TCP repeats.
type joined struct {
	octets []byte
	parts  []part
}

type part struct {
	packet *reassembly.Packet
	// start is the place in joined.octets of the payload's first octet, were none left out.
	start int
}

func joinPayloads(packets []*reassembly.Packet) joined {
	var j joined
	var next uint32
	for i, p := range packets {
		repeated := 0
		if p.Carrier == reassembly.TCP && i > 0 {
			repeated = min(max(int(int32(next-p.Seq)), 0), len(p.Payload))
		}
		j.parts = append(j.parts, part{packet: p, start: len(j.octets) - repeated})
		j.octets = append(j.octets, p.Payload[repeated:]...)
		if repeated < len(p.Payload) {
			next = p.Seq + uint32(len(p.Payload))
		}
	}
	return j
}

type piece struct{ start, size int }

// findPieces matches a secret from a place on, stepping over the headers that lie between the parts of a message.
func findPieces(stream []byte, start int, secret []byte) []piece {
	const longestHeaders = 64
	matched := 0
	for matched < len(secret) && start+matched < len(stream) && stream[start+matched] == secret[matched] {
		matched++
	}
	first := piece{start, matched}
	switch matched {
	case 0:
		return nil
	case len(secret):
		return []piece{first}
	}
	after := stream[start+matched:]
	rest := secret[matched:]
	at := bytes.Index(after[:min(len(after), longestHeaders+len(rest))], rest)
	if at < 0 {
		return nil
	}
	return []piece{first, {start + matched + at, len(rest)}}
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
	if s.ranges == nil || len(s.ranges) == maxDirections || s.octets > maxRangeOctets {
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
