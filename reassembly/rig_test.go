package reassembly

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"
)

// rig is a Table, and the streams that it has opened.
type rig struct {
	*Table
	t       *testing.T
	streams []*recorder
	frames  uint64
	now     time.Duration
}

func newRig(t *testing.T, live bool) *rig {
	r := &rig{t: t}
	r.Table = NewTable(func(conn *Conn) Stream {
		stream := &recorder{t: t, conn: conn}
		r.streams = append(r.streams, stream)
		return stream
	}, live)
	return r
}

func (r *rig) wait(d time.Duration) {
	r.now += d
	r.Advance(r.now)
}

// add captures segments, each a tenth of a millisecond after the last.
func (r *rig) add(segments ...Packet) {
	for _, p := range segments {
		r.frames++
		r.now += 100 * time.Microsecond
		p.Frame = r.frames
		p.Time += int64(r.now)
		r.Add(&p)
	}
}

// only returns the one stream that there must be.
func (r *rig) only() *recorder {
	r.t.Helper()
	r.wantStreams(1)
	return r.streams[0]
}

func (r *rig) wantStreams(count int) {
	r.t.Helper()
	if len(r.streams) != count {
		r.t.Fatalf("%d connections, want %d", len(r.streams), count)
	}
}

// recorder is a Stream that checks each octet against its sequence number.
type recorder struct {
	t    *testing.T
	conn *Conn

	octets, gaps, cut int64
	chunks            []Chunk // without their data
	kinds             []SegmentKind
	ended             bool
	cause             Cause
}

func octetAt(seq uint32) byte { return byte(seq % 251) }

func (s *recorder) Receive(chunk *Chunk) {
	seq := s.conn.halves[chunk.From].next - uint32(len(chunk.Data)+chunk.Cut)
	for i, octet := range chunk.Data {
		if octet != octetAt(seq+uint32(i)) {
			s.t.Fatalf("wrong octet at sequence number %d", seq+uint32(i))
		}
	}
	s.octets += int64(len(chunk.Data))
	s.gaps += chunk.Gap
	s.cut += int64(chunk.Cut)
	kept := *chunk
	kept.Data = nil
	s.chunks = append(s.chunks, kept)
}

func (s *recorder) Observe(_ *Packet, _ int, kind SegmentKind) { s.kinds = append(s.kinds, kind) }

func (s *recorder) End(cause Cause) {
	s.ended = true
	s.cause = cause
}

func (s *recorder) want(octets, gaps int64) {
	s.t.Helper()
	if s.octets != octets || s.gaps != gaps {
		s.t.Errorf("got %d octets and gaps of %d, want %d and %d", s.octets, s.gaps, octets, gaps)
	}
}

func (s *recorder) count(kind SegmentKind) (n int) {
	for _, seen := range s.kinds {
		if seen == kind {
			n++
		}
	}
	return n
}

// wantEnding checks the FINs and resets, written as "FIN0 RST1" with their senders.
func (s *recorder) wantEnding(want string) {
	s.t.Helper()
	var got []string
	for _, control := range s.conn.Controls {
		switch {
		case control.Flags&RST != 0:
			got = append(got, fmt.Sprint("RST", control.From))
		case control.Flags&FIN != 0:
			got = append(got, fmt.Sprint("FIN", control.From))
		}
	}
	if strings.Join(got, " ") != want {
		s.t.Errorf("the ending is %q, want %q", got, want)
	}
}

// host makes the segments of one end.
type host struct {
	end  End
	seq  uint32
	peer *host
	// ipID grows by idStep with each segment, and timestamp by one unless it is zero.
	ipID, idStep uint16
	timestamp    uint32
}

func newHosts(clientSeq uint32) (client, server *host) {
	client = &host{end: End{IPAddress(netip.MustParseAddr("192.0.2.1")), 40000}, seq: clientSeq}
	server = &host{end: End{IPAddress(netip.MustParseAddr("192.0.2.2")), 102}, seq: 900_000_000}
	client.peer = server
	server.peer = client
	return client, server
}

// at returns a segment with that sequence number, and does not count it as sent.
func (h *host) at(seq uint32, flags Flags, size int) Packet {
	h.ipID += h.idStep
	if h.timestamp != 0 {
		h.timestamp++
	}
	p := Packet{
		Carrier: TCP, Src: h.end.Address, SrcPort: h.end.Port, Dst: h.peer.end.Address, DstPort: h.peer.end.Port,
		Seq: seq, Flags: flags, Window: 8192, IPID: h.ipID, timestamp: h.timestamp, Payload: make([]byte, size),
	}
	if p.has(ACK) {
		p.Ack = h.peer.seq
	}
	for i := range p.Payload {
		p.Payload[i] = octetAt(seq + uint32(i))
	}
	return p
}

func (h *host) send(flags Flags, size int) Packet {
	p := h.at(h.seq, flags, size)
	h.seq += uint32(size)
	if p.has(SYN | FIN) {
		h.seq++
	}
	return p
}

func (h *host) data(size int) Packet { return h.send(ACK|PSH, size) }

func (h *host) ack() Packet { return h.send(ACK, 0) }

func (h *host) handshake() []Packet {
	return []Packet{h.send(SYN, 0), h.peer.send(SYN|ACK, 0), h.ack()}
}

// polls returns requests of 10 octets and answers of 20.
func (h *host) polls(count int) (segments []Packet) {
	for range count {
		segments = append(segments, h.data(10), h.peer.data(20), h.ack())
	}
	return segments
}

func (h *host) closing() []Packet {
	return []Packet{h.send(FIN|ACK, 0), h.peer.send(FIN|ACK, 0), h.ack()}
}

// session returns a whole connection with that many polls.
func (h *host) session(polls int) []Packet {
	return slices.Concat(h.handshake(), h.polls(polls), h.closing())
}

// connected returns a rig after a handshake.
func connected(t *testing.T, live bool) (r *rig, client, server *host) {
	r = newRig(t, live)
	client, server = newHosts(1000)
	r.add(client.handshake()...)
	return r, client, server
}
