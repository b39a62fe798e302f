package capture

import (
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

const (
	// maxHistory is the largest zstd window or xz dictionary: enough for
	// zstd --ultra -22 or --long, and for xz -9.
	maxHistory = 128 << 20
	// maxDecoderMemory is what the decompressors of overlapping inputs may usually
	// take together. Any more inputs are unpacked into the temporary file.
	maxDecoderMemory = 64 << 20
	// maxCompressions is how many times a file may have been compressed.
	maxCompressions = 3
)

var errHistory = fmt.Errorf("it needs more than %d MiB of memory; decompress it first", maxHistory>>20)

// codec is a compression format.
type codec struct {
	name   string
	magics []string
	memory int // what its decoder takes at the usual settings
	open   func(*window) (io.ReadCloser, error)
}

const (
	zstdMagic          = "\x28\xb5\x2f\xfd"
	zstdSkippableMagic = "\x50\x2a\x4d\x18" // what pzstd starts with
	lz4Magic           = "\x04\x22\x4d\x18"
	lz4LegacyMagic     = "\x02\x21\x4c\x18"
)

var codecs = []*codec{
	{name: "gzip", magics: []string{"\x1f\x8b"}, memory: 256 << 10, open: openGzip},
	{name: "zstd", magics: []string{zstdMagic, zstdSkippableMagic}, memory: 8 << 20, open: openZstd},
	{name: "lz4", magics: []string{lz4Magic, lz4LegacyMagic}, memory: 8 << 20, open: openLZ4},
	{name: "xz", magics: []string{xzMagic}, memory: 8 << 20, open: openXZ},
	{name: "bzip2", magics: []string{"BZh"}, memory: 4 << 20, open: openBzip2},
}

func openZstd(in *window) (io.ReadCloser, error) {
	// With no concurrency the decoder reads only when it is read, and on the same goroutine.
	decoder, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxHistory))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}

func openLZ4(in *window) (io.ReadCloser, error)   { return io.NopCloser(lz4.NewReader(in)), nil }
func openXZ(in *window) (io.ReadCloser, error)    { return io.NopCloser(&xzReader{in: in}), nil }
func openBzip2(in *window) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(in)), nil }

// codecOf tells a compression format by its first octets. It returns nil if there is none.
func codecOf(in *window) *codec {
	for _, c := range codecs {
		if slices.ContainsFunc(c.magics, in.startsWith) {
			return c
		}
	}
	return nil
}

// decompress replaces the input's window with one on its decompressed content.
func (in *input) decompress() error {
	for c := codecOf(in.window); c != nil; c = codecOf(in.window) {
		if len(in.decompressors) == maxCompressions {
			return fmt.Errorf("is compressed more than %d times over", maxCompressions)
		}
		in.addDecompressor(c)
	}
	// A pipe is left out: its Idle must be called by the goroutine that calls Next.
	isCompressedFile := len(in.decompressors) > 0 && in.storage != piped
	if isCompressedFile && in.hasLargeBuffer && in.shared.readingAhead < maxReadingAhead {
		in.shared.readingAhead++
		in.ahead = newReadAhead(in.window.rest())
		in.window = newWindow(in.ahead, largeBuffer)
	}
	return nil
}

func (in *input) addDecompressor(c *codec) {
	d := &decompressor{codec: c, packed: in.window, shared: in.shared}
	in.decompressors = append(in.decompressors, d)
	in.shared.decoderMemory += c.memory

	var content io.Reader = d
	if in.shared.decoderMemory > maxDecoderMemory && in.storage != piped && !in.probing {
		content = in.shared.temporary.replay(d)
		d.close()
	}
	in.window = newWindow(content, in.window.size)
	in.window.readsExactly = in.storage == piped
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
	if err == nil {
		return nil
	}
	sourceFailed := d.packed.err != nil && !errors.Is(d.packed.err, io.EOF)
	switch {
	case sourceFailed && len(d.packed.unread()) == 0:
		return d.packed.err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is cut short", d.codec.name)
	case errors.Is(err, io.EOF):
		return io.EOF
	case errors.Is(err, errHistory), errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the %s data is not read: %w", d.codec.name, errHistory)
	}
	return fmt.Errorf("the %s data is damaged (%w)%s", d.codec.name, err, textModeHint(d.packed.held()))
}

func (d *decompressor) close() {
	if d.packed == nil {
		return
	}
	if d.decoder != nil {
		_ = d.decoder.Close() // Read has reported any damage
	}
	d.shared.decoderMemory -= d.codec.memory
	d.packed = nil
	d.decoder = nil
}

// unexpected is for places where the data must not end.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
