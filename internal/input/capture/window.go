package capture

import (
	"bytes"
	"errors"
	"io"
	"math"
)

var errCutShort = errors.New("the capture is cut short")

// window shows the next octets of a stream in place, so that frames need no copy.
type window struct {
	source io.Reader
	// readsExactly asks the source for no more than is needed. Some decompressors
	// do not return until they have filled the buffer, which would stall a pipe.
	readsExactly bool
	size         int // of buffer, unless one record needs more

	buffer     []byte
	start, end int   // buffer[start:end] is unread
	base       int64 // the offset of buffer[0] in the stream
	mark       int64 // the offset of the record being read, for errors
	err        error
}

func newWindow(source io.Reader, size int) *window {
	return &window{source: source, size: size}
}

// has reports whether n more octets exist, and makes them part of unread.
// It may overwrite octets that were consumed.
func (w *window) has(n int) bool { return w.end-w.start >= n || w.fill(n) }

func (w *window) unread() []byte { return w.buffer[w.start:w.end] }

// take consumes n octets that has vouched for.
func (w *window) take(n int) []byte {
	w.start += n
	return w.buffer[w.start-n : w.start : w.start]
}

// held returns the octets around the position, read or not.
func (w *window) held() []byte { return w.buffer[:w.end] }

// position returns the offset of the first unread octet in the stream.
func (w *window) position() int64 { return w.base + int64(w.start) }

// begin marks the start of a record.
func (w *window) begin() { w.mark = w.position() }

// startsWith waits for no more octets than it takes to tell.
func (w *window) startsWith(prefix string) bool {
	for i := range len(prefix) {
		if !w.has(i+1) || w.unread()[i] != prefix[i] {
			return false
		}
	}
	return true
}

func (w *window) fill(n int) bool {
	if w.err != nil {
		return false
	}
	w.makeRoom(n)
	limit := len(w.buffer)
	if w.readsExactly {
		limit = n
	}
	for w.end < n && w.err == nil {
		var count int
		count, w.err = w.source.Read(w.buffer[w.end:limit])
		w.end += count
	}
	return w.end >= n
}

// makeRoom moves the unread octets to the front of a buffer of n octets or more.
func (w *window) makeRoom(n int) {
	unread := w.unread()
	const shrinkFactor = 16 // one huge frame must not leave thousands of inputs with huge buffers
	size := max(n, w.size)
	if len(w.buffer) < size || len(w.buffer) > shrinkFactor*size {
		w.buffer = make([]byte, size)
	}
	w.base += int64(w.start)
	w.start = 0
	w.end = copy(w.buffer, unread)
}

// skip consumes n octets without holding them all, and reports whether they exist.
func (w *window) skip(n int64) bool {
	for n > 0 && w.has(1) {
		step := int(min(n, int64(w.end-w.start)))
		w.start += step
		n -= int64(step)
	}
	return n == 0
}

// skipZeros consumes padding, and reports whether anything follows it.
func (w *window) skipZeros() bool {
	for w.startsWith("\x00") {
		w.take(1)
	}
	return w.has(1)
}

// seek moves to an offset in file, which is what the window's stream reads.
func (w *window) seek(file io.ReaderAt, offset int64) {
	if w.base <= offset && offset <= w.base+int64(w.end) {
		w.start = int(offset - w.base)
		return
	}
	source := io.NewSectionReader(file, offset, math.MaxInt64-offset)
	*w = window{source: source, size: w.size, buffer: w.buffer, base: offset}
}

// rest gives up the window, and returns a reader of all that it has not consumed.
func (w *window) rest() io.Reader {
	unread := bytes.NewReader(w.unread())
	if w.err != nil {
		return io.MultiReader(unread, readerFunc(func([]byte) (int, error) { return 0, w.err }))
	}
	return io.MultiReader(unread, w.source)
}

// ended explains a failure of has or skip: io.EOF if the stream ends where a
// record would begin, or else the problem.
func (w *window) ended() error {
	if errors.Is(w.err, io.EOF) && w.base+int64(w.end) > w.mark {
		return errCutShort
	}
	return w.err
}

// Read lets a decompressor or an archive reader consume the window.
func (w *window) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	// Filling the buffer would fetch a single octet.
	if w.start == w.end && w.err == nil && w.readsExactly {
		var n int
		n, w.err = w.source.Read(p)
		w.base += int64(n)
		return n, w.err
	}
	if !w.has(1) {
		return 0, w.err
	}
	n := copy(p, w.unread())
	w.start += n
	return n, nil
}

// ReadByte spares a decompressor a buffer of its own, which would read past its data.
func (w *window) ReadByte() (byte, error) {
	if !w.has(1) {
		return 0, w.err
	}
	w.start++
	return w.buffer[w.start-1], nil
}
