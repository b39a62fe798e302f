package command

import (
	"io"
	"os"
	"strconv"

	"golang.org/x/term"

	"github.com/tpktdump/tpktdump/internal/input/console"
)

// terminalWidth returns the columns of the terminal that a stream is, or 0 if it is none.
func terminalWidth(stream any) int {
	const usualWidth = 80
	file, ok := stream.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil || width <= 0 {
		return usualWidth
	}
	return width
}

func isTerminal(stream any) bool { return terminalWidth(stream) > 0 }

// outputWidth is the width to lay out for: COLUMNS, the terminal's, or 0 for no limit.
func (r *run) outputWidth() int {
	width, err := strconv.Atoi(os.Getenv("COLUMNS"))
	if err != nil || width <= 0 {
		return terminalWidth(r.streams.Out)
	}
	return width
}

func (r *run) colored() bool {
	if r.Color != ColorOnTerminal {
		return r.Color == ColorAlways
	}
	declined := os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb"
	return isTerminal(r.streams.Out) && console.ShowsColor() && !declined
}

// isRedirected reports whether stdin is a pipe or a file, and so was meant to be read.
func isRedirected(stdin io.Reader) bool {
	file, ok := stdin.(*os.File)
	if !ok {
		return stdin != nil
	}
	info, err := file.Stat()
	if err != nil {
		return false
	}
	return info.Mode()&os.ModeNamedPipe != 0 || info.Mode().IsRegular()
}
