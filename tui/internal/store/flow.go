package store

import (
	"slices"
	"sort"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
)

// Flow is one flow in a Store. Pasted hex has one too, with no ends.
type Flow struct {
	// Number is the number of the flow's first frame.
	Number uint64
	// Serial counts the flows from 0, in the order they were first seen.
	Serial uint64

	ends packedEnds

	// The store's mutex guards these.
	state    State
	report   string // packed, but for the verdict; empty before the first flow record
	verdict  string
	activity *Activity
}

// Pasted reports whether the flow stands for pasted hex, which has no addresses, times or frames.
func (f *Flow) Pasted() bool { return f.ends.text == "" }

// State is what a table of flows sorts by.
type State struct {
	Start, Duration int64
	PDUs, Octets    uint64
	// Last is the flow's latest PDU or finding.
	Last     ID
	Findings uint32
	Worst    record.Severity // if there are Findings
	Outcome  record.Outcome
	// Final is set once the flow has ended; then nothing in it changes.
	Final   bool
	Dropped bool
}

// State returns the state of a flow now.
func (s *Store) State(flow *Flow) State {
	s.mu.Lock()
	defer s.mu.Unlock()
	return flow.state
}

// FlowsFrom returns the flows whose Serial is at least serial. The caller must not change the slice.
func (s *Store) FlowsFrom(serial uint64) []*Flow {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.flows[sort.Search(len(s.flows), func(i int) bool { return s.flows[i].Serial >= serial }):]
}

func (s *Store) flowOf(r *record.Record) *Flow {
	if flow := s.open[r.Ends]; flow != nil {
		return flow
	}
	if len(s.flows) >= s.limits.Flows {
		s.dropFlows()
	}
	flow := &Flow{Serial: s.status.Flows, state: State{Start: r.Time}}
	if r.Ends != nil {
		flow.Number, flow.ends = r.Ends.Flow, packEnds(r.Ends)
		for side, width := range s.status.EndWidth {
			s.status.EndWidth[side] = max(width, len(output.AppendEndpoint(make([]byte, 0, 64), r.Ends, record.Side(side))))
		}
	}
	s.status.Flows++
	s.flows = append(s.flows, flow)
	s.open[r.Ends] = flow
	return flow
}

// dropFlows drops an eighth of the limit at once, so that the copy is seldom made.
func (s *Store) dropFlows() {
	if len(s.flows)-len(s.open) <= s.limits.Flows/8 {
		return
	}
	goal := s.status.DroppedFlows + uint64(s.limits.Flows/8+1)
	s.flows = slices.DeleteFunc(slices.Clone(s.flows), func(flow *Flow) bool {
		if flow.state.Final && s.status.DroppedFlows < goal {
			flow.state.Dropped = true
			s.status.DroppedFlows++
		}
		return flow.state.Dropped
	})
}

// count keeps the state current between reports.
func (f *Flow) count(r *record.Record, id ID) {
	f.state.Last = id
	f.state.Duration = max(f.state.Duration, r.Time-f.state.Start)
	if r.Kind == record.Finding {
		f.state.Findings++
		f.state.Worst = max(f.state.Worst, r.Severity)
		return
	}
	f.state.PDUs++
	f.state.Octets += uint64(len(r.Buffers[record.Wire]))
	if f.activity == nil {
		f.activity = &Activity{start: r.Time}
	}
	f.activity.add(r.Time)
}

func (s *Store) addReport(flow *Flow, r *record.Record, packed []byte) {
	report, state := r.Report, &flow.state
	flow.report, flow.verdict = string(packed), s.packer.share(report.Verdict)
	state.Start, state.Duration, state.Outcome = r.Time, report.Duration, report.Outcome
	state.PDUs = report.PDUs[record.Client] + report.PDUs[record.Server]
	state.Octets = report.Octets[record.Client] + report.Octets[record.Server]
	state.Findings = 0
	for _, tally := range report.Findings {
		state.Findings += uint32(tally.Count)
		state.Worst = max(state.Worst, tally.Worst)
	}
	if !report.Provisional {
		state.Final = true
		delete(s.open, r.Ends)
	}
	s.status.observe(r.Time, r.Time+report.Duration, r.Frame)
}
