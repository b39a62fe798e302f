package capture

import (
	"bufio"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

// gzipReader joins the members of a gzip file. The library would wait for the
// next member before it hands over the end of the last, and rejects the zeros
// that tapes and some devices pad a file with.
type gzipReader struct {
	gzip.Reader
	packed      *bufio.Reader // the library has a faster loop for this type
	memberEnded bool
}

func openGzip(in *window) (io.ReadCloser, error) {
	r := &gzipReader{packed: bufio.NewReader(in)}
	return r, r.startMember()
}

func (r *gzipReader) startMember() error {
	err := r.Reset(r.packed)
	r.Multistream(false)
	r.memberEnded = false
	return unexpected(err)
}

func (r *gzipReader) Read(p []byte) (int, error) {
	if r.memberEnded {
		if err := r.skipPadding(); err != nil {
			return 0, err
		}
		if err := r.startMember(); err != nil {
			return 0, err
		}
	}
	n, err := r.Reader.Read(p)
	if errors.Is(err, io.EOF) {
		r.memberEnded = true
		return n, nil
	}
	return n, err
}

// skipPadding returns io.EOF if no member follows.
func (r *gzipReader) skipPadding() error {
	for {
		octet, err := r.packed.ReadByte()
		if err != nil {
			return err
		}
		if octet != 0 {
			return r.packed.UnreadByte()
		}
	}
}
