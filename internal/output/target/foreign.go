package target

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
)

// Application is how tpktdump names itself in the first option of a pcapng file.
const Application = "tpktdump"

// The start of the section header that tpktdump writes.
const (
	pcapngMagic       = "\x0a\x0d\x0d\x0a"
	firstOptionOffset = 24
	applicationOption = "\x04\x00\x08\x00" + Application // code and length, little-endian
)

// isForeignCapture reports whether a file may be a capture that tpktdump did not
// write. Any binary file counts: a compressed or damaged capture, or one in a
// format that is not read here, is as hard to get back.
func isForeignCapture(path string) bool {
	const headSize = 512
	file, err := os.Open(path)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer func() { _ = file.Close() }() // it was only read
	head, err := io.ReadAll(io.LimitReader(file, headSize))
	if err != nil {
		return true
	}
	return slices.ContainsFunc(head, isBinary) && !isOwnPcapng(head)
}

func isBinary(octet byte) bool {
	isSpace := octet == '\t' || octet == '\n' || octet == '\r'
	return octet < ' ' && !isSpace
}

func isOwnPcapng(head []byte) bool {
	if !bytes.HasPrefix(head, []byte(pcapngMagic)) || len(head) < firstOptionOffset {
		return false
	}
	return bytes.HasPrefix(head[firstOptionOffset:], []byte(applicationOption))
}
