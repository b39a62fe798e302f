package dissect

import (
	"cmp"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/reassembly"
)

// flow is what flows with and without TCP have in common.
type flow struct {
	proto.Flow
	session proto.Session // nil if no protocol was recognised
	// shown is the count of frames at the last snapshot.
	shown uint64
	// trouble is nil unless there is some.
	trouble *trouble
}

// trouble holds the facts that few flows have.
type trouble struct {
	icmp    *diagnose.ICMP
	foreign *diagnose.Foreign
	// open, idle and replacement are as in diagnose.History.
	open, idle  int
	replacement proto.Event
	// announced is the first diagnosis of the latest early warning.
	announced record.Diagnosis
}

func (f *flow) needTrouble() *trouble {
	if f.trouble == nil {
		f.trouble = new(trouble)
	}
	return f.trouble
}

// link is what a flow's first frame shows below IP.
type link struct {
	macs [2][6]byte // the client's first
	vlan uint16
}

func linkOf(p *reassembly.Packet, from record.Side) link {
	l := link{vlan: p.VLAN}
	l.macs[from] = p.SrcMAC
	l.macs[from.Peer()] = p.DstMAC
	return l
}

func (a *Analyzer) newFlow(number uint64, client, server reassembly.End, tcp bool) *flow {
	return a.flowOf(newEnds(number, client, server, tcp))
}

func (a *Analyzer) flowOf(ends *record.Ends) *flow {
	return &flow{Flow: proto.Flow{Ends: ends, Memory: &a.budget}}
}

func newEnds(number uint64, client, server reassembly.End, tcp bool) *record.Ends {
	ends := &record.Ends{Flow: number, TCP: tcp}
	ends.Side[record.Client] = endpointOf(client)
	ends.Side[record.Server] = endpointOf(server)
	return ends
}

func endpointOf(end reassembly.End) record.Endpoint {
	endpoint := record.Endpoint{IP: end.Address.IP(), Port: end.Port}
	if endpoint.IP.Is4() {
		const longest = len("255.255.255.255")
		endpoint.Address = endpoint.IP.AppendTo(make([]byte, 0, longest))
	} else {
		endpoint.Address = []byte(end.Address.String())
	}
	return endpoint
}

func (l link) addTo(ends *record.Ends) {
	ends.VLAN = l.vlan
	ends.Side[record.Client].MAC = l.macs[record.Client]
	ends.Side[record.Server].MAC = l.macs[record.Server]
}

func (f *flow) link() link {
	sides := &f.Ends.Side
	return link{macs: [2][6]byte{sides[record.Client].MAC, sides[record.Server].MAC}, vlan: f.Ends.VLAN}
}

// turnTo makes what is reported next belong to a frame of the flow.
func (a *Analyzer) turnTo(f *flow, from record.Side, frame uint64, time int64) *proto.Out {
	out := a.out
	out.Flow = &f.Flow
	out.From = from
	out.Frame = frame
	out.Time = time
	out.ClockStep = a.clockStep
	out.Partial = false
	out.Ahead = false
	out.Urgent = false
	return out
}

func (f *flow) status() proto.Status {
	if f.session == nil {
		return proto.Status{}
	}
	return f.session.Status()
}

// newCase returns what the diagnosis needs of any flow. The caller adds what its carrier shows.
func (f *flow) newCase(stopped reassembly.Cause, provisional bool) *diagnose.Case {
	c := new(diagnose.Case)
	f.fillCase(c, stopped, provisional)
	return c
}

func (f *flow) fillCase(c *diagnose.Case, stopped reassembly.Cause, provisional bool) {
	*c = diagnose.Case{Status: f.status(), Flow: &f.Flow, Stopped: stopped, Provisional: provisional}
	if f.trouble != nil {
		c.ICMP = f.trouble.icmp
		c.Foreign = f.trouble.foreign
	}
}

// emitFlow completes a report with its diagnosis, and emits it. start is the time of the flow's first frame.
func (a *Analyzer) emitFlow(f *flow, c *diagnose.Case, report *record.Report, start int64) {
	c.RestUnread = a.restUnread
	diagnose.Judge(c, report)
	slices.SortFunc(f.Findings, func(x, y record.Tally) int { return cmp.Compare(x.Rule.ID, y.Rule.ID) })
	report.CommunityID = communityID(f.Ends)
	report.Duration = max(c.Last.Time-c.First.Time, 0)
	report.Protocol = c.Protocol
	report.Payload = c.Payload
	report.PDUs = f.PDUs
	report.Octets = f.Octets
	report.Findings = f.Findings
	report.Provisional = c.Provisional
	if a.options.Extras.Report && len(c.Layers) > 0 {
		f.noteForReport(c, report)
	}
	report.Activity = f.Activity
	if c.Provisional {
		report.Activity = f.Activity.Clone()
	} else {
		report.Announced = f.wasAnnounced(report.Diagnoses)
		a.count(report.Health)
	}

	out := a.turnTo(f, record.Client, 0, c.Last.Time+a.clockStep)
	out.EmitFlow(report, start, func(out *proto.Out) {
		if f.session != nil {
			f.session.Describe(out)
		}
		diagnose.Describe(out, report.Diagnoses)
		if c.TCP != nil {
			c.TCP.Describe(out, c.Last.Time)
		}
	})
}

func (f *flow) noteForReport(c *diagnose.Case, report *record.Report) {
	if f.Activity == nil {
		f.Activity = new(activity.Flow)
	}
	setup := &c.Layers[0].Setup
	f.Activity.Target = setup.Target
	f.Activity.Accepted = setup.Accepted()
	f.Activity.ClosedOn = setup.Pending() && report.Outcome == record.Refused
	f.Activity.OneWay = c.OneWay && c.TCP != nil
}

func (a *Analyzer) count(health record.Health) {
	totals := &a.out.Totals
	totals.Flows++
	switch health {
	case record.Failed:
		totals.Failed++
	case record.Degraded:
		totals.Degraded++
	case record.Healthy:
	}
}

// reportEviction says that a flow is ended only because there are too many.
func reportEviction(out *proto.Out, f *flow) {
	severity := record.Warning
	if f.session == nil {
		severity = record.Note
	}
	out.ReportAs(severity, tooManyFlows, "too many connections are open, so this one is no longer followed")
}
