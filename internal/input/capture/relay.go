package capture

import "io"

// relayChunks is how many reads a relay may be ahead.
const relayChunks = 4

// relay passes what one goroutine reads on to another.
type relay struct {
	filled chan chunk
	spare  chan []byte
	closed chan struct{} // the receiver wants no more

	current chunk
	unread  []byte // of current
}

// chunk is the result of one read.
type chunk struct {
	data []byte
	err  error
}

func newRelay(chunkSize int) relay {
	r := relay{
		filled: make(chan chunk, relayChunks),
		spare:  make(chan []byte, relayChunks),
		closed: make(chan struct{}),
	}
	for range relayChunks {
		r.spare <- make([]byte, chunkSize)
	}
	return r
}

// pump reads source until that fails or the relay is closed.
func (r *relay) pump(source io.Reader) {
	for {
		select {
		case buffer := <-r.spare:
			n, err := source.Read(buffer)
			r.filled <- chunk{buffer[:n], err}
			if err != nil {
				return
			}
		case <-r.closed:
			return
		}
	}
}

// read is Read, given a function that waits for the next chunk.
func (r *relay) read(p []byte, receive func() chunk) (int, error) {
	for len(r.unread) == 0 {
		if r.current.err != nil {
			return 0, r.current.err
		}
		used := r.current.data
		if used != nil {
			r.spare <- used[:cap(used)]
		}
		r.current = receive()
		r.unread = r.current.data
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}
