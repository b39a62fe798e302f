package capture

import (
	"errors"
	"io/fs"
	"runtime"
	"strconv"
	"strings"
	"unicode"
)

func displayName(path string) string {
	if path == stdinPath {
		return "standard input"
	}
	return printable(path)
}

// printable quotes a path that would vanish from a message or break its line.
func printable(path string) string {
	if path == "" || strings.ContainsFunc(path, unicode.IsControl) {
		return strconv.Quote(path)
	}
	return path
}

// shellWord returns a path as it can be typed in a command.
func shellWord(path string) string {
	const special = " \"'$&()*;<>?[]`|"
	switch {
	case path == stdinPath:
		return "FILE"
	case printable(path) != path || !strings.ContainsAny(path, special):
		return printable(path)
	case runtime.GOOS == "windows": // cmd.exe knows only double quotes, which no name can hold
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

// withoutPath keeps only the cause of a system error, as our messages start with the path.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
