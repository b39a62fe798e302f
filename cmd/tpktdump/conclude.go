package main

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/pipeline"
)

// conclude tells the user what the records do not, and returns the run's result.
func (c *command) conclude(result pipeline.Result, err error) error {
	totals := &result.Totals
	if result.Census != nil && !isClosedPipe(err) {
		for _, warning := range result.Census.Warnings() {
			c.say(c.inputName() + ": " + warning)
		}
		if unreadable := result.Census.Unreadable(); unreadable != nil && err == nil {
			err = fmt.Errorf("%s: %w", c.inputName(), unreadable)
		}
	}
	if totals.Dropped > 0 {
		c.say(fmt.Sprintf("the kernel dropped %d frames: try a larger -B or a narrower -f", totals.Dropped))
	}
	if err != nil {
		return err
	}
	if totals.PDUs == 0 {
		c.explainNothing(result)
	} else if terminalWidth(c.stderr) > 0 && !c.flags.tui {
		c.hint(totals)
	}
	if c.settings.failOn.Reached(totals) {
		return errFindings
	}
	return nil
}

// hint tells a person at a terminal what the output leaves out.
func (c *command) hint(totals *record.Totals) {
	f := &c.flags
	switch unmatched := c.settings.display != nil && !c.matchedAny.Load(); {
	case unmatched && f.flows:
		c.say("no flow matches the display filter; with --flows it sees the fields of flows, not those of their PDUs")
	case unmatched:
		c.say("no record matches the display filter")
	case totals.Failed > 0 && !f.flows && !f.ladder && !f.json && len(c.settings.columns) == 0 && f.count == 0:
		c.say(fmt.Sprintf("connections that failed: %d of %d; --flows says why", totals.Failed, totals.Flows))
	}
}

func (c *command) explainNothing(result pipeline.Result) {
	f := &c.flags
	switch {
	case f.hex:
		c.say(c.inputName() + ": " + noStreamInHex)
	case result.Totals.Flows == 0:
		c.say(c.inputName() + ": " + result.Census.Explain())
	case !f.flows && !f.ladder && !f.tui:
		c.say(c.inputName() + ": " + result.Census.Explain() + "\nconnections were attempted: --flows says what became of them")
	}
}
