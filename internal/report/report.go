// Package report sums up the flows of a whole capture: its problems, its
// devices and what was changed on them. It knows no output format.
package report

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// Limits on what a report holds. It says when it reaches one.
const (
	MaxProblems = 2048
	MaxDevices  = 2048
	MaxChanges  = 1024
	// maxClients is how many clients a problem names.
	maxClients = 16
)

// Report is the answer to "what is here, and what is wrong?". All times are in nanoseconds.
type Report struct {
	Problems []*Problem // worst first
	Devices  []*Device  // slowest server first
	Changes  []*Change  // in order of time
	// Gaps says what the capture itself lacks, and which limits were reached.
	Gaps []Gap

	// Flows counts those that the report covers, by their health.
	Flows [record.Failed + 1]uint64
	// Start and End span those flows.
	Start, End int64
	// Totals are those of the whole capture.
	Totals record.Totals

	// partial is set if a fault could hide in what is lacking, and problemsCut if some found no room.
	partial, problemsCut bool
}

// FlowCount counts the flows that the report covers.
func (r *Report) FlowCount() uint64 {
	return r.Flows[record.Healthy] + r.Flows[record.Degraded] + r.Flows[record.Failed]
}

// Change is one kind of change that one client made on one server.
type Change struct {
	activity.Action
	Client, Server string
}

// Gap is something that the capture or the report lacks.
type Gap struct {
	Text string
	// Filter is a display filter that selects the flows concerned, or empty.
	Filter string
}

// Collector gathers a report. The zero value is empty. The same flows in the same order give the same report.
type Collector struct {
	report   Report
	problems problemTable
	devices  deviceTable
	changes  changeTable
	loops    loopTable
	damage   damage
}

// Add takes the next flow.
func (c *Collector) Add(flow *Flow) {
	r := &c.report
	if r.FlowCount() == 0 || flow.start < r.Start {
		r.Start = flow.start
	}
	r.End = max(r.End, flow.end)
	r.Flows[flow.health]++

	for i := range flow.diagnoses {
		c.problems.add(flow, &flow.diagnoses[i])
	}
	c.devices.add(flow)
	c.changes.add(flow)
	c.loops.add(flow)
	c.damage.add(flow)
}

// Finish returns the report. packets may be nil. Nothing may be added after it.
func (c *Collector) Finish(packets *Packets, totals record.Totals) *Report {
	if packets == nil {
		packets = new(Packets)
	}
	r := &c.report
	r.Totals = totals
	r.Problems = c.findProblems(packets)
	r.Devices = c.devices.list(&packets.clock)
	r.Changes = c.changes.list()
	r.Gaps = c.gaps(packets)
	r.partial = c.damage.oneWay+c.damage.limits+c.damage.snapshots > 0
	r.problemsCut = c.problems.dropped > 0
	return r
}

func (c *Collector) findProblems(packets *Packets) []*Problem {
	if c.report.Totals.Flows == 0 && c.report.FlowCount() == 0 {
		return packets.arp.unanswered(&c.problems)
	}
	problems := c.problems.list()
	for _, p := range problems {
		tellOfLoop(p)
	}
	problems = append(problems, c.loops.problems()...)
	for _, p := range problems {
		p.Since = packets.clock.timeOf(p.first.frame, p.first.start, p.first.end)
	}
	problems = append(problems, packets.arp.duplicates(&c.devices, problems)...)
	problems = findStoppedServers(problems, &c.devices)
	sharpen(problems, &c.devices)
	problems = fold(problems)
	rank(problems)
	return problems
}
