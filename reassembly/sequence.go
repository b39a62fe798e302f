package reassembly

// Distances between sequence numbers, in octets.
const (
	// near is how close a segment must be to prove that it belongs to a connection.
	near = 1 << 16
	// far is beyond the windows in use: such a segment belongs to a connection whose SYN was missed.
	far = 1 << 24
)

// distance says how far sequence number b lies after a, where numbers wrap.
func distance(a, b uint32) int64 { return int64(int32(b - a)) }

func before(a, b uint32) bool { return distance(a, b) > 0 }

func within(a, b uint32, limit int64) bool {
	d := distance(a, b)
	return -limit <= d && d <= limit
}
