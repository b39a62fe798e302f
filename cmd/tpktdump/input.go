package main

import (
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/input/live"
)

// openSource opens the files or the interface. idle is called before a wait for
// input, and notice with news about the interface.
func (c *command) openSource(idle func(), notice func(string)) (capture.Source, error) {
	if c.flags.iface == "" {
		return capture.Open(c.flags.files, capture.Options{Stdin: c.stdin, Idle: idle}), nil
	}
	source, err := live.Open(live.Options{
		Interface: c.flags.iface, Filter: c.settings.capture, Promiscuous: !c.flags.noPromiscuous,
		BufferSize: c.flags.bufferMiB << 20, Idle: idle, Notice: notice,
	})
	if err != nil {
		return nil, err
	}
	return source, nil
}

// stopOnSignal makes the first SIGINT or SIGTERM end the input, so that open
// flows and the summary are still printed. A second one ends the program.
func stopOnSignal(source capture.Source) (release func() (interrupted bool)) {
	signals, released, result := make(chan os.Signal, 1), make(chan struct{}), make(chan bool, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		defer signal.Stop(signals)
		select {
		case <-signals:
			source.Stop()
			result <- true
		case <-released:
			result <- false
		}
	}()
	return func() bool {
		close(released)
		return <-result
	}
}

const noStreamInHex = "no TPKT or XOT in this hex; it should start at a header: 03 00 for TPKT, 00 00 for XOT"

// decodeHex passes on the records of the pasted hex in all the files, as one stream.
func (c *command) decodeHex(emit func(*record.Record)) (totals record.Totals, err error) {
	var stream []byte
	for _, path := range c.flags.files {
		octets, readErr := c.readHex(path)
		if stream, err = append(stream, octets...), readErr; err != nil {
			break
		}
	}
	totals = dissect.Stream(stream, c.settings.pipeline.Dissect, emit)
	emit(&record.Record{Kind: record.Summary, Totals: &totals})
	return totals, err
}

func (c *command) readHex(path string) (octets []byte, err error) {
	name, text := "standard input", c.stdin
	if path != "-" {
		var file io.ReadCloser
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		name, text = path, file
	}
	return capture.ReadHex(name, text)
}
