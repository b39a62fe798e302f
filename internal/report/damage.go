package report

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// damage counts the flows that the capture shows only in part.
type damage struct {
	gaps, snapshots, clockSteps, limits, oneWay, joinedLate uint64
}

func (d *damage) add(flow *Flow) {
	limited := false
	for _, tally := range flow.findings {
		switch tally.Rule.ID {
		case "tcp.gap":
			if !flow.has(cause.MTU) { // those frames were lost on the path, not by the capture
				d.gaps++
			}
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
	if flow.activity.OneWay {
		d.oneWay++
	}
	if !flow.opened {
		d.joinedLate++
	}
}

func (c *Collector) gaps(packets *Packets) []Gap {
	var gaps []Gap
	add := func(count uint64, noun, format, filter string) {
		if count > 0 {
			gaps = append(gaps, Gap{Text: fmt.Sprintf(format, cause.Counted(count, noun, noun+"s")), Filter: filter})
		}
	}
	d := &c.damage
	totals := &c.report.Totals
	add(totals.Dropped, "frame", "The kernel dropped %s while capturing.", "")
	add(totals.Unreadable, "frame", "Unknown link type, so not read: %s.", "")
	add(d.gaps, "flow", "Frames are missing from %s.", "findings == tcp.gap")
	add(d.snapshots, "flow", "Frames were cut short in %s: capture whole frames.", "findings == capture.snaplen")
	add(d.oneWay, "flow", "Only one direction of %s was captured: mirror both.", "pdus_c2s == 0 || pdus_s2c == 0")
	add(d.clockSteps, "time", "The capture's clock jumped %s.", "findings == capture.clock")
	add(d.joinedLate, "flow", "%s began before the capture.", "")
	add(d.limits, "flow", "A limit was reached in %s, so not all was checked.", `findings contains "limit."`)
	add(c.problems.dropped, "more fault", "The report's limit on problems left out %s.", "health != ok")
	add(c.devices.dropped, "flow", "The report's limit on devices left out an end of %s.", "")
	add(c.changes.dropped, "more change", "The report's limit on changes left out %s.", "changes > 0")
	add(c.loops.dropped, "short connection", "The report's limit on host pairs left %s unchecked for loops.", "")
	add(packets.arp.dropped, "ARP packet", "The report's limit on addresses left out %s.", "")
	return gaps
}
