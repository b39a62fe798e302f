package capture

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/tpktdump/tpktdump/reassembly"
)

const stdinPath = "-"

// The first maxLargeBuffers inputs in use at one time keep a descriptor and have
// a large buffer. Any more have a small buffer, and open their file for each refill.
const (
	maxLargeBuffers = 32
	largeBuffer     = 128 << 10
	smallBuffer     = 4 << 10
)

// storage is where the octets of an input are.
type storage uint8

const (
	onDisk     storage = iota // a regular file, at its path
	redirected                // a regular file on standard input
	piped                     // anything that may block: a pipe, a FIFO, a terminal
	unpacked                  // a part of the temporary file
	folder
)

// input is one file or pipe. It holds a descriptor, buffers and decompressors
// only between its first frame and its last.
type input struct {
	shared  *resources
	path    string // on disk, or in its archive
	name    string // for messages
	storage storage
	size    int64
	part    *io.SectionReader // of an unpacked input
	listing []*input          // of a folder

	member    bool       // it was found in a folder or an archive, and so may be any kind of file
	nesting   int        // how many archives it lies in
	allowance *allowance // of the outermost of those

	firstTime int64 // of its first frame, if it can be reopened
	consumed  int64 // octets counted as progress
	err       error // what ended it; io.EOF if all was read

	reading
}

// reading is what an input holds while it is open.
type reading struct {
	origin         io.ReadCloser
	decompressors  []*decompressor // outermost first
	ahead          *readAhead
	window         *window // on the decompressed content
	frames         frameReader
	hasLargeBuffer bool
	probing        bool // only the start is wanted, and it will be read again
}

func newInput(path string, shared *resources) *input {
	in := &input{shared: shared, path: path, name: displayName(path)}
	if path == stdinPath {
		in.describeStdin()
		return in
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		in.err = withoutPath(err)
	case info.IsDir():
		in.storage = folder
		in.err = in.list(path)
	case info.Mode().IsRegular():
		in.size = info.Size()
	default:
		in.storage = piped
	}
	return in
}

func (in *input) describeStdin() {
	in.storage = piped
	if in.shared.Stdin == nil {
		in.err = errors.New("not available")
	}
	file, ok := in.shared.Stdin.(*os.File)
	if !ok {
		return
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		in.storage = redirected
		in.size = info.Size()
	}
}

// unreadCopy returns a named input, or a file of its folder, as it was before it was read.
func (in *input) unreadCopy(shared *resources) *input {
	if in.storage != folder {
		file := newInput(in.path, shared)
		file.member = in.member
		return file
	}
	again := &input{shared: shared, path: in.path, name: in.name, storage: folder}
	for _, file := range in.listing {
		if file.storage == onDisk {
			again.listing = append(again.listing, file.unreadCopy(shared))
		}
	}
	return again
}

func (in *input) canReopen() bool { return in.storage != piped && in.storage != redirected }

// next reads a frame, numbered within this input, or else sets in.err.
func (in *input) next(frame *reassembly.Frame) bool {
	if in.frames == nil && !in.start() {
		return false
	}
	if err := in.frames.next(frame); err != nil {
		in.finish(err)
		return false
	}
	return true
}

// start reads up to the first frame's record.
func (in *input) start() bool {
	if in.err != nil {
		return false
	}
	err := in.open()
	if err == nil {
		in.frames, err = in.openFormat()
	}
	if err != nil {
		in.finish(err)
	}
	return err == nil
}

// open gives the input a window on its decompressed content, unless it has one.
func (in *input) open() error {
	if in.window != nil {
		return nil
	}
	size := smallBuffer
	if !in.probing && in.shared.largeBuffers < maxLargeBuffers {
		size = largeBuffer
		in.hasLargeBuffer = true
		in.shared.largeBuffers++
	}
	in.connect()
	in.window = newWindow(readerFunc(in.readOrigin), size)
	return in.decompress()
}

// connect sets up the origin of the input's octets, without waiting for any.
func (in *input) connect() {
	if in.origin != nil || in.err != nil {
		return
	}
	switch in.storage {
	case piped:
		in.origin = newPipe(in.openStream, in.shared)
	case redirected:
		in.origin = io.NopCloser(in.shared.Stdin)
	case unpacked:
		in.origin = io.NopCloser(io.NewSectionReader(in.part, 0, in.size))
	default:
		in.origin = &regularFile{path: in.path, keepOpen: in.hasLargeBuffer}
	}
}

// openStream may block, as a FIFO does until it has a writer.
func (in *input) openStream() (io.ReadCloser, error) {
	if in.path == stdinPath {
		return io.NopCloser(in.shared.Stdin), nil
	}
	return os.Open(in.path)
}

func (in *input) readOrigin(p []byte) (int, error) {
	// A decompressor may read for long without yielding a frame.
	if in.shared.stopped.Load() {
		return 0, errStopped
	}
	n, err := in.origin.Read(p)
	if !in.probing {
		in.consumed += int64(n)
		in.shared.done.Add(int64(n))
	}
	return n, withoutPath(err)
}

// randomAccess returns the content of an open input, or nil if that can be read only in order.
func (in *input) randomAccess() io.ReaderAt {
	if len(in.decompressors) > 0 {
		return nil
	}
	if in.storage == unpacked {
		return in.part
	}
	if file, ok := in.origin.(*regularFile); ok {
		return file
	}
	return nil
}

// finish ends the input, and adds the place to an error inside the capture.
func (in *input) finish(err error) {
	if in.frames != nil && !errors.Is(err, io.EOF) {
		place := fmt.Sprintf("frame %d, offset %d", in.frames.count()+1, in.window.mark)
		if len(in.decompressors) > 0 {
			place += " after decompression"
		}
		err = fmt.Errorf("%s: %w%s", place, err, textModeHint(in.window.held()))
	}
	in.err = err
	in.release()
	in.countRestAsDone()
}

func (in *input) countRestAsDone() {
	rest := max(in.size-in.consumed, 0)
	in.consumed += rest
	in.shared.done.Add(rest)
}

func (in *input) release() {
	if in.ahead != nil {
		in.ahead.close() // first, as its goroutine uses all the rest
		in.shared.readingAhead--
	}
	for _, d := range in.decompressors {
		d.close()
	}
	if in.origin != nil {
		_ = in.origin.Close() // it was only read
	}
	if in.hasLargeBuffer {
		in.shared.largeBuffers--
	}
	in.reading = reading{}
}

// problem returns the line that says why the input was not read to its end, if it was not.
func (in *input) problem() error {
	if in.err == nil || errors.Is(in.err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s: %w", in.name, in.err)
}

// notify tells the user something about the input.
func (in *input) notify(text string) {
	if !in.probing {
		in.shared.notify(in.name + ": " + text)
	}
}

type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(p []byte) (int, error) { return read(p) }
