package main

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync/atomic"

	"github.com/tpktdump/tpktdump/cmd/tpktdump/internal/manual"
	"github.com/tpktdump/tpktdump/dissect"
	cmd "github.com/tpktdump/tpktdump/internal/command"
	"github.com/tpktdump/tpktdump/internal/input/live"
	"github.com/tpktdump/tpktdump/internal/output/schema"
)

// version is set by the Makefile.
var version string

// command is one run of the program.
type command struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	flags          flags
	settings       settings
	matchedAny     atomic.Bool // the display filter selected some record
}

func (c *command) execute(args []string) (err error) {
	f := &c.flags
	set := f.define()
	if err := set.Parse(args); err != nil {
		return usageError{err}
	}
	f.files = append(f.files, set.Args()...)
	switch {
	case f.help:
		return c.print(helpIntroduction + manual.Usage(manual.Options(set, nil)) + helpConclusion)
	case f.version:
		return c.print("tpktdump " + buildVersion() + "\n")
	case f.listFields:
		return c.print(string(manual.Fields(dissect.Catalogue())))
	case f.schema:
		return c.print(string(schema.JSON(dissect.Catalogue())))
	case f.listInterfaces:
		return c.listInterfaces()
	case set.Changed("count") && f.count == 0:
		return usagef("-c takes a number above 0")
	}
	if c.settings, err = f.settle(); err != nil {
		return err
	}
	if len(f.files) == 0 && f.iface == "" {
		if !f.hex && !isRedirected(c.stdin) {
			return usagef("name a capture file, or an interface with -i")
		}
		f.files = []string{"-"}
	}
	if err := (cmd.NameFiles{SCL: f.scl, Tags: f.tags}).Load(&c.settings.pipeline.Dissect.Extras, c.say); err != nil {
		return err
	}
	if f.tui {
		return c.browse()
	}
	result, err := c.decode()
	return c.conclude(result, err)
}

func (c *command) print(text string) error {
	_, err := io.WriteString(c.stdout, text)
	return err
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func (c *command) listInterfaces() error {
	interfaces, err := live.Interfaces()
	for _, listed := range interfaces {
		err = errors.Join(err, c.print(listed.String()+"\n"))
	}
	return err
}

// inputName names the input in messages.
func (c *command) inputName() string {
	switch files := c.flags.files; {
	case len(files) == 0:
		return c.flags.iface
	case len(files) > 1:
		return fmt.Sprintf("%s and %d more", files[0], len(files)-1)
	case files[0] == "-":
		return "standard input"
	default:
		return files[0]
	}
}
