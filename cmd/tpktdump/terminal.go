package main

import (
	"errors"
	"io"
	"os"
	"strconv"
	"syscall"

	"golang.org/x/term"
)

// terminalWidth returns the columns of the terminal that w writes to, or 0 if it is none.
func terminalWidth(w io.Writer) int {
	const usualWidth = 80
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		return width
	}
	return usualWidth
}

// outputWidth is the width to lay out for: COLUMNS, the terminal's, or 0 for no limit.
func (c *command) outputWidth() int {
	if width, err := strconv.Atoi(os.Getenv("COLUMNS")); err == nil && width > 0 {
		return width
	}
	return terminalWidth(c.stdout)
}

func (c *command) colored() bool {
	if c.flags.color != "auto" {
		return c.flags.color == "always"
	}
	return terminalWidth(c.stdout) > 0 && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

// isRedirected reports whether r is a pipe or a file, and so was meant to be read.
func isRedirected(r io.Reader) bool {
	file, ok := r.(*os.File)
	if !ok {
		return r != nil
	}
	info, err := file.Stat()
	return err == nil && (info.Mode()&os.ModeNamedPipe != 0 || info.Mode().IsRegular())
}

// isClosedPipe reports whether whoever read the output has gone, as head does.
func isClosedPipe(err error) bool {
	const windowsNoData = syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) || errors.Is(err, windowsNoData)
}
