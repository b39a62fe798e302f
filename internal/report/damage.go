package report

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// damage counts the flows that the capture shows only in part.
type damage struct {
	gaps, snapshots, clockSteps, limits, oneWay, joinedLate uint64
}

func (d *damage) add(flow *Flow) {
	limited := false
	for _, tally := range flow.Findings {
		switch tally.Rule.ID {
		case "tcp.gap":
			d.gaps++
		case "capture.snaplen":
			d.snapshots++
		case "capture.clock":
			d.clockSteps += tally.Count
		default:
			limited = limited || strings.HasPrefix(tally.Rule.ID, "limit.")
		}
	}
	if limited {
		d.limits++
	}
	if flow.Activity.OneWay {
		d.oneWay++
	}
	if !flow.Opened {
		d.joinedLate++
	}
}

func (c *Collector) gaps(totals record.Totals) []Gap {
	var gaps []Gap
	add := func(count uint64, noun, format, filter string) {
		if count > 0 {
			gaps = append(gaps, Gap{Text: fmt.Sprintf(format, cause.Counted(count, noun, noun+"s")), Filter: filter})
		}
	}
	d := &c.damage
	add(totals.Dropped, "frame", "The kernel dropped %s while capturing.", "")
	add(totals.Unreadable, "frame", "Unknown link type, so not read: %s.", "")
	add(d.gaps, "flow", "Frames are missing from %s.", "findings == tcp.gap")
	add(d.snapshots, "flow", "Frames were cut short in %s: capture whole frames.", "findings == capture.snaplen")
	add(d.oneWay, "flow", "Only one direction was captured of %s: mirror both.", "pdus_c2s == 0 || pdus_s2c == 0")
	add(d.clockSteps, "time", "The capture's clock jumped %s.", "findings == capture.clock")
	add(d.joinedLate, "flow", "The start of %s came before the capture.", "")
	add(d.limits, "flow", "A limit of memory was reached in %s: see --memory.", `findings contains "limit."`)
	add(c.problems.dropped, "more fault", fmt.Sprintf("The report's limit of %d problems left out %%s.", MaxProblems), "health != ok")
	add(c.devices.dropped, "flow", fmt.Sprintf("The report's limit of %d devices left out an end of %%s.", MaxDevices), "")
	add(c.changes.dropped, "change", fmt.Sprintf("The report's limit of %d kinds of change left out %%s.", MaxChanges), "changes > 0")
	return gaps
}
