package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// sharpen corrects and completes each problem by what the other flows of its two ends show.
func sharpen(problems []*Problem, devices *deviceTable) {
	for _, p := range problems {
		server := devices.devices[p.Server]
		if server == nil || p.scan {
			continue
		}
		p.Device = server
		if p.proof == nil {
			continue
		}
		findAcceptedTarget(p, server)
		nameConnectionHolders(p, server)
		nameBlockHolder(p, server)
		findWorkingHost(p, server)
		findSurvivor(p, server, devices.devices[string(p.proof.address(record.Client))])
		findRecovery(p, server)
	}
}

// tellOfLoop adds to a fault that one client runs into again and again.
func tellOfLoop(p *Problem) {
	if p.Flows < minLoop || len(p.Clients) != 1 || p.scan {
		return
	}
	const overlap = 3 // a connection may still be closing when the next ones start
	oneAfterAnother := p.busy <= overlap*float64(p.End-p.Start)
	period := (p.lastStart - p.Start) / int64(p.Flows-1)
	if oneAfterAnother && period <= longestPeriod {
		p.Text += fmt.Sprintf(" The client connects again every %s, and each of these %d connections meets the same fault.", cause.Span(period), p.Flows)
	}
}

// findAcceptedTarget clears a TSAP of suspicion if the server has accepted it from any client.
func findAcceptedTarget(p *Problem, server *Device) {
	asked := p.proof
	if p.Cause != cause.SetupRefused || p.mixedTargets || asked.protocol != "cotp" || !asked.activity.ClosedOn {
		return
	}
	if slices.Contains(server.accepted, target{port: p.Port, name: asked.activity.Target}) {
		p.Cause = cause.PeerFull
		p.Suspect = record.SuspectServer
		p.Text += " It accepted the same request on other connections, so it has no free connection, or does not admit this host."
		p.Advice = cause.PeerFull.Advice
	}
}

// nameConnectionHolders says who had the server's connections when it turned one down.
func nameConnectionHolders(p *Problem, server *Device) {
	if p.Cause != cause.PeerFull {
		return
	}
	const named = 4
	var holders []string
	held := map[string]int{}
	total := 0
	for _, span := range server.Connections {
		if span.servesPort(p.Port) && span.openAt(p.proof.start) && span.Flow != p.Proof.Flow {
			if held[span.Peer] == 0 {
				holders = append(holders, span.Peer)
			}
			held[span.Peer]++
			total++
		}
	}
	if total == 0 {
		return
	}
	slices.SortStableFunc(holders, func(a, b string) int { return cmp.Compare(held[b], held[a]) })
	var parts []string
	for _, holder := range holders[:min(len(holders), named)] {
		parts = append(parts, fmt.Sprintf("%d from %s", held[holder], holder))
	}
	if len(holders) > named {
		parts = append(parts, "others")
	}
	count := cause.Counted(total, "connection", "connections")
	if server.ConnectionsCut || server.connectionsJoined {
		count = "at least " + count
	}
	p.Text += fmt.Sprintf(" It had %s open then: %s.", count, cause.Listed(parts))
}

// nameBlockHolder says which other client had the report control block that a client was denied.
func nameBlockHolder(p *Problem, server *Device) {
	if p.Cause != cause.InUse || len(p.Frames) == 0 {
		return
	}
	var latest hold
	for _, hold := range server.holds {
		before := hold.Frame < slices.Max(p.Frames) && hold.flow != p.Proof.Flow
		if before && hold.Name == p.proof.activity.Wanted && hold.Frame > latest.Frame {
			latest = hold
		}
	}
	// The flow's own diagnosis has told of the client's own connections.
	if latest.Frame == 0 || latest.client == string(p.proof.address(record.Client)) {
		return
	}
	p.Text += fmt.Sprintf(" %s took it in frame %d", latest.client, latest.Frame)
	if latest.until < p.proof.start {
		p.Text += ", but had left by then"
	}
	p.Text += "."
	p.Frames = cause.Proof(append(slices.Clone(p.Frames), latest.Frame))
}

// findWorkingHost takes back the advice to see whether a server is on, if it worked all the while.
func findWorkingHost(p *Problem, server *Device) {
	switch p.Cause {
	case cause.NoAnswer:
		span := server.findSpan(func(s *Span) bool { return s.worksDuring(p.proof) })
		if span != nil {
			p.Text += fmt.Sprintf(" The host is on: it had a working connection with %s then (flow %d).", span.Peer, span.Flow)
			p.Advice = fmt.Sprintf("Check the firewall on %s and any on the path: something drops new connections to port %d.", p.Server, p.Port)
		}
	case cause.PeerPortClosed:
		span := server.servingDuring(p.proof)
		if span != nil {
			p.Text += fmt.Sprintf(" The service runs: it was answering %s then (flow %d).", span.Peer, span.Flow)
			p.Advice = "Check how many connections the server allows, then whether it or a firewall turns this client away."
		}
	}
}

// findSurvivor clears a device of a restart or a loss of power, if another of its connections outlasted the fault.
func findSurvivor(p *Problem, server, client *Device) {
	if p.Cause != cause.PeerSilent && p.Cause != cause.PeerRestarted {
		return
	}
	var suspect *Device
	switch p.Suspect {
	case record.SuspectServer:
		suspect = server
	case record.SuspectClient:
		suspect = client
	}
	if suspect == nil {
		return
	}
	span := suspect.findSpan(func(s *Span) bool { return s.outlasts(p.proof) })
	if span == nil {
		return
	}
	p.Text += fmt.Sprintf(" But the %v's connection with %s went on (flow %d), so the device kept running.", p.Suspect, span.Peer, span.Flow)
	p.Advice = fmt.Sprintf("Look for what lost this one connection: a link or a firewall on its path, or the %v dropping it.", p.Suspect)
	p.Suspect = record.NoSuspect
}

// findRecovery takes back the advice to mend what has mended itself.
func findRecovery(p *Problem, server *Device) {
	couldNotConnect := slices.Contains(scanCauses, p.Cause) || p.Cause == cause.PeerStopped || p.Cause == cause.OneWay
	if !couldNotConnect || p.MoreClients {
		return
	}
	for _, client := range p.Clients {
		worksLater := func(s *Span) bool {
			return s.servesPort(p.Port) && s.Peer == client && s.worked && s.lastFlow > p.last.frame
		}
		if server.findSpan(worksLater) == nil {
			return
		}
	}
	p.Text += " Later a new connection worked."
	p.Advice = "The fault has passed, so look in the logs for what happened then: a restart of the server, a link going down or a change to a firewall."
	if p.Cause == cause.PeerStopped {
		p.Advice = "It runs again, so read its log for why it ended."
	}
}
