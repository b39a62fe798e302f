package capture

import (
	"errors"
	"io"
	"time"
)

const pipeChunk = 64 << 10

var errStalled = errors.New("no more has come")

// pipe reads something that may block for ever. The open and the reads happen
// on a goroutine of their own, so Stop need not wait for them, and Idle is
// called only when there really is nothing to do.
type pipe struct {
	relay
	shared *resources
	// deadline, if set, ends a wait with errStalled.
	deadline <-chan time.Time
}

func newPipe(open func() (io.ReadCloser, error), shared *resources) *pipe {
	p := &pipe{relay: newRelay(pipeChunk), shared: shared}
	go p.openAndPump(open)
	return p
}

func (p *pipe) openAndPump(open func() (io.ReadCloser, error)) {
	source, err := open()
	if err != nil {
		p.filled <- chunk{err: err}
		return
	}
	go func() {
		<-p.closed
		_ = source.Close() // ends a blocked read, where the system can
	}()
	p.pump(source)
}

func (p *pipe) Read(into []byte) (int, error) { return p.read(into, p.receive) }

func (p *pipe) receive() chunk {
	if len(p.filled) == 0 && p.shared.Idle != nil {
		p.shared.Idle()
	}
	if len(p.filled) > 0 {
		return <-p.filled
	}
	select {
	case next := <-p.filled:
		return next
	case <-p.deadline:
		return chunk{err: errStalled}
	case <-p.shared.stop:
		return chunk{err: errStopped}
	}
}

func (p *pipe) Close() error {
	close(p.closed)
	return nil
}
