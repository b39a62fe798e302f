package extract

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	entrySize = 8
	// indexMemory is how much of the index stays in memory: 131,072 frames.
	indexMemory = 1 << 20
)

// frameIndex holds the flow of each frame, or 0. All but the latest entries are in a temporary file.
type frameIndex struct {
	file     *os.File
	fileSize int64
	latest   []byte // the entries after those in the file
	err      error  // the first failure
}

func (x *frameIndex) set(frame, flow uint64) {
	offset := int64(frame-1) * entrySize
	if offset < x.fileSize { // an early fragment
		x.writeAt(order.AppendUint64(nil, flow), offset)
		return
	}
	for offset >= x.fileSize+int64(len(x.latest)) {
		if len(x.latest) == indexMemory {
			x.spill()
		}
		x.latest = order.AppendUint64(x.latest, 0)
	}
	order.PutUint64(x.latest[offset-x.fileSize:], flow)
}

func (x *frameIndex) spill() {
	if x.file == nil && x.err == nil {
		x.file, x.err = os.CreateTemp("", "tpktdump-")
		if x.err == nil {
			_ = os.Remove(x.file.Name()) // so that it goes however the program ends; Windows refuses
		}
	}
	x.writeAt(x.latest, x.fileSize)
	x.fileSize += int64(len(x.latest))
	x.latest = x.latest[:0]
}

func (x *frameIndex) writeAt(entries []byte, offset int64) {
	if x.err == nil {
		_, x.err = x.file.WriteAt(entries, offset)
	}
}

// all yields the flow of each frame, from the first to the last that was set.
func (x *frameIndex) all(yield func(flow uint64, err error) bool) {
	const bufferSize = 64 << 10
	var entries io.Reader = bytes.NewReader(x.latest)
	if x.file != nil {
		entries = io.MultiReader(io.NewSectionReader(x.file, 0, x.fileSize), entries)
	}
	buffered := bufio.NewReaderSize(entries, bufferSize)
	entry := make([]byte, entrySize)
	for x.err == nil {
		_, err := io.ReadFull(buffered, entry)
		if errors.Is(err, io.EOF) {
			return
		}
		x.err = err
		if err == nil && !yield(order.Uint64(entry), nil) {
			return
		}
	}
	yield(0, fmt.Errorf("a long capture needs a temporary file (TMPDIR says where): %w", x.err))
}

func (x *frameIndex) close() error {
	if x.file == nil {
		return nil
	}
	err := x.file.Close()
	_ = os.Remove(x.file.Name()) // except on Windows it has gone already
	return err
}
