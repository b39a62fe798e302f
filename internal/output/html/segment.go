package html

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/reassembly"
)

// tcpSender follows one end's sequence numbers. A flow's record keeps only
// a few of TCP's events, and they may not be those around the proof.
type tcpSender struct {
	next    uint32
	started bool
}

// segment is what a ladder says of a TCP segment.
type segment struct {
	flags reassembly.Flags
	size  int
	// behind is how far it starts before the sender's next octet; it is negative after a hole.
	behind     int32
	zeroWindow bool
	ttl        uint8
}

func (t *tcpSender) follow(p *reassembly.Packet) segment {
	s := segment{flags: p.Flags, size: len(p.Payload) + p.Missing, zeroWindow: p.Window == 0, ttl: p.TTL}
	if t.started {
		s.behind = int32(t.next - p.Seq)
	}
	end := p.Seq + uint32(s.size)
	if s.has(reassembly.SYN) || s.has(reassembly.FIN) {
		end++
	}
	advances := !t.started || int32(end-t.next) > 0
	if advances && !s.has(reassembly.RST) {
		t.next = end
		t.started = true
	}
	return s
}

func (s segment) has(flags reassembly.Flags) bool { return s.flags&flags == flags }

func (s segment) closes() bool { return s.has(reassembly.FIN) || s.has(reassembly.RST) }

func (s segment) isPlainAck() bool {
	return s.size == 0 && s.behind != 1 && !s.zeroWindow && !s.closes() && !s.has(reassembly.SYN)
}

func (s segment) String() string {
	var parts []string
	octets := cause.Counted(s.size, "octet", "octets")
	switch {
	case s.has(reassembly.RST):
		return fmt.Sprintf("TCP RST, TTL %d", s.ttl)
	case s.has(reassembly.SYN | reassembly.ACK):
		return "TCP SYN-ACK"
	case s.has(reassembly.SYN):
		return "TCP SYN"
	case s.has(reassembly.FIN):
		parts = append(parts, "FIN")
	case s.behind == 1 && s.size <= 1:
		parts = append(parts, "keep-alive or window probe")
	case s.behind > 0 && s.size > 0:
		parts = append(parts, "retransmission", octets)
	case s.size > 0:
		parts = append(parts, "data", octets)
	default:
		parts = append(parts, "ACK")
	}
	if s.behind < -1 { // a hole of one is a FIN that the capture lacks
		parts = append(parts, fmt.Sprintf("behind a hole of %d octets", -int64(s.behind)))
	}
	if s.zeroWindow {
		parts = append(parts, "zero window")
	}
	return "TCP " + strings.Join(parts, ", ")
}
