package dissect

import (
	"cmp"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// flow is what flows with and without TCP have in common.
type flow struct {
	proto.Flow
	session proto.Session // nil if no protocol was recognised
	// shown is the count of frames at the last provisional record.
	shown uint64
}

func (a *Analyzer) newFlow(number uint64, client, server reassembly.End, tcp bool) *flow {
	endpoint := func(end reassembly.End) record.Endpoint {
		return record.Endpoint{Address: []byte(end.Address.String()), IP: end.Address.IP(), Port: end.Port}
	}
	ends := &record.Ends{Flow: number, Side: [2]record.Endpoint{endpoint(client), endpoint(server)}, TCP: tcp}
	return &flow{Flow: proto.Flow{Ends: ends, Memory: &a.messages}}
}

// turnTo makes what is reported next belong to a frame of the flow.
func (a *Analyzer) turnTo(f *flow, from record.Side, frame uint64, time int64) *proto.Out {
	out := a.out
	out.Flow, out.From, out.Frame, out.Time = &f.Flow, from, frame, time
	out.Partial, out.Ahead, out.Urgent = false, false, false
	return out
}

func (f *flow) status() proto.Status {
	if f.session == nil {
		return proto.Status{}
	}
	return f.session.Status()
}

// emitFlow completes a report with what all flows have, and emits it.
func (a *Analyzer) emitFlow(f *flow, report *record.Report, status *proto.Status, ending proto.Ending, start, last int64) {
	slices.SortFunc(f.Findings, func(x, y record.Tally) int { return cmp.Compare(x.Rule.ID, y.Rule.ID) })
	report.CommunityID, report.Duration = communityID(f.Ends), last-start
	report.Protocol, report.Payload = status.Protocol, status.Payload
	report.PDUs, report.Octets, report.Findings = f.PDUs, f.Octets, f.Findings
	if status.Remark != "" {
		report.Verdict += " " + status.Remark
	}
	diagnose.Judge(&diagnose.Case{
		Status: *status, Flow: &f.Flow, Ending: ending, Provisional: report.Provisional,
		First: proto.Event{Frame: f.Ends.Flow, Time: start}, Last: proto.Event{Frame: f.Ends.Flow, Time: last}, Watched: last,
	}, report)
	if report.Outcome != record.Open && report.Outcome != record.Closed {
		report.Health = record.Failed
	}
	report.Activity = f.Activity
	if !report.Provisional {
		a.out.Totals.Flows++
		switch report.Health {
		case record.Failed:
			a.out.Totals.Failed++
		case record.Degraded:
			a.out.Totals.Degraded++
		}
	}
	a.turnTo(f, record.Client, 0, last).EmitFlow(report, start, func(out *proto.Out) {
		if f.session != nil {
			f.session.Describe(out)
		}
		diagnose.Describe(out, report.Diagnoses)
	})
}

// reportCrowdedOut says that a flow is ended only because there are too many.
func reportCrowdedOut(out *proto.Out, f *flow) {
	severity := record.Warning
	if f.session == nil {
		severity = record.Note
	}
	out.ReportAs(severity, tooManyFlows, "too many connections are open, so this one is no longer followed")
}
