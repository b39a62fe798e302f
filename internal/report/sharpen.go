package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// consequences lists what other flows to the same server show in the wake of a cause.
var consequences = map[*record.Cause][]*record.Cause{
	cause.DuplicateAddress: cause.DuplicateAddress.Explains,
	cause.PeerStopped:      cause.PeerStopped.Explains,
	cause.PeerLeak:         {cause.PeerFull, cause.PeerPortClosed},
	cause.PeerFull:         {cause.PeerPortClosed},
	cause.Prohibited:       {cause.NoAnswer, cause.PeerSilent},
	cause.Unreachable:      {cause.NoAnswer, cause.PeerSilent},
	cause.OneWay:           {cause.NoAnswer, cause.PeerSilent},
	cause.MTU:              {cause.PeerHung, cause.PeerTimeout},
	cause.PeerRestarted:    {cause.NoAnswer, cause.PeerPortClosed, cause.PeerSilent, cause.Unreachable},
	cause.PeerSilent:       {cause.NoAnswer},
	cause.PeerNotReading:   {cause.PeerHung},
	cause.PeerTimeout:      {cause.PeerHung, cause.PeerSlow, cause.NetSlow},
}

// wake is how long before or after a fault another can be its consequence.
const wake = int64(2 * time.Minute)

// sharpen uses what all host pairs show together, and returns the problems that are left, worst first.
func sharpen(problems []*Problem, devices *deviceTable) []*Problem {
	slices.SortFunc(problems, func(a, b *Problem) int {
		return cmp.Or(cause.Compare(&a.Diagnosis, &b.Diagnosis), compareProblems(a, b))
	})
	byServer := map[string][]*Problem{}
	for _, p := range problems {
		byServer[p.Server] = append(byServer[p.Server], p)
	}
	for _, p := range problems {
		tellOfLoop(p)
		findStoppedServer(p, byServer[p.Server])
		if server := devices.devices[p.Server]; server != nil && !p.Sweep {
			findAcceptedTarget(p, server)
			nameConnectionHolders(p, server)
			nameBlockHolder(p, server)
		}
	}

	folded := map[*Problem]bool{}
	for _, p := range problems {
		neighbours := byServer[p.Server]
		if p.Cause == cause.DuplicateAddress {
			neighbours = problems // it harms the flows of which it is the client, too
		}
		for _, other := range neighbours {
			if !folded[p] && !folded[other] && other.follows(p) {
				folded[other] = true
				p.fold(other)
			}
		}
	}
	problems = slices.DeleteFunc(problems, func(p *Problem) bool { return folded[p] })
	slices.SortFunc(problems, compareProblems)
	return problems
}

// follows reports whether a problem is a consequence of a deeper one.
func (p *Problem) follows(deeper *Problem) bool {
	if p.Sweep || deeper.Sweep || p.Health > deeper.Health || !slices.Contains(consequences[deeper.Cause], p.Cause) {
		return false
	}
	samePlace := p.Server == deeper.Server && p.Port == deeper.Port
	if deeper.Cause == cause.DuplicateAddress {
		samePlace = p.involves(deeper.Server)
	}
	return samePlace && p.firstEnd <= deeper.End+wake && p.End >= deeper.firstEnd-wake
}

func (p *Problem) involves(address string) bool {
	return p.Server == address || len(p.Clients) == 1 && p.Clients[0] == address
}

func (p *Problem) fold(consequence *Problem) {
	toldAlready := p.Cause == cause.PeerStopped && consequence.Cause == cause.PeerPortClosed
	if !toldAlready && consequence.Flows > 0 {
		p.Text += fmt.Sprintf(" It also explains %s on %s.", consequence.Cause.ID, cause.Counted(consequence.Flows, "connection", "connections"))
	}
	p.absorb(consequence)
}

// tellOfLoop adds to a fault that one client runs into again and again.
func tellOfLoop(p *Problem) {
	if p.Flows < minLoop || len(p.Clients) != 1 || p.Sweep || p.Cause == cause.PeerReconnects {
		return
	}
	period := (p.lastStart - p.Start) / int64(p.Flows-1)
	if period <= longestPeriod {
		p.Text += fmt.Sprintf(" The client connects again every %s, and each of these %d connections meets the same fault.", cause.Span(period), p.Flows)
	}
}

// findStoppedServer: the server closes unasked, and its port then refuses connections.
func findStoppedServer(p *Problem, neighbours []*Problem) {
	if p.Cause != cause.PeerHungUp || p.Suspect != record.SuspectServer {
		return
	}
	for _, refusal := range neighbours {
		afterwards := refusal.End >= p.firstEnd && refusal.Start <= p.End+wake
		if refusal.Cause != cause.PeerPortClosed || refusal.Port != p.Port || !afterwards {
			continue
		}
		p.Cause = cause.PeerStopped
		p.Text += fmt.Sprintf(" Then its port refused %s, so the server program has stopped, while its host still runs.",
			cause.Counted(refusal.Flows, "new connection", "new connections"))
		p.Advice = cause.PeerStopped.Advice
		p.Frames = cause.Proof(slices.Concat(p.Frames, refusal.Frames))
		return
	}
}

// findAcceptedTarget clears a TSAP of suspicion if the server has accepted it from any client.
func findAcceptedTarget(p *Problem, server *Device) {
	asked := p.proof
	if p.Cause != cause.SetupRefused || p.mixedTargets || asked.Protocol != "cotp" || !asked.Activity.ClosedOn {
		return
	}
	if slices.Contains(server.accepted, target{port: p.Port, name: asked.Activity.Target}) {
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
		if span.Serves && span.port == p.Port && span.openAt(p.proof.Start) && span.Flow != p.Proof.Flow {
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
	p.Text += fmt.Sprintf(" It had %s open then: %s.", cause.Counted(total, "connection", "connections"), cause.Listed(parts))
}

// nameBlockHolder says who had the report control block that a client was denied.
func nameBlockHolder(p *Problem, server *Device) {
	if p.Cause != cause.InUse {
		return
	}
	for _, hold := range slices.Backward(server.holds) {
		earlier := len(p.Frames) > 0 && hold.Frame < p.Frames[len(p.Frames)-1]
		if hold.Name != p.proof.Activity.Wanted || hold.flow == p.Proof.Flow || !earlier {
			continue
		}
		holder := hold.client
		if holder == string(p.proof.address(record.Client)) {
			holder = "An earlier association of " + holder + " itself"
		}
		p.Text += fmt.Sprintf(" %s took it in frame %d.", holder, hold.Frame)
		p.Frames = cause.Proof(append(slices.Clone(p.Frames), hold.Frame))
		return
	}
}
