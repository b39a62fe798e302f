package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// serverFaults lists what any client's flows show when a cause has struck their server.
var serverFaults = map[*record.Cause][]*record.Cause{
	cause.PeerStopped:    cause.PeerStopped.Explains,
	cause.PeerLeak:       {cause.PeerFull, cause.PeerPortClosed},
	cause.PeerFull:       {cause.PeerPortClosed},
	cause.Unreachable:    {cause.NoAnswer, cause.PeerSilent},
	cause.PeerRestarted:  {cause.NoAnswer, cause.PeerPortClosed, cause.PeerSilent, cause.Unreachable},
	cause.PeerSilent:     {cause.NoAnswer},
	cause.PeerNotReading: {cause.PeerHung},
	cause.PeerHung:       {cause.SetupUnanswered, cause.NoAnswer},
}

// pairFaults lists what the same client's other flows show beside a cause.
var pairFaults = map[*record.Cause][]*record.Cause{
	cause.Prohibited:  {cause.NoAnswer, cause.PeerSilent},
	cause.OneWay:      {cause.NoAnswer, cause.PeerSilent},
	cause.MTU:         {cause.PeerHung, cause.PeerTimeout},
	cause.PeerTimeout: {cause.PeerHung, cause.PeerSlow, cause.NetSlow},
	cause.Loss:        cause.Loss.Explains,
}

// related is how long before or after a fault another can begin, and still be its consequence.
const related = int64(2 * time.Minute)

// unseenClaim is how long a second device can do harm before the capture shows it in ARP.
const unseenClaim = int64(5 * time.Second)

// consequence is a cause that a problem explains, on so many flows.
type consequence struct {
	cause *record.Cause
	flows uint64
}

// fold returns the problems that no other explains, with the others folded into them.
func fold(problems []*Problem) []*Problem {
	slices.SortFunc(problems, func(a, b *Problem) int {
		return cmp.Or(cause.Compare(&a.Diagnosis, &b.Diagnosis), compareProblems(a, b))
	})
	neighbours := byServer(problems)
	folded := map[*Problem]bool{}
	for _, p := range problems {
		candidates := neighbours[p.Server]
		if p.Cause == cause.DuplicateAddress {
			candidates = problems // it also harms the flows in which that address is the client
		}
		for _, other := range candidates {
			if other != p && !folded[p] && !folded[other] && other.follows(p) {
				folded[other] = true
				p.fold(other)
			}
		}
	}
	problems = slices.DeleteFunc(problems, func(p *Problem) bool { return folded[p] })
	for _, p := range problems {
		p.tellOfConsequences()
		if p.Cause == cause.DuplicateAddress && p.proof != nil {
			frames := slices.Concat(p.Frames, p.proof.diagnoses[0].Frames)
			p.Frames = cause.Proof(frames[:min(len(frames), cause.MaxFrames)])
		}
	}
	return problems
}

func byServer(problems []*Problem) map[string][]*Problem {
	servers := map[string][]*Problem{}
	for _, p := range problems {
		servers[p.Server] = append(servers[p.Server], p)
	}
	return servers
}

// follows reports whether a problem is a consequence of a deeper one.
func (p *Problem) follows(deeper *Problem) bool {
	samePlace := p.Server == deeper.Server && p.Port == deeper.Port
	sameTime := p.first.end >= deeper.Since-related && p.Since <= deeper.End+related
	switch {
	case p.scan || deeper.scan:
		return false
	case p.Cause == deeper.Cause: // sharpening has given it the same cause
		return samePlace
	case !sameTime || p.Health > deeper.Health:
		return false
	case deeper.Cause == cause.DuplicateAddress:
		notOverBefore := p.End >= deeper.Since-unseenClaim
		return notOverBefore && p.involves(deeper.Server) && slices.Contains(deeper.Cause.Explains, p.Cause)
	case slices.Contains(pairFaults[deeper.Cause], p.Cause):
		return samePlace && p.hasOnlyClientsOf(deeper)
	case slices.Contains(serverFaults[deeper.Cause], p.Cause):
		return samePlace && deeper.harmsServer() && p.harmsServer()
	default:
		return false
	}
}

func (p *Problem) involves(address string) bool {
	return p.Server == address || len(p.Clients) == 1 && p.Clients[0] == address
}

func (p *Problem) hasOnlyClientsOf(other *Problem) bool {
	isNew := func(client string) bool { return !slices.Contains(other.Clients, client) }
	return !slices.ContainsFunc(p.Clients, isNew)
}

// harmsServer is false for a fault that stays with the client, such as its own silence.
func (p *Problem) harmsServer() bool {
	return p.Suspect != record.SuspectClient || p.Cause == cause.PeerLeak
}

func (p *Problem) fold(other *Problem) {
	ownFlows := other.Flows
	for _, c := range other.explained {
		ownFlows -= c.flows
	}
	toldAlready := other.Cause == p.Cause || p.Cause == cause.PeerStopped && other.Cause == cause.PeerPortClosed
	if !toldAlready {
		p.explain(consequence{cause: other.Cause, flows: ownFlows})
	}
	for _, c := range other.explained {
		p.explain(c)
	}
	// A problem from ARP shows what it did by the first of the flows that it harmed most.
	if p.Cause == cause.DuplicateAddress && showsMoreHarm(other.proof, p.proof) {
		p.Proof = other.Proof
		p.proof = other.proof
	}
	p.absorb(other)
}

func showsMoreHarm(flow, known *Flow) bool {
	if known == nil {
		return true
	}
	return cmp.Or(cmp.Compare(flow.health, known.health), cmp.Compare(known.number(), flow.number())) > 0
}

func (p *Problem) explain(c consequence) {
	known := slices.IndexFunc(p.explained, func(e consequence) bool { return e.cause == c.cause })
	if known < 0 {
		p.explained = append(p.explained, c)
		return
	}
	p.explained[known].flows += c.flows
}

func (p *Problem) tellOfConsequences() {
	var parts []string
	for _, c := range p.explained {
		parts = append(parts, fmt.Sprintf("%q (%s)", c.cause.Title, cause.Counted(c.flows, "flow", "flows")))
	}
	if len(parts) > 0 {
		p.Text += " It also explains " + cause.Listed(parts) + "."
	}
}
