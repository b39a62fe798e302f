//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/reassembly"
)

// captureFile is a capture to measure.
type captureFile struct {
	path     string
	longPath string // more of the same traffic, or ""
}

func (f captureFile) name() string {
	return strings.TrimSuffix(filepath.Base(f.path), filepath.Ext(f.path))
}

// countFrames also brings the file into the page cache, so that no run waits for the disk.
func countFrames(path string) (uint64, error) {
	files := capture.Open([]string{path}, capture.Options{})
	var frame reassembly.Frame
	var count uint64
	err := files.Next(&frame)
	for err == nil {
		count++
		err = files.Next(&frame)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return count, errors.Join(err, files.Close())
}

// makeUp leaves the work to another process: Linux counts a parent's memory in the peak of its children.
func (b *bench) makeUp(name, kind string, frames int) (path string, err error) {
	return b.save(name+".pcap", "/proc/self/exe", "-write", kind, "-frames", strconv.Itoa(frames))
}

// compress uses the packer's usual level.
func (b *bench) compress(packer, original string) (path string, err error) {
	return b.save("packed."+packer, packer, "-c", original)
}

// save writes a program's output to a file in the folder.
func (b *bench) save(name, program string, args ...string) (path string, err error) {
	path = filepath.Join(b.folder, name)
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	writer := exec.Command(program, args...)
	writer.Stdout = file
	writer.Stderr = os.Stderr
	// The sync keeps writing to the disk out of the measurements.
	if err := errors.Join(writer.Run(), file.Sync(), file.Close()); err != nil {
		return "", fmt.Errorf("writing %s: %w", path, err)
	}
	return path, nil
}

func (b *bench) emptyFolder() error {
	if err := os.RemoveAll(b.folder); err != nil {
		return err
	}
	return os.Mkdir(b.folder, 0o700)
}
