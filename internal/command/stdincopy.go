package command

import (
	"io"
	"os"
	"sync/atomic"
)

// maxStdinCopy is how much of standard input is kept for a second pass.
const maxStdinCopy = 1 << 30

// stdinCopy reads standard input, and keeps its start in a temporary file.
type stdinCopy struct {
	stdin io.Reader
	file  *os.File
	size  atomic.Int64 // a source may still be reading when its run has ended
	full  bool
}

// newStdinCopy returns nil if there can be no temporary file.
func newStdinCopy(stdin io.Reader) *stdinCopy {
	file, err := os.CreateTemp("", "tpktdump-")
	if err != nil {
		return nil
	}
	_ = os.Remove(file.Name()) // so that it goes however the program ends; Windows refuses
	return &stdinCopy{stdin: stdin, file: file}
}

func (c *stdinCopy) Read(into []byte) (int, error) {
	n, err := c.stdin.Read(into)
	if !c.full {
		written, writeErr := c.file.Write(into[:n])
		c.full = c.size.Add(int64(written)) >= maxStdinCopy || writeErr != nil
	}
	return n, err
}

func (c *stdinCopy) content() io.Reader { return io.NewSectionReader(c.file, 0, c.size.Load()) }

func (c *stdinCopy) discard() {
	_ = c.file.Close()
	_ = os.Remove(c.file.Name()) // except on Windows it has gone already
}
