package target

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/term"
)

const standardInput = "-"

// Check refuses a path that is one of inputs under any name, or a file in a
// folder that is one. Among inputs, "-" is standard input.
func Check(path string, inputs []string) error {
	if info, err := os.Stat(path); err == nil {
		return CannotWrite(path, checkIdentity(info, inputs))
	}
	// An input that does not exist must not come to exist as the output.
	for _, input := range inputs {
		if filepath.Clean(input) == filepath.Clean(path) {
			return CannotWrite(path, overwrites(input))
		}
	}
	return nil
}

// CheckBinaryStream refuses a standard output that is a terminal or one of inputs.
func CheckBinaryStream(stdout io.Writer, inputs []string) error {
	const name = "standard output"
	file, ok := stdout.(*os.File)
	if !ok {
		return nil
	}
	if term.IsTerminal(int(file.Fd())) {
		return CannotWrite(name, errors.New("it is a terminal, and pcapng is binary; name a file or use a pipe"))
	}
	info, err := file.Stat()
	if err != nil {
		return CannotWrite(name, err)
	}
	return CannotWrite(name, checkIdentity(info, inputs))
}

// checkIdentity sees through links and other spellings of a path.
func checkIdentity(output fs.FileInfo, inputs []string) error {
	if !output.Mode().IsRegular() {
		return nil // one socket or device may serve both ways
	}
	for _, input := range inputs {
		if input == standardInput {
			info, err := os.Stdin.Stat()
			if err == nil && os.SameFile(output, info) {
				return overwrites("on standard input")
			}
			continue
		}
		found := findSameFile(input, output)
		if found != "" {
			return overwrites(found)
		}
	}
	return nil
}

// findSameFile returns the name that a file has at or below root, or "".
func findSameFile(root string, file fs.FileInfo) (found string) {
	// What cannot be listed cannot be read as an input either.
	_ = filepath.WalkDir(followLinks(root), func(path string, _ fs.DirEntry, _ error) error {
		info, err := os.Stat(path)
		if err == nil && os.SameFile(file, info) {
			found = path
			return filepath.SkipAll
		}
		return nil
	})
	return found
}

func overwrites(input string) error {
	return fmt.Errorf("that would overwrite the input %s; choose another name", input)
}
