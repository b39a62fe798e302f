package capture

import (
	"cmp"
	"fmt"
	"io"
	"os"
)

// temporaryFile holds, one after the other, all that has to be unpacked before
// it is read. It is made when it is first needed.
type temporaryFile struct {
	file *os.File
	size int64
	// hasName is set where an open file cannot be removed.
	hasName bool
}

// store appends content. With an error it returns the part up to there, or nil if there is none.
func (t *temporaryFile) store(content io.Reader) (*io.SectionReader, error) {
	if t.file == nil {
		file, err := os.CreateTemp("", "tpktdump-")
		if err != nil {
			return nil, fmt.Errorf("unpacking it needs a temporary file: %w", err)
		}
		t.file = file
		t.hasName = os.Remove(file.Name()) != nil
	}
	start := t.size
	n, err := io.Copy(io.NewOffsetWriter(t.file, start), content)
	t.size += n
	if n == 0 && err != nil {
		return nil, err
	}
	return io.NewSectionReader(t.file, start, n), err
}

// replay stores content, and returns a reader that gives the same octets and then the same error.
func (t *temporaryFile) replay(content io.Reader) io.Reader {
	part, err := t.store(content)
	end := readerFunc(func([]byte) (int, error) { return 0, cmp.Or(err, io.EOF) })
	if part == nil {
		return end
	}
	return io.MultiReader(part, end)
}

func (t *temporaryFile) close() error {
	file := t.file
	if file == nil {
		return nil
	}
	t.file = nil
	err := file.Close()
	if t.hasName {
		err = cmp.Or(os.Remove(file.Name()), err)
	}
	return err
}
