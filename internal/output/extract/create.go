package extract

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/term"
)

// standardStream is the path of standard output, or of standard input.
const standardStream = "-"

func createFile(path string, inputs []string, stdout io.Writer) (*pcapngFile, error) {
	if path == standardStream {
		const name = "standard output"
		if err := checkStdout(stdout, inputs); err != nil {
			return nil, cannotWrite(name, err)
		}
		return newPcapngFile(name, stdout, nil), nil
	}
	if err := checkPath(path, inputs); err != nil {
		return nil, cannotWrite(path, err)
	}
	// Not os.Create: a FIFO opened for reading too would never tell that its reader has gone.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return nil, cannotWrite(path, err)
	}
	return newPcapngFile(path, file, file), nil
}

func checkStdout(stdout io.Writer, inputs []string) error {
	file, ok := stdout.(*os.File)
	if !ok {
		return nil
	}
	if term.IsTerminal(int(file.Fd())) {
		return errors.New("it is a terminal, and pcapng is binary; name a file or use a pipe")
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return checkIdentity(info, inputs)
}

func checkPath(path string, inputs []string) error {
	if info, err := os.Stat(path); err == nil {
		return checkIdentity(info, inputs)
	}
	// An input that does not exist must not come to exist as the output.
	for _, input := range inputs {
		if filepath.Clean(input) == filepath.Clean(path) {
			return overwrites(input)
		}
	}
	return nil
}

// checkIdentity sees through links and other spellings of a path.
func checkIdentity(output os.FileInfo, inputs []string) error {
	if !output.Mode().IsRegular() {
		return nil // one socket or device may serve both ways
	}
	for _, input := range inputs {
		info, err := os.Stat(input)
		if input == standardStream {
			input = "on standard input"
			info, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(output, info) {
			return overwrites(input)
		}
	}
	return nil
}

func overwrites(input string) error {
	return fmt.Errorf("that would overwrite the input %s; choose another name", input)
}
