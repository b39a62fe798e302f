package proto

// Budget is the memory that the flows of one analyzer share, so that an idle flow holds next to none.
type Budget struct {
	held     int // octets of unfinished messages
	messages Buffers
	// Requests holds buffers for what an answer repeats of its request.
	Requests Buffers
}

// Take reserves octets, if there is room for them.
func (b *Budget) Take(octets int) bool {
	if b.held+octets > MaxMessageTotal {
		return false
	}
	b.held += octets
	return true
}

// Return frees octets that Take reserved.
func (b *Budget) Return(octets int) { b.held -= octets }

// Buffers keeps buffers to be used again.
type Buffers struct {
	// retired buffers may still be read for the current PDU; spare ones are free.
	retired, spare [][]byte
	capacity       int // of them all
}

const maxSpare = 256 << 10

// Get returns an empty buffer, or nil.
func (b *Buffers) Get() (buffer []byte) {
	if last := len(b.spare) - 1; last >= 0 {
		buffer, b.spare[last], b.spare = b.spare[last], nil, b.spare[:last]
		b.capacity -= cap(buffer)
	}
	return buffer
}

// Retire takes a buffer that is not needed after the current PDU.
func (b *Buffers) Retire(buffer []byte) {
	if buffer != nil && b.capacity+cap(buffer) <= maxSpare {
		b.retired, b.capacity = append(b.retired, buffer[:0]), b.capacity+cap(buffer)
	}
}

// recycle is called between PDUs.
func (b *Buffers) recycle() {
	if len(b.retired) > 0 {
		b.spare = append(b.spare, b.retired...)
		clear(b.retired)
		b.retired = b.retired[:0]
	}
}
