// Command tpktdump decodes ISO transport and X.25 over TCP, and says why connections fail.
package main

import (
	"errors"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/tpktdump/tpktdump/cmd/tpktdump/internal/manual"
	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/internal/command"
	"github.com/tpktdump/tpktdump/internal/input/console"
	"github.com/tpktdump/tpktdump/internal/input/live"
	"github.com/tpktdump/tpktdump/internal/output/schema"
)

// version is set by the Makefile.
var version string

// Exit statuses.
const (
	exitOK     = 0
	exitFailed = 1
	exitUsage  = 2
	exitFailOn = 3
)

func main() {
	signal.Ignore(syscall.SIGPIPE) // a closed pipe then is an error that a run can end quietly on
	restoreConsole := console.Prepare()
	args := os.Args[1:]
	fromExplorer := console.Owned()
	if fromExplorer {
		args = argumentsFromExplorer(args)
	}
	status := run(args, os.Stdin, os.Stdout, os.Stderr)
	if fromExplorer {
		console.Hold()
	}
	restoreConsole()
	os.Exit(status)
}

// argumentsFromExplorer gives a double click the help, and captures that were dropped on the icon their report.
func argumentsFromExplorer(args []string) []string {
	isFlag := func(arg string) bool { return strings.HasPrefix(arg, "-") }
	switch {
	case len(args) == 0:
		return []string{"--help"}
	case slices.ContainsFunc(args, isFlag): // a shortcut's own
		return args
	default:
		return append([]string{"--report"}, args...)
	}
}

// run carries out a command line, and returns the exit status.
func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	streams := command.Streams{In: stdin, Out: stdout, Err: stderr}
	err := execute(args, streams)
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, command.ErrFailOn):
		return exitFailOn
	case errors.As(err, &command.UsageError{}):
		streams.Say(err.Error())
		_, _ = io.WriteString(stderr, "Try 'tpktdump --help'.\n")
		return exitUsage
	default:
		streams.Say(err.Error())
		return exitFailed
	}
}

func execute(args []string, streams command.Streams) error {
	f := newFlags()
	if err := f.parse(args); err != nil {
		return command.UsageError{Err: err}
	}
	switch {
	case f.help:
		return printText(streams.Out, helpIntroduction+manual.Usage(f.options())+helpConclusion)
	case f.version:
		return printText(streams.Out, "tpktdump "+buildVersion()+"\n")
	case f.listFields:
		return printText(streams.Out, string(manual.Fields(dissect.Catalogue())))
	case f.schema:
		return printText(streams.Out, string(schema.JSON(dissect.Catalogue())))
	case f.listInterfaces:
		return listInterfaces(streams.Out)
	}
	settings, err := f.settings()
	if err != nil {
		return command.UsageError{Err: err}
	}
	return command.Run(settings, streams)
}

func printText(stdout io.Writer, text string) error {
	_, err := io.WriteString(stdout, text)
	if command.IsClosedPipe(err) {
		return nil
	}
	return err
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func listInterfaces(stdout io.Writer) error {
	interfaces, err := live.Interfaces()
	var list strings.Builder
	for _, listed := range interfaces {
		list.WriteString(listed.String() + "\n")
	}
	return errors.Join(err, printText(stdout, list.String()))
}
