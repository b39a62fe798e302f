package capture

import (
	"errors"
	"io"
	"os"
)

// regularFile reads a file, and needs no descriptor between reads.
type regularFile struct {
	path     string
	keepOpen bool
	file     *os.File
	identity os.FileInfo
	offset   int64
}

func (f *regularFile) Read(p []byte) (int, error) {
	if f.file == nil {
		if err := f.open(); err != nil {
			return 0, err
		}
	}
	n, err := f.file.ReadAt(p, f.offset)
	f.offset += int64(n)
	if !f.keepOpen {
		_ = f.Close() // it was only read
	}
	return n, err
}

func (f *regularFile) open() (err error) {
	if f.file, err = os.Open(f.path); err != nil {
		return err
	}
	info, err := f.file.Stat()
	if err != nil {
		return err
	}
	if f.identity != nil && !os.SameFile(f.identity, info) {
		return errors.New("the file was replaced while it was being read")
	}
	f.identity = info
	return nil
}

func (f *regularFile) Close() error {
	file := f.file
	if file == nil {
		return nil
	}
	f.file = nil
	return file.Close()
}

// A pipe reads ahead by at most pipeChunks reads of pipeChunk octets.
const (
	pipeChunk  = 64 << 10
	pipeChunks = 4
)

var errStopped = errors.New("stopped")

// pipe reads something that may block for ever. The open and the reads happen
// on a goroutine of their own, so Stop need not wait for them, and Idle is
// called only when there really is nothing to do.
type pipe struct {
	shared *resources
	filled chan chunk
	spare  chan []byte
	closed chan struct{}

	current chunk
	unread  []byte // of current
}

// chunk is the result of one read.
type chunk struct {
	data []byte
	err  error
}

func newPipe(open func() (io.ReadCloser, error), shared *resources) *pipe {
	p := &pipe{
		shared: shared,
		filled: make(chan chunk, pipeChunks),
		spare:  make(chan []byte, pipeChunks),
		closed: make(chan struct{}),
	}
	for range pipeChunks {
		p.spare <- make([]byte, pipeChunk)
	}
	go p.pump(open)
	return p
}

func (p *pipe) pump(open func() (io.ReadCloser, error)) {
	source, err := open()
	if err != nil {
		p.filled <- chunk{err: err}
		return
	}
	go func() {
		<-p.closed
		_ = source.Close() // ends a blocked read, where the system can
	}()
	for err == nil {
		select {
		case buffer := <-p.spare:
			var n int
			n, err = source.Read(buffer)
			p.filled <- chunk{buffer[:n], err}
		case <-p.closed:
			return
		}
	}
}

func (p *pipe) Read(into []byte) (int, error) {
	for len(p.unread) == 0 {
		if p.current.err != nil {
			return 0, p.current.err
		}
		if p.current.data != nil {
			p.spare <- p.current.data[:pipeChunk]
		}
		p.current = p.receive()
		p.unread = p.current.data
	}
	n := copy(into, p.unread)
	p.unread = p.unread[n:]
	return n, nil
}

func (p *pipe) receive() chunk {
	if len(p.filled) == 0 && p.shared.Idle != nil {
		p.shared.Idle()
	}
	select {
	case next := <-p.filled:
		return next
	case <-p.shared.stop:
		return chunk{err: errStopped}
	}
}

func (p *pipe) Close() error {
	close(p.closed)
	return nil
}
