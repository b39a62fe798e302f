// Package capture reads frames from capture files, pipes, folders and archives,
// and octets from pasted hex.
//
// It parses the file formats itself, because gopacket's readers allocate
// whatever a damaged length asks for, take a cut file for a whole one, and drop
// the frames of a second link type.
package capture

import (
	"errors"
	"io"
	"slices"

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
	// Notice, if set, is called by Next with news for the user that is no
	// error, such as that a file in an archive was skipped.
	Notice func(string)
}

// Files is a Source that reads one capture, or several merged by time.
type Files struct {
	shared *resources
	named  []*input // as the caller named them
	paths  []string
	sized  bool // the size of every input is known

	started bool
	inputs  []*input // all that are read or have a problem, with the members of folders and archives
	only    *input   // set if there is just one capture, which needs no merge
	merge   merge
}

// Open prepares to read the captures at paths; "-" is standard input, and a
// folder or an archive stands for the captures in it. Problems come from Next,
// after the last frame that could be read, one line for each input.
func Open(paths []string, options Options) *Files {
	shared := newResources(options)
	var named []*input
	for i, path := range paths {
		in := newInput(path, shared)
		if path == stdinPath && slices.Contains(paths[:i], stdinPath) {
			in.err = errors.New("named twice, but it can be read only once")
		}
		named = append(named, in)
	}
	return newFiles(named, shared)
}

// FromReader prepares to read a capture or an archive from r. The name is for messages.
func FromReader(r io.Reader, name string) *Files {
	files := Open([]string{stdinPath}, Options{Stdin: r})
	files.named[0].name = printable(name)
	return files
}

func newFiles(named []*input, shared *resources) *Files {
	f := &Files{shared: shared, named: named, sized: true}
	for _, in := range named {
		f.count(in)
		for _, file := range in.listing {
			f.count(file)
		}
	}
	return f
}

// count adds an input to the paths and the total size.
func (f *Files) count(in *input) {
	f.shared.total.Add(in.size)
	if in.storage == piped {
		f.sized = false
	}
	if in.path != stdinPath && in.storage != folder {
		f.paths = append(f.paths, in.path)
	}
}

// Reopen prepares a second pass over the same files, with no notices. A file
// that has appeared in a folder since Open is not read. It works after Close.
func (f *Files) Reopen() *Files {
	shared := newResources(Options{})
	var named []*input
	for _, in := range f.named {
		named = append(named, in.unreadCopy(shared))
	}
	return newFiles(named, shared)
}

// Next implements Source.
func (f *Files) Next(frame *reassembly.Frame) error {
	if f.shared.stopped.Load() {
		return io.EOF
	}
	if !f.started {
		f.start()
	}
	var ok bool
	if f.only != nil {
		ok = f.only.next(frame)
	} else {
		ok = f.merge.next(frame)
	}
	if ok {
		return nil
	}
	return f.outcome()
}

// start finds the captures among the inputs.
func (f *Files) start() {
	f.started = true
	for _, in := range f.named {
		if in.storage == piped {
			in.connect() // all at once, as one writer may open its FIFOs in any order
		}
	}
	var all survey
	for _, in := range f.named {
		all.examine(in)
	}
	all.reportSkipped(f.shared)
	f.inputs = all.inputs

	hasEnded := func(in *input) bool { return in.err != nil }
	captures := slices.DeleteFunc(slices.Clone(f.inputs), hasEnded)
	if len(captures) == 1 {
		f.only = captures[0]
	} else {
		f.merge.start(captures)
	}
}

// outcome returns what ended the inputs: io.EOF, unless some had a problem.
func (f *Files) outcome() error {
	var problems []error
	for _, in := range f.inputs {
		if err := in.problem(); err != nil {
			problems = append(problems, err)
		}
	}
	if len(problems) == 0 || f.shared.stopped.Load() {
		return io.EOF
	}
	return errors.Join(problems...)
}

// Stop implements Source.
func (f *Files) Stop() {
	if f.shared.stopped.CompareAndSwap(false, true) {
		close(f.shared.stop)
	}
}

// Close implements Source.
func (f *Files) Close() error {
	f.Stop()
	for _, in := range f.inputs {
		in.release()
	}
	return f.shared.temporary.close()
}

// Progress returns how many octets of the files have been read, and how many
// there are, or 0 if that is unknown. Any goroutine may call it.
func (f *Files) Progress() (done, total int64) {
	done = f.shared.done.Load()
	total = f.shared.total.Load()
	if !f.sized || total == 0 {
		return done, 0
	}
	return min(done, total), total // a file may grow while it is read
}

// Rereadable reports whether Reopen gives the same frames: no input is standard
// input, a pipe or a device.
func (f *Files) Rereadable() bool {
	for _, in := range f.named {
		if !in.canReopen() {
			return false
		}
	}
	return true
}

// Paths returns the files on disk that will be looked at, with those in folders.
func (f *Files) Paths() []string { return f.paths }
