package capture

import (
	"errors"
	"fmt"
	"io"
)

// An archive may unpack to baseAllowance plus maxExpansion times its size.
const (
	baseAllowance = 256 << 20
	maxExpansion  = 100
)

var errExpansion = fmt.Errorf("expands to more than %d MiB plus %d times its size, which is the limit; if it is genuine, unpack it first",
	baseAllowance>>20, maxExpansion)

// allowance limits what an archive, and all archives in it, may unpack to.
type allowance struct {
	archive *input
	used    int64
}

// limit returns content, with an error where the allowance ends.
func (a *allowance) limit(content io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		if a.archive.shared.stopped.Load() {
			return 0, errStopped
		}
		if a.used > baseAllowance+maxExpansion*a.archiveSize() {
			return 0, errExpansion
		}
		n, err := content.Read(p)
		a.used += int64(n)
		return n, err
	})
}

// archiveSize is, for a pipe, what it has given so far.
func (a *allowance) archiveSize() int64 {
	if a.archive.storage == piped {
		return a.archive.consumed
	}
	return a.archive.size
}

// prepareToUnpack opens a probed input again, for reading all of it.
func (in *input) prepareToUnpack() error {
	if in.allowance == nil {
		in.allowance = &allowance{archive: in}
	}
	if in.probing {
		in.release()
	}
	return in.open()
}

// copyContent returns an input like this one, with the decompressed content in
// the temporary file. With an error, it has the content up to there.
func (in *input) copyContent() (*input, error) {
	if err := in.prepareToUnpack(); err != nil {
		return nil, err
	}
	copied := &input{shared: in.shared, path: in.path, name: in.name, member: in.member, nesting: in.nesting, allowance: in.allowance}
	err := copied.store(in.allowance.limit(in.window))
	if copied.storage != unpacked {
		return nil, err
	}
	return copied, err
}

// store makes the input a part of the temporary file, unless nothing of the content can be used.
func (in *input) store(content io.Reader) error {
	part, err := in.shared.temporary.store(content)
	if part == nil || errors.Is(err, errExpansion) {
		return err
	}
	in.storage = unpacked
	in.part = part
	in.size = part.Size()
	in.shared.total.Add(in.size)
	return err
}
