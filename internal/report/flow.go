package report

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Flow is what the report needs of a flow record. It outlasts the record, and never changes.
type Flow struct {
	ends              *record.Ends
	start, end        int64
	protocol, payload string
	outcome           record.Outcome
	health            record.Health
	diagnoses         []record.Diagnosis
	findings          []record.Tally
	// opened and ended are set if its start and its end were captured, and carried if it had a PDU.
	opened, ended, carried bool
	// serverClose is the frame with which the server ended it, or 0.
	serverClose uint64
	// lastAnswer is a time at or just before its last answer, or 0.
	lastAnswer int64
	// tcp is empty if the flow is healthy.
	tcp TCPFrames

	requests, errors, changes uint64
	activity                  *activity.Flow // never nil
}

// TCPFrames are the frames that tell of TCP itself, as in a flow record.
type TCPFrames struct {
	Controls, Events []record.Control
}

var noActivity activity.Flow

// FlowOf copies what is needed of a flow record.
func FlowOf(r *record.Record) *Flow {
	report := r.Report
	flow := &Flow{
		ends:      r.Ends,
		start:     r.Time,
		end:       r.Time + report.Duration,
		protocol:  report.Protocol,
		payload:   report.Payload,
		outcome:   report.Outcome,
		health:    report.Health,
		diagnoses: slices.Clone(report.Diagnoses),
		findings:  slices.Clone(report.Findings),
		opened:    !r.Ends.TCP || slices.ContainsFunc(report.Controls, isOpening),
		ended:     report.Ended,
		carried:   report.PDUs[record.Client]+report.PDUs[record.Server] > 0,
		activity:  &noActivity,
	}
	if report.Activity != nil {
		flow.activity = report.Activity
		flow.lastAnswer = report.Activity.Times.LastSlotStart()
	}
	if report.Health != record.Healthy {
		flow.tcp = TCPFrames{Controls: slices.Clone(report.Controls), Events: slices.Clone(report.Events)}
	}
	closing := slices.IndexFunc(report.Controls, isClosing)
	if closing >= 0 && report.Ended && report.ClosedBy == record.Server {
		flow.serverClose = report.Controls[closing].Frame
	}
	for i := range r.Values {
		flow.readCount(&r.Values[i])
	}
	return flow
}

func isOpening(control record.Control) bool {
	return control.Name == "SYN" || control.Name == "SYN-ACK"
}

func isClosing(control record.Control) bool {
	return control.Name == "FIN" || control.Name == "RST"
}

func (f *Flow) readCount(value *record.Value) {
	switch value.Field.Path {
	case "requests":
		f.requests = value.Num
	case "errors":
		f.errors = value.Num
	case "changes":
		f.changes = value.Num
	}
}

// asProof returns a copy without the times and changes, for a problem to keep.
func (f *Flow) asProof() *Flow {
	proof := *f
	proof.findings = nil
	proof.activity = &activity.Flow{Target: f.activity.Target, ClosedOn: f.activity.ClosedOn, Wanted: f.activity.Wanted}
	return &proof
}

func (f *Flow) number() uint64 { return f.ends.Flow }

func (f *Flow) address(side record.Side) []byte { return f.ends.Side[side].Address }

func (f *Flow) serverPort() uint16 { return f.ends.Side[record.Server].Port }

func (f *Flow) cameUp() bool { return f.outcome != record.Refused && f.outcome != record.Unanswered }

func (f *Flow) has(sought *record.Cause) bool {
	return slices.ContainsFunc(f.diagnoses, func(d record.Diagnosis) bool { return d.Cause == sought })
}

// faultFrame returns the frame at which a diagnosis begins to hold.
func (f *Flow) faultFrame(d *record.Diagnosis) uint64 {
	fromTheStart := !f.cameUp() || d.Cause == cause.PeerSlow || d.Cause == cause.NetSlow || d.Cause == cause.PeerReconnects
	switch {
	case fromTheStart || len(d.Frames) == 0:
		return f.number()
	case len(d.Frames) == 1:
		return d.Frames[0]
	default:
		// A proof starts with what came before the fault: the request, or the last frame before a silence.
		return d.Frames[1]
	}
}
