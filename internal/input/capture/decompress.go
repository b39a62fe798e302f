package capture

import (
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

const (
	// maxHistory is the largest zstd window or xz dictionary: enough for
	// zstd --ultra -22 or --long, and for xz -9.
	maxHistory = 128 << 20
	// maxDecoderMemory is what the decompressors of overlapping inputs may
	// usually take together. Any more inputs are unpacked into the spool.
	maxDecoderMemory = 64 << 20
	// maxNesting is how many times a file may have been compressed.
	maxNesting = 3
)

var errHistory = fmt.Errorf("it needs more than %d MiB of memory; decompress it first", maxHistory>>20)

// codec is a compression format.
type codec struct {
	name   string
	memory int // what its decoder takes at the usual settings
	open   func(*window) (io.ReadCloser, error)
}

// codecOf tells a compression format by its first octets. It returns nil if there is none.
func codecOf(in *window) *codec {
	switch {
	case in.startsWith("\x1f\x8b"):
		return &codec{"gzip", 256 << 10, openGzip}
	case in.startsWith("\x28\xb5\x2f\xfd"), in.startsWith("\x50\x2a\x4d\x18"): // pzstd starts with a skippable frame
		return &codec{"zstd", 8 << 20, openZstd}
	case in.startsWith("\x04\x22\x4d\x18"), in.startsWith("\x02\x21\x4c\x18"): // the second is the legacy format
		return &codec{"lz4", 8 << 20, func(in *window) (io.ReadCloser, error) { return io.NopCloser(lz4.NewReader(in)), nil }}
	case in.startsWith(xzMagic):
		return &codec{"xz", 8 << 20, func(in *window) (io.ReadCloser, error) { return io.NopCloser(&xzReader{in: in}), nil }}
	case in.startsWith("BZh"):
		return &codec{"bzip2", 4 << 20, func(in *window) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(in)), nil }}
	}
	return nil
}

// unwrap replaces the input's window with one on its decompressed content.
func (in *input) unwrap() error {
	for {
		codec := codecOf(in.window)
		if codec == nil {
			return nil
		}
		if len(in.codecs) == maxNesting {
			return fmt.Errorf("is compressed more than %d times over", maxNesting)
		}
		d := &decompressor{codec: codec, packed: in.window, shared: in.shared}
		in.codecs = append(in.codecs, d)
		in.shared.decoderMemory += codec.memory
		var content io.Reader = d
		if in.shared.decoderMemory > maxDecoderMemory && !in.piped && !in.probing {
			content = in.shared.spool.store(d)
			d.close()
		}
		in.window = newWindow(content, in.window.size)
		in.window.frugal = in.piped
	}
}

// decompressor runs a codec, and puts its errors into the user's terms.
type decompressor struct {
	codec   *codec
	packed  *window // nil once closed
	shared  *resources
	decoder io.ReadCloser
}

func (d *decompressor) Read(p []byte) (int, error) {
	if d.decoder == nil {
		decoder, err := d.codec.open(d.packed)
		if err != nil {
			return 0, d.explain(err)
		}
		d.decoder = decoder
	}
	n, err := d.decoder.Read(p)
	return n, d.explain(err)
}

func (d *decompressor) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case d.packed.err != nil && !errors.Is(d.packed.err, io.EOF) && len(d.packed.unread()) == 0:
		return d.packed.err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is cut short", d.codec.name)
	case errors.Is(err, io.EOF):
		return io.EOF
	case errors.Is(err, errHistory), errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the %s data is not read: %w", d.codec.name, errHistory)
	}
	return fmt.Errorf("the %s data is damaged (%w)%s", d.codec.name, err, textModeHint(d.packed.buffer[:d.packed.end]))
}

func (d *decompressor) close() {
	if d.packed == nil {
		return
	}
	if d.decoder != nil {
		_ = d.decoder.Close() // Read has reported any damage
	}
	d.shared.decoderMemory -= d.codec.memory
	d.packed, d.decoder = nil, nil
}

func openZstd(in *window) (io.ReadCloser, error) {
	// With no concurrency the decoder reads only when it is read, and on the same goroutine.
	decoder, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxHistory))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}

// gzipReader joins the members of a gzip file. The library would wait for the
// next member before it hands over the end of the last, and rejects the zeros
// that tapes and some devices pad a file with.
type gzipReader struct {
	gzip.Reader
	in      *window
	between bool // members
}

func openGzip(in *window) (io.ReadCloser, error) {
	r := &gzipReader{in: in}
	return r, r.startMember()
}

func (r *gzipReader) startMember() error {
	err := r.Reset(r.in)
	r.Multistream(false)
	r.between = false
	return unexpected(err)
}

func (r *gzipReader) Read(p []byte) (int, error) {
	if r.between {
		if !r.in.skipZeros() {
			return 0, io.EOF
		}
		if err := r.startMember(); err != nil {
			return 0, err
		}
	}
	n, err := r.Reader.Read(p)
	if errors.Is(err, io.EOF) {
		r.between, err = true, nil
	}
	return n, err
}

// skipZeros consumes padding, and reports whether anything follows it.
func (w *window) skipZeros() bool {
	for w.startsWith("\x00") {
		w.take(1)
	}
	return w.has(1)
}

// unexpected is for places where the data must not end.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
