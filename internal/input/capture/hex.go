package capture

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/tpktdump/tpktdump/internal/input/hextext"
)

// ReadHexFiles returns the octets in the pasted hex at paths; "-" is stdin. With
// an error it also returns the octets before the line at fault.
func ReadHexFiles(paths []string, stdin io.Reader) (*hextext.Paste, error) {
	paste := new(hextext.Paste)
	for _, path := range paths {
		if err := readHexFile(paste, path, stdin); err != nil {
			return paste, fmt.Errorf("%s: %w", displayName(path), withoutPath(err))
		}
	}
	return paste, nil
}

func readHexFile(paste *hextext.Paste, path string, stdin io.Reader) error {
	if path == stdinPath {
		return readHex(paste, stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(readHex(paste, file), file.Close())
}

func readHex(paste *hextext.Paste, r io.Reader) error {
	raw, err := io.ReadAll(io.LimitReader(r, hextext.MaxSize+1))
	if err != nil {
		return err
	}
	head, _ := hextext.Decode(raw[:min(len(raw), smallBuffer)])
	if !isText(head) {
		return errors.New("is binary, not hex text; read a capture without --hex, and raw octets through xxd")
	}
	return paste.Read(raw)
}
