package reassembly

// Stream receives what a Table learns about one TCP connection.
type Stream interface {
	// Receive is given the next event of one direction. The Chunk is valid only during the call.
	Receive(chunk *Chunk)
	// End is called once, last of all.
	End(cause Cause)
}

// Observer is a Stream that also wants to see each segment of its connection:
// resets, repeats and bare acknowledgements too.
type Observer interface {
	// Observe is called before the Table acts on the segment, unless the connection
	// is ignored. from is the sender, as an index into Conn.Ends. The Packet is
	// valid only during the call.
	Observe(p *Packet, from int, kind SegmentKind)
}

// SegmentKind says how a Table takes a segment.
type SegmentKind uint8

// The kinds of segments.
const (
	Ordinary   SegmentKind = iota // as its sender sent it, for the first time or again
	SecondCopy                    // a mirror port or another tap shows it once more
	StrayReset                    // a reset far outside the window, which ends nothing
	Late                          // it brings octets whose place the Stream has passed, and they are dropped
)

// Chunk is the next run of octets in one direction, with what went wrong before it.
type Chunk struct {
	From  int // the sender, as an index into Conn.Ends
	Frame uint64
	Time  int64
	// ClockStep is that of the segment's Packet.
	ClockStep int64
	// Gap counts the octets before Data that are missing from the capture.
	Gap int64
	// Data is empty if a gap ends the stream, or the snapshot kept none of the segment.
	Data []byte
	// Cut counts the octets after Data that a short snapshot left out.
	Cut int
	// Flags are those of the segment. PSH is set only on its last octets.
	Flags Flags
	// Ahead is set if the sender had received octets that the Stream has not been given.
	Ahead bool
	// Conflict is set if another segment gave different octets for this place.
	Conflict bool
	// Crowded is set if the gap was given up because too much data waited.
	Crowded bool
}

// Cause says why a Table stopped following a connection.
type Cause uint8

// The causes.
const (
	Finished     Cause = iota // it was closed or reset
	CaptureEnded              // no frames are left
	Replaced                  // a new connection took its ports
	Idle                      // its SYN went unanswered for too long
	Crowded                   // there were too many connections
)

// End is one end of a connection.
type End struct {
	Address Address
	Port    uint16
}

// Control is the first SYN, FIN or RST that one end sent.
type Control struct {
	Frame uint64
	Time  int64
	// ClockStep is that of the segment's Packet.
	ClockStep int64
	From      int
	Flags     Flags
}
