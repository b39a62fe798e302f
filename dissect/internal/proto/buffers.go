package proto

// maxSpare is the most octets that Buffers keeps.
const maxSpare = 256 << 10

// Buffers keeps buffers to be used again.
type Buffers struct {
	// retired buffers may still be read for the current PDU; spare ones are free.
	retired, spare [][]byte
	capacity       int // of them all
}

// Get returns an empty buffer, or nil.
func (b *Buffers) Get() []byte {
	last := len(b.spare) - 1
	if last < 0 {
		return nil
	}
	buffer := b.spare[last]
	b.spare[last] = nil
	b.spare = b.spare[:last]
	b.capacity -= cap(buffer)
	return buffer
}

// Retire takes a buffer that is not needed after the current PDU.
func (b *Buffers) Retire(buffer []byte) {
	if buffer != nil && b.capacity+cap(buffer) <= maxSpare {
		b.retired = append(b.retired, buffer[:0])
		b.capacity += cap(buffer)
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
