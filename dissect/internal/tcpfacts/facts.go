// Package tcpfacts gathers what the segments of a TCP connection show of its
// health. It keeps counters and a few frame numbers, never a list of packets.
package tcpfacts

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Facts is the evidence of one connection. Times are nanoseconds.
type Facts struct {
	// RoundTrip is the handshake's, with both halves added, or 0 if that was not captured.
	RoundTrip int64
	// Opened is set if the capture has the SYN or the SYN-ACK, and Established once the client has acknowledged anything.
	Opened, Established bool
	Side                [2]Direction // indexed by record.Side

	LongestSilence int64
	// Silence is the latest that lasted LongSilence or more.
	Silence Silence
	// Close is the first FIN or RST.
	Close Close
}

// Direction is the evidence on one end.
type Direction struct {
	// Heard is its latest frame, resets aside.
	Heard proto.Event
	// LastData is the time of its latest new data.
	LastData int64
	// Segments counts those with data, and Largest is the size of the largest.
	Segments, Largest int
	// Passed is the size of the largest that its peer has acknowledged.
	Passed int
	// Unacknowledged counts the octets that its peer has yet to acknowledge.
	Unacknowledged int
	// Delay is the shortest time that it took to acknowledge a segment, as seen
	// from the capture point, or -1. It is the round trip to this end, or more.
	Delay int64
	TTL   TTLRange
	MSS   int
	// SentBareAck is set if it sent any segment without data.
	SentBareAck bool
	// SYNs are its SYNs or SYN-ACKs.
	SYNs Series

	Trouble
}

// Trouble is what a healthy direction has none of.
type Trouble struct {
	Retransmissions, OutOfOrder, DuplicateAcks, Holes, KeepAlives int
	// Timeouts are the retransmissions that came after TimeoutDelay or more.
	Timeouts Series
	// Unanswered is what it has repeated since its peer was last heard.
	Unanswered Unanswered
	// Stuck is the segment that it repeats, while its peer acknowledges nothing new.
	Stuck Stuck
	// Hole is the first run of its octets that has neither been seen nor acknowledged.
	Hole Hole
	// Window tells how its receive window was closed.
	Window Window
}

// Series counts frames of one kind, and keeps the first few and the last.
type Series struct {
	Count       int
	First, Last proto.Event
	early       [3]uint64 // the frames after First
}

func (s *Series) add(at proto.Event) {
	switch {
	case s.Count == 0:
		s.First = at
	case s.Count <= len(s.early):
		s.early[s.Count-1] = at.Frame
	}
	s.Count++
	s.Last = at
}

// Frames returns the numbers that were kept; some may be 0, or be there twice.
func (s *Series) Frames() []uint64 {
	return []uint64{s.First.Frame, s.early[0], s.early[1], s.early[2], s.Last.Frame}
}

// Lasted is the time from the first to the last.
func (s *Series) Lasted() int64 { return s.Last.Time - s.First.Time }

// Unanswered is a run of repeats with no frame from the peer between them.
type Unanswered struct {
	Repeats Series
	// KeepAlives is set if they were all keep-alives. Otherwise Original is the data that is repeated.
	KeepAlives bool
	Original   proto.Event
}

// Stuck is a segment that is sent again and again.
type Stuck struct {
	Original proto.Event
	Repeats  Series
	Size     int
	// PeerRepeats counts what the peer has repeated meanwhile, although this end had acknowledged it.
	PeerRepeats int
}

// Hole is a run of octets that later ones have overtaken.
type Hole struct {
	Seen proto.Event // the frame behind it
	Size int
	// start is the sequence number of its first octet.
	start uint32
}

// Window sums up the times that an end announced a window of zero.
type Window struct {
	Closings int
	// Total and Longest are of the closings that have ended; LongestFrames are its start and its end.
	Total, Longest int64
	LongestFrames  [2]uint64
	// Closed holds the frames with a zero window since it was last open.
	Closed Series
	// Probes counts the peer's attempts to send since then.
	Probes int
}

