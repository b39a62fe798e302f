package store

import (
	"sort"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// Flow is one flow in a Store. Pasted hex has one too, with no ends.
type Flow struct {
	// Number is the number of the flow's first frame.
	Number uint64
	// Serial counts the flows from 0, in the order they were first seen.
	Serial uint64

	ends packedEnds

	// The store's mutex guards these.
	state     State
	report    string // packed; empty before the first flow record
	activity  *activity.Flow
	traffic   *Traffic
	droppable bool
}

// Pasted reports whether the flow stands for pasted hex, which has no addresses, times or frames.
func (f *Flow) Pasted() bool { return f.ends.text == "" }

// State is what a table of flows sorts by.
type State struct {
	Start, Duration int64
	// Response is the median response time, or zero if nothing was answered.
	Response     int64
	PDUs, Octets uint64
	// Last is the flow's latest PDU or finding.
	Last     ID
	Findings uint32
	Worst    record.Severity // if there are Findings
	Outcome  record.Outcome
	Health   record.Health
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
	first := sort.Search(len(s.flows), func(i int) bool { return s.flows[i].Serial >= serial })
	return s.flows[first:]
}

// flowOf returns the flow of a record, and adds it if it is new.
func (s *Store) flowOf(r *record.Record) *Flow {
	if flow, ok := s.open[r.Ends]; ok {
		return flow
	}
	flow := &Flow{Serial: s.status.Flows, state: State{Start: r.Time}}
	if r.Ends != nil {
		flow.Number = r.Ends.Flow
		flow.ends = packEnds(r.Ends)
		s.status.widenFor(r.Ends)
	}
	s.status.Flows++
	s.flows = append(s.flows, flow)
	s.flowMemory += flow.size()
	s.open[r.Ends] = flow
	return flow
}

func (s *Status) widenFor(ends *record.Ends) {
	var room [64]byte
	for side := range s.EndWidth {
		text := output.AppendEndpoint(room[:0], ends, record.Side(side))
		s.EndWidth[side] = max(s.EndWidth[side], len(text))
	}
}

// count keeps a flow's state current between its reports.
func (s *Store) count(flow *Flow, r *record.Record, id ID) {
	state := &flow.state
	state.Last = id
	state.Duration = max(state.Duration, r.Time-state.Start)
	if r.Kind == record.Finding {
		state.Findings++
		state.Worst = max(state.Worst, r.Severity)
		return
	}
	state.PDUs++
	state.Octets += uint64(len(r.Buffers[record.Wire]))
	if flow.traffic == nil {
		before := flow.size()
		flow.traffic = &Traffic{start: r.Time}
		s.flowMemory += flow.size() - before
	}
	flow.traffic.add(r.Time)
}

func (s *Store) addReport(flow *Flow, r *record.Record, packed []byte) {
	before := flow.size()
	flow.report = string(packed)
	flow.activity = r.Report.Activity
	s.flowMemory += flow.size() - before

	flow.state.setFrom(r)
	if flow.state.Final {
		delete(s.open, r.Ends)
		s.noteEnded(flow, r.Report)
	}
	s.status.observe(r.Time, r.Time+r.Report.Duration, r.Frame)
}

func (s *State) setFrom(flow *record.Record) {
	report := flow.Report
	s.Start = flow.Time
	s.Duration = report.Duration
	s.Outcome = report.Outcome
	s.Health = report.Health
	s.Final = !report.Provisional
	s.PDUs = report.PDUs[record.Client] + report.PDUs[record.Server]
	s.Octets = report.Octets[record.Client] + report.Octets[record.Server]
	s.Findings = 0
	for _, tally := range report.Findings {
		s.Findings += uint32(tally.Count)
		s.Worst = max(s.Worst, tally.Worst)
	}
	if median, ok := Field(flow, "response_times.median"); ok {
		s.Response = max(int64(median.Num), 1)
	}
}

// Field returns the first of a record's Values that has a path.
func Field(r *record.Record, path string) (record.Scalar, bool) {
	for i := range r.Values {
		if r.Values[i].Field.Path == path {
			return r.Scalar(&r.Values[i]), true
		}
	}
	return record.Scalar{}, false
}
