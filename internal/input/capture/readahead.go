package capture

import (
	"io"
	"sync"
)

const (
	// maxReadingAhead is how many overlapping inputs get a goroutine for their decompressor.
	maxReadingAhead = 4
	readAheadChunk  = 512 << 10
)

// readAhead runs a decompressor on a goroutine of its own, so that unpacking overlaps decoding.
type readAhead struct {
	relay
	running sync.WaitGroup
}

func newReadAhead(source io.Reader) *readAhead {
	r := &readAhead{relay: newRelay(readAheadChunk)}
	// Decompressors give a few KiB at a time, too little to wake a goroutine for.
	inWholeChunks := readerFunc(func(p []byte) (filled int, err error) {
		for filled < len(p) && err == nil {
			var n int
			n, err = source.Read(p[filled:])
			filled += n
		}
		return filled, err
	})
	r.running.Go(func() { r.pump(inWholeChunks) })
	return r
}

func (r *readAhead) Read(p []byte) (int, error) { return r.read(p, r.receive) }

func (r *readAhead) receive() chunk { return <-r.filled }

// close returns once the goroutine no longer uses the source.
func (r *readAhead) close() {
	close(r.closed)
	r.running.Wait()
}
