package capture

import (
	"errors"
	"io"
)

var errCutShort = errors.New("the capture is cut short")

// window shows the next octets of a stream in place, so that frames need no copy.
type window struct {
	source io.Reader
	// frugal asks the source for no more than is needed. Some decompressors do
	// not return until they have filled the buffer, which would stall a pipe.
	frugal bool
	size   int // of buffer, unless one record needs more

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

// begin marks the start of a record.
func (w *window) begin() { w.mark = w.base + int64(w.start) }

func (w *window) fill(n int) bool {
	if w.err != nil {
		return false
	}
	w.makeRoom(n)
	limit := len(w.buffer)
	if w.frugal {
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
	if size := max(n, w.size); len(w.buffer) < size || len(w.buffer) > shrinkFactor*size {
		w.buffer = make([]byte, size)
	}
	w.base += int64(w.start)
	w.start, w.end = 0, copy(w.buffer, unread)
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

// ended explains a failure of has or skip: io.EOF if the stream ends where a
// record would begin, or else the problem.
func (w *window) ended() error {
	if errors.Is(w.err, io.EOF) && w.base+int64(w.end) > w.mark {
		return errCutShort
	}
	return w.err
}

// Read lets a decompressor consume the window.
func (w *window) Read(p []byte) (int, error) {
	if len(p) > 0 && !w.has(1) {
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
