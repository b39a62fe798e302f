package capture

import (
	"errors"
	"os"
)

// regularFile reads a file, and needs no descriptor between reads.
type regularFile struct {
	path     string
	keepOpen bool
	file     *os.File
	identity os.FileInfo
	offset   int64
}

func (f *regularFile) Read(p []byte) (int, error) {
	n, err := f.ReadAt(p, f.offset)
	f.offset += int64(n)
	return n, err
}

func (f *regularFile) ReadAt(p []byte, offset int64) (int, error) {
	if f.file == nil {
		if err := f.open(); err != nil {
			return 0, withoutPath(err)
		}
	}
	n, err := f.file.ReadAt(p, offset)
	if !f.keepOpen {
		_ = f.Close() // it was only read
	}
	return n, withoutPath(err)
}

func (f *regularFile) open() error {
	file, err := os.Open(f.path)
	if err != nil {
		return err
	}
	f.file = file
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if f.identity != nil && !os.SameFile(f.identity, info) {
		return errors.New("the file was replaced while it was being read")
	}
	f.identity = info
	return nil
}

func (f *regularFile) Close() error {
	file := f.file
	if file == nil {
		return nil
	}
	f.file = nil
	return file.Close()
}
