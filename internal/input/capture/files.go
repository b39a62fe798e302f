// Package capture reads frames from capture files and pipes, and octets from
// pasted hex.
//
// It parses the file formats itself, because gopacket's readers allocate
// whatever a damaged length asks for, take a cut file for a whole one, and drop
// the frames of a second link type.
package capture

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/tpktdump/tpktdump/reassembly"
)

// Source is a supply of frames.
type Source interface {
	// Next fills all of frame, whose Data is valid until the next call. It
	// returns io.EOF at the end.
	Next(frame *reassembly.Frame) error
	// Stop makes Next return io.EOF soon, even if it is waiting for input. Any
	// goroutine may call it.
	Stop()
	// Close releases the source. Next must not be running.
	Close() error
}

// Options adjusts Open.
type Options struct {
	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// Idle, if set, is called by Next just before it waits for a pipe or a
	// terminal, so that the caller can flush its output.
	Idle func()
}

// Files is a Source that reads one capture, or several merged by time.
type Files struct {
	inputs []*input
	merge  merge
	shared resources
	total  int64

	stopOnce sync.Once
	stopped  atomic.Bool
}

// resources is what the inputs of one Files have in common.
type resources struct {
	Options
	stop chan struct{}
	done atomic.Int64 // file octets read

	roomy         int // inputs that have a descriptor and a large buffer
	decoderMemory int // estimate for the decompressors at work
	spool         spool
}

// Open prepares to read the captures at paths; "-" is standard input. Problems
// come from Next, after the last frame that could be read, one line for each input.
func Open(paths []string, options Options) *Files {
	f := &Files{shared: resources{Options: options, stop: make(chan struct{})}}
	sized, stdinTaken := true, false
	for _, path := range paths {
		in := newInput(path, &f.shared)
		if path == stdinPath {
			if stdinTaken {
				in.err = errors.New("named twice, but it can be read only once")
			}
			stdinTaken = true
		}
		sized = sized && !in.piped
		f.total += in.size
		f.inputs = append(f.inputs, in)
	}
	if !sized {
		f.total = 0
	}
	return f
}

// Next implements Source.
func (f *Files) Next(frame *reassembly.Frame) error {
	if f.stopped.Load() {
		return io.EOF
	}
	var ok bool
	if len(f.inputs) == 1 {
		ok = f.inputs[0].next(frame)
	} else {
		ok = f.merge.next(f.inputs, frame)
	}
	if ok {
		return nil
	}
	return f.outcome()
}

// outcome returns what ended the inputs: io.EOF, unless some had a problem.
func (f *Files) outcome() error {
	var problems []error
	for _, in := range f.inputs {
		if err := in.problem(); err != nil {
			problems = append(problems, err)
		}
	}
	if len(problems) == 0 || f.stopped.Load() {
		return io.EOF
	}
	return errors.Join(problems...)
}

// Stop implements Source.
func (f *Files) Stop() {
	f.stopOnce.Do(func() {
		f.stopped.Store(true)
		close(f.shared.stop)
	})
}

// Close implements Source.
func (f *Files) Close() error {
	f.Stop()
	for _, in := range f.inputs {
		in.release()
	}
	return f.shared.spool.close()
}

// Progress returns how many octets of the files have been read, and how many
// there are, or 0 if that is unknown. Any goroutine may call it.
func (f *Files) Progress() (done, total int64) {
	done = f.shared.done.Load()
	if f.total > 0 {
		done = min(done, f.total) // a file may grow while it is read
	}
	return done, f.total
}

// Rereadable reports whether a second Open of the same paths gives the same
// frames: no input is standard input, a pipe or a device.
func (f *Files) Rereadable() bool {
	for _, in := range f.inputs {
		if !in.rereadable() {
			return false
		}
	}
	return true
}
