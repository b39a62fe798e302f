package capture

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/tpktdump/tpktdump/reassembly"
)

const stdinPath = "-"

// The first maxRoomy inputs in use at one time keep a descriptor and have a
// large buffer. Any more have a small buffer, and open their file for each refill.
const (
	maxRoomy    = 32
	largeBuffer = 128 << 10
	smallBuffer = 4 << 10
)

// input is one named capture. It holds a descriptor, buffers and decompressors
// only between its first frame and its last.
type input struct {
	path   string
	shared *resources
	size   int64
	piped  bool  // not a regular file
	err    error // what ended it; io.EOF if all was read

	origin  io.ReadCloser
	frames  frameReader
	window  *window // the one that frames reads from
	codecs  []*decompressor
	roomy   bool
	probing bool // only the first frame is wanted, and it will be read again
}

func newInput(path string, shared *resources) *input {
	in := &input{path: path, shared: shared}
	if path == stdinPath {
		in.piped = true
		if file, ok := shared.Stdin.(*os.File); ok {
			if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
				in.piped, in.size = false, info.Size()
			}
		} else if shared.Stdin == nil {
			in.err = errors.New("not available")
		}
		return in
	}
	switch info, err := os.Stat(path); {
	case err != nil:
		in.err = withoutPath(err)
	case info.IsDir():
		in.err = fmt.Errorf("is a directory; name the captures in it, as in %s/*", printable(strings.TrimRight(path, `/\`)))
	case info.Mode().IsRegular():
		in.size = info.Size()
	default:
		in.piped = true
	}
	return in
}

func (in *input) rereadable() bool { return !in.piped && in.path != stdinPath }

// next reads a frame, numbered within this input, or else sets in.err.
func (in *input) next(frame *reassembly.Frame) bool {
	if in.frames == nil && !in.start() {
		return false
	}
	if err := in.frames.next(frame); err != nil {
		in.fail(err)
		return false
	}
	return true
}

// firstTime returns the time of the first frame, and leaves the input unread.
func (in *input) firstTime() (time int64, ok bool) {
	var frame reassembly.Frame
	in.probing = true
	ok = in.next(&frame)
	in.probing = false
	in.release()
	if !ok {
		in.shared.done.Add(in.size)
	}
	return frame.Time, ok
}

// connect sets up the origin of the input's octets, without waiting for any.
func (in *input) connect() {
	switch {
	case in.origin != nil || in.err != nil:
	case in.path == stdinPath && in.piped:
		in.origin = newPipe(func() (io.ReadCloser, error) { return io.NopCloser(in.shared.Stdin), nil }, in.shared)
	case in.path == stdinPath:
		in.origin = io.NopCloser(in.shared.Stdin)
	case in.piped:
		in.origin = newPipe(func() (io.ReadCloser, error) { return os.Open(in.path) }, in.shared)
	default:
		in.origin = &regularFile{path: in.path, keepOpen: in.roomy}
	}
}

// start reads up to the first frame's record.
func (in *input) start() bool {
	if in.err != nil {
		return false
	}
	size := smallBuffer
	if !in.probing && in.shared.roomy < maxRoomy {
		in.roomy, size = true, largeBuffer
		in.shared.roomy++
	}
	in.connect()
	in.window = newWindow(readerFunc(in.readOrigin), size)
	err := in.unwrap()
	if err == nil {
		in.frames, err = openFormat(in.window, in.path)
	}
	if err != nil {
		in.fail(err)
	}
	return err == nil
}

func (in *input) readOrigin(p []byte) (int, error) {
	if !in.piped {
		select {
		case <-in.shared.stop: // a decompressor may read for long without yielding a frame
			return 0, errStopped
		default:
		}
	}
	n, err := in.origin.Read(p)
	if !in.probing {
		in.shared.done.Add(int64(n))
	}
	return n, withoutPath(err)
}

// fail ends the input, and adds the place to an error inside the capture.
func (in *input) fail(err error) {
	if in.frames != nil && !errors.Is(err, io.EOF) {
		place := fmt.Sprintf("offset %d", in.window.mark)
		if len(in.codecs) > 0 {
			place += " after decompression"
		}
		err = fmt.Errorf("frame %d, %s: %w%s", in.frames.count()+1, place, err, textModeHint(in.window.buffer[:in.window.end]))
	}
	in.err = err
	in.release()
}

func (in *input) release() {
	for _, codec := range in.codecs {
		codec.close()
	}
	if in.origin != nil {
		_ = in.origin.Close() // it was only read
	}
	if in.roomy {
		in.shared.roomy--
	}
	in.origin, in.frames, in.window, in.codecs, in.roomy = nil, nil, nil, nil, false
}

// problem returns the line that says why the input was not read to its end, if it was not.
func (in *input) problem() error {
	if in.err == nil || errors.Is(in.err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s: %w", displayName(in.path), in.err)
}

func displayName(path string) string {
	if path == stdinPath {
		return "standard input"
	}
	return printable(path)
}

// printable quotes a path that would vanish from a message or break its line.
func printable(path string) string {
	if path == "" || strings.ContainsFunc(path, unicode.IsControl) {
		return strconv.Quote(path)
	}
	return path
}

// withoutPath keeps only the cause of a system error, as our messages start with the path.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(p []byte) (int, error) { return read(p) }