// Silence is a time with no frame in either direction.
type Silence struct {
	From, To proto.Event
	// Survived is set once both ends have been heard after it.
	Survived bool
}

// Lasted is its length.
func (s *Silence) Lasted() int64 { return s.To.Time - s.From.Time }

// TTLRange holds the lowest and the highest TTL of an end's frames, or zeros.
type TTLRange struct{ Low, High uint8 }

func (r *TTLRange) add(ttl uint8) {
	if r.High == 0 || ttl < r.Low {
		r.Low = ttl
	}
	r.High = max(r.High, ttl)
}

// Excludes reports whether the range is known, and a TTL lies outside it.
func (r TTLRange) Excludes(ttl uint8) bool {
	known := r.High != 0 && ttl != 0
	return known && (ttl < r.Low || ttl > r.High)
}

// Close is the circumstances of a FIN or RST.
type Close struct {
	TTL uint8
	// Bare is set for a RST without ACK, which is how TCP answers a segment for a connection that it does not know.
	Bare bool
	// Previous is the frame before it. AnswersPeer is set if that was the peer's data or keep-alive.
	Previous    proto.Event
	AnswersPeer bool
	// Quiet is how long the closing end had not been heard, or -1 if it never was.
	Quiet int64
	// BeforeData is set if the closing end had received none of its peer's data.
	BeforeData bool
	// Unread is set if a RST follows the FIN at once, as when a program closes with data unread (RFC 1122 §4.2.2.13).
	Unread bool
	// BetweenTaps is set if frames are captured at two points, but this RST and the data that it answers only at one.
	BetweenTaps bool
	// Crossed is set if the peer sent its own FIN before this one had reached it.
	Crossed bool
	// PeerClosedFirst is set if it acknowledges a FIN that was not captured.
	PeerClosedFirst bool
	// AfterGap is set if the capture lacks the last thing that either end sent before it.
	AfterGap bool
	// DataAfter is the peer's first data after it.
	DataAfter proto.Event
}

// Facts returns the evidence so far. client is the client's index among the
// connection's ends, and closed the FIN or RST that ended it.
func (o *Observer) Facts(client int, closed proto.Event) Facts {
	facts := Facts{Opened: o.opened, Established: o.ends[client].acking || !o.opened, LongestSilence: o.longestSilence}
	for _, side := range [...]record.Side{record.Client, record.Server} {
		facts.Side[side] = o.direction(int(side) ^ client)
	}
	if o.ends[0].handshakeDelay >= 0 && o.ends[1].handshakeDelay >= 0 {
		facts.RoundTrip = o.ends[0].handshakeDelay + o.ends[1].handshakeDelay
	}
	if o.close != nil && o.close.frame == closed.Frame {
		facts.Close = o.close.Close
	}
	if o.rare != nil {
		facts.Silence = o.rare.silence
		facts.Silence.Survived = min(o.ends[0].heard.Frame, o.ends[1].heard.Frame) >= facts.Silence.To.Frame
	}
	return facts
}

func (o *Observer) direction(index int) Direction {
	own := &o.ends[index]
	d := Direction{
		Heard:       own.heard,
		LastData:    own.lastData,
		Segments:    int(own.segments),
		Largest:     int(own.largest),
		Passed:      int(own.passed),
		Delay:       own.delay,
		TTL:         own.ttl,
		MSS:         int(o.mss[index]),
		SentBareAck: own.sentBareAck,
	}
	if own.segments > 0 {
		d.Unacknowledged = own.unacknowledged()
	}
	if o.rare != nil {
		d.Trouble = o.rare.ends[index].Trouble
		d.SYNs = o.rare.ends[index].syns
	}
	if d.SYNs.Count == 0 && own.sentSYN() {
		d.SYNs.add(own.syn)
	}
	return d
}
