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
	// MaxClients is how many clients a problem names.
	MaxClients = 16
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
	if r.FlowCount() == 0 || flow.Start < r.Start {
		r.Start = flow.Start
	}
	r.End = max(r.End, flow.End)
	r.Flows[flow.Health]++

	for i := range flow.Diagnoses {
		c.problems.add(flow, &flow.Diagnoses[i])
	}
	c.devices.add(flow)
	c.changes.add(flow)
	c.loops.add(flow)
	c.damage.add(flow)
}

// Finish returns the report. packets may be nil. Nothing may be added after it.
func (c *Collector) Finish(packets *Packets, totals record.Totals) *Report {
	r := &c.report
	r.Totals = totals
	if packets != nil && totals.Flows == 0 {
		packets.arp.addUnanswered(&c.problems)
	}
	problems := c.problems.list()
	problems = append(problems, c.loops.problems()...)
	if packets != nil {
		problems = append(problems, packets.arp.duplicates(&c.devices, problems)...)
	}
	r.Problems = sharpen(problems, &c.devices)
	r.Devices = c.devices.list()
	r.Changes = c.changes.list()
	r.Gaps = c.gaps(totals)
	return r
}
