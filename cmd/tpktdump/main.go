// Command tpktdump decodes ISO transport and X.25 over TCP, and says why connections fail.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/tpktdump/tpktdump/internal/output"
)

// Exit statuses.
const (
	exitOK       = 0
	exitFailed   = 1
	exitUsage    = 2
	exitFindings = 3
)

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errFindings is the result of a run that --fail-on fails.
var errFindings = errors.New("findings")

func main() {
	signal.Ignore(syscall.SIGPIPE) // a closed pipe then is an error that run can end quietly on
	if os.Getenv("GOGC") == "" {
		tightenLargeHeap()
	}
	os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	c := &command{stdin: stdin, stdout: stdout, stderr: stderr}
	err := c.execute(args)
	switch {
	case err == nil || isClosedPipe(err):
		return exitOK
	case errors.Is(err, errFindings):
		return exitFindings
	case errors.As(err, &usageError{}):
		c.say(err.Error())
		_, _ = fmt.Fprintln(stderr, "Try 'tpktdump --help'.")
		return exitUsage
	}
	c.say(err.Error())
	return exitFailed
}

// say writes a message on standard error. File names can hold anything, so it is escaped.
func (c *command) say(message string) {
	for line := range strings.Lines(message) {
		escaped := output.AppendEscaped([]byte("tpktdump: "), []byte(strings.TrimSuffix(line, "\n")))
		_, _ = c.stderr.Write(append(escaped, '\n'))
	}
}
