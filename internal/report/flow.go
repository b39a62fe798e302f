package report

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// Flow is what the report needs of a flow record. It outlasts the record, and never changes.
type Flow struct {
	Ends       *record.Ends
	Start, End int64
	Outcome    record.Outcome
	Ended      bool
	Health     record.Health
	Diagnoses  []record.Diagnosis
	// Carries is its payload or, without one, its protocol.
	Carries  string
	Protocol string
	PDUs     [2]uint64
	// Opened is set if its start was captured.
	Opened   bool
	Findings []record.Tally

	Requests, Errors, Changes uint64
	Activity                  *activity.Flow // never nil
}

var noActivity activity.Flow

// FlowOf copies what is needed of a flow record.
func FlowOf(r *record.Record) *Flow {
	report := r.Report
	flow := &Flow{
		Ends:      r.Ends,
		Start:     r.Time,
		End:       r.Time + report.Duration,
		Outcome:   report.Outcome,
		Ended:     report.Ended,
		Health:    report.Health,
		Diagnoses: slices.Clone(report.Diagnoses),
		Carries:   report.Payload,
		Protocol:  report.Protocol,
		PDUs:      report.PDUs,
		Opened:    !r.Ends.TCP || slices.ContainsFunc(report.Controls, isOpening),
		Findings:  slices.Clone(report.Findings),
		Activity:  report.Activity,
	}
	if flow.Carries == "" {
		flow.Carries = report.Protocol
	}
	if flow.Activity == nil {
		flow.Activity = &noActivity
	}
	for i := range r.Values {
		flow.readCount(&r.Values[i])
	}
	return flow
}

func isOpening(control record.Control) bool {
	return control.Name == "SYN" || control.Name == "SYN-ACK"
}

func (f *Flow) readCount(value *record.Value) {
	switch value.Field.Path {
	case "requests":
		f.Requests = value.Num
	case "errors":
		f.Errors = value.Num
	case "changes":
		f.Changes = value.Num
	}
}

func (f *Flow) address(side record.Side) []byte { return f.Ends.Side[side].Address }

func (f *Flow) serverPort() uint16 { return f.Ends.Side[record.Server].Port }

func (f *Flow) carried() bool { return f.PDUs[record.Client]+f.PDUs[record.Server] > 0 }
