package capture

import (
	"cmp"
	"fmt"
	"io"
	"os"
)

// spool is a temporary file for the content of compressed inputs, when too
// many overlap in time for each to keep its decompressor.
type spool struct {
	file *os.File
	size int64
	// named is set where an open file cannot be removed.
	named bool
}

// store reads all of content, and returns a reader that gives the same octets
// and then the same error.
func (s *spool) store(content io.Reader) io.Reader {
	start := s.size
	err := s.append(content)
	end := readerFunc(func([]byte) (int, error) { return 0, cmp.Or(err, io.EOF) })
	if s.size == start {
		return end
	}
	return io.MultiReader(io.NewSectionReader(s.file, start, s.size-start), end)
}

func (s *spool) append(content io.Reader) error {
	if s.file == nil {
		file, err := os.CreateTemp("", "tpktdump-")
		if err != nil {
			return fmt.Errorf("merging this many compressed files needs a temporary file: %w", err)
		}
		s.file, s.named = file, os.Remove(file.Name()) != nil
	}
	n, err := io.Copy(io.NewOffsetWriter(s.file, s.size), content)
	s.size += n
	return err
}

func (s *spool) close() error {
	file := s.file
	if file == nil {
		return nil
	}
	s.file = nil
	err := file.Close()
	if s.named {
		err = cmp.Or(os.Remove(file.Name()), err)
	}
	return err
}
