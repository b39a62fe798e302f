package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Problem is one cause at one server, with its consequences.
type Problem struct {
	record.Diagnosis
	Server string
	Port   uint16 // 0 without TCP
	// Clients holds the first MaxClients. MoreClients is set if there are others.
	Clients     []string
	MoreClients bool
	// Sweep is set if one client meets it at many servers, of which Server is the first.
	Sweep bool

	Flows     uint64
	FirstFlow uint64 // 0 if it rests on no flow
	// Start is when the first flow began, and End when the last one ended.
	Start, End int64
	// Proof is the flow that Frames belong to, or nil.
	Proof *record.Ends

	// causes are those of the diagnoses that it stands for.
	causes []*record.Cause
	// firstEnd and lastStart bound the time in which it showed.
	firstEnd, lastStart int64
	proof               *Flow
	// mixedTargets is set if not all its flows asked for what the proof did.
	mixedTargets bool
}

// Covers reports whether a flow record is one of the problem's.
func (p *Problem) Covers(flow *record.Record) bool {
	client := string(flow.Ends.Side[record.Client].Address)
	server := &flow.Ends.Side[record.Server]
	atServer := string(server.Address) == p.Server && server.Port == p.Port
	switch {
	case p.Cause == cause.PeerReconnects:
		return atServer && slices.Contains(p.Clients, client)
	case p.Cause == cause.DuplicateAddress:
		return client == p.Server || string(server.Address) == p.Server
	case p.Sweep && client != p.Clients[0], !p.Sweep && !atServer:
		return false
	}
	return slices.ContainsFunc(flow.Report.Diagnoses, func(d record.Diagnosis) bool { return slices.Contains(p.causes, d.Cause) })
}

// Filter returns a display filter that selects the problem's flows.
func (p *Problem) Filter() string {
	switch {
	case p.Cause == cause.PeerReconnects:
		return fmt.Sprintf("server == %s && client in {%s}", p.Server, strings.Join(p.Clients, ", "))
	case p.Cause == cause.DuplicateAddress:
		return fmt.Sprintf("client == %s || server == %[1]s", p.Server)
	case p.Sweep:
		return fmt.Sprintf("client == %s && health == failed", p.Clients[0])
	case len(p.causes) == 1:
		return fmt.Sprintf("server == %s && diagnoses.id == %s", p.Server, p.causes[0].ID)
	}
	return fmt.Sprintf("server == %s && health != ok", p.Server)
}

// Where words the two ends: "192.0.2.10 > 192.0.2.20:102".
func (p *Problem) Where() string {
	const named = 2
	server := p.Server
	switch {
	case p.Sweep:
		server = "many servers"
	case p.Port != 0 && strings.Contains(server, ":"):
		server = fmt.Sprintf("[%s]:%d", server, p.Port)
	case p.Port != 0:
		server = fmt.Sprintf("%s:%d", server, p.Port)
	}
	switch {
	case len(p.Clients) == 0:
		return server
	case p.MoreClients:
		return fmt.Sprintf("more than %d clients > %s", len(p.Clients), server)
	case len(p.Clients) > named:
		return fmt.Sprintf("%s and %d more > %s", p.Clients[0], len(p.Clients)-1, server)
	}
	return strings.Join(p.Clients, ", ") + " > " + server
}

func newProblem(flow *Flow, d *record.Diagnosis) *Problem {
	return &Problem{
		Diagnosis: *d,
		Server:    string(flow.address(record.Server)),
		Port:      flow.serverPort(),
		FirstFlow: flow.Ends.Flow,
		Start:     flow.Start,
		End:       flow.End,
		Proof:     flow.Ends,
		causes:    []*record.Cause{d.Cause},
		firstEnd:  flow.End,
		lastStart: flow.Start,
		proof:     flow,
	}
}

// count adds a flow. The problem keeps the words of the first of its worst flows.
func (p *Problem) count(flow *Flow, d *record.Diagnosis) {
	p.Flows++
	p.addClient(flow.address(record.Client))
	p.addCause(d.Cause)
	p.mixedTargets = p.mixedTargets || flow.Activity.Target != p.proof.Activity.Target
	if d.Health > p.Health || d.Health == p.Health && flow.Ends.Flow < p.Proof.Flow {
		p.Diagnosis = *d
		p.Proof = flow.Ends
		p.proof = flow
	}
	p.FirstFlow = min(p.FirstFlow, flow.Ends.Flow)
	p.Start = min(p.Start, flow.Start)
	p.End = max(p.End, flow.End)
	p.firstEnd = min(p.firstEnd, flow.End)
	p.lastStart = max(p.lastStart, flow.Start)
}

func (p *Problem) addClient(address []byte) {
	if p.MoreClients || slices.ContainsFunc(p.Clients, func(known string) bool { return known == string(address) }) {
		return
	}
	if len(p.Clients) == MaxClients {
		p.MoreClients = true
		return
	}
	p.Clients = append(p.Clients, string(address))
}

func (p *Problem) addCause(c *record.Cause) {
	if !slices.Contains(p.causes, c) {
		p.causes = append(p.causes, c)
	}
}

// absorb makes another problem a consequence of this one.
func (p *Problem) absorb(other *Problem) {
	p.Flows += other.Flows
	for _, client := range other.Clients {
		p.addClient([]byte(client))
	}
	p.MoreClients = p.MoreClients || other.MoreClients
	for _, c := range other.causes {
		p.addCause(c)
	}
	if p.FirstFlow == 0 || other.FirstFlow != 0 && other.FirstFlow < p.FirstFlow {
		p.FirstFlow = other.FirstFlow
	}
	p.Start = min(p.Start, other.Start)
	p.End = max(p.End, other.End)
	p.lastStart = max(p.lastStart, other.lastStart)
}

// compareProblems puts the worst first: by health, then by how many flows it harms, then by time.
func compareProblems(a, b *Problem) int {
	return cmp.Or(
		cmp.Compare(b.Health, a.Health),
		cmp.Compare(b.Flows, a.Flows),
		cmp.Compare(a.FirstFlow, b.FirstFlow),
		cause.Compare(&a.Diagnosis, &b.Diagnosis),
		cmp.Compare(a.Server, b.Server),
	)
}

type problemKey struct {
	cause  *record.Cause
	server string
	port   uint16
}

// sweepServers is at how many servers a client must fail to connect before that is one problem.
const sweepServers = 12

// sweepCauses are those of a connection that never comes up.
var sweepCauses = []*record.Cause{cause.NoAnswer, cause.PeerPortClosed, cause.Unreachable, cause.Prohibited}

// sweep follows the servers that one client cannot connect to.
type sweep struct {
	keys    []problemKey // until there is a problem
	problem *Problem
}

type problemTable struct {
	problems map[problemKey]*Problem
	sweeps   map[string]*sweep
	// dropped counts the diagnoses for which there was no room.
	dropped uint64
}

func (t *problemTable) add(flow *Flow, d *record.Diagnosis) {
	if t.problems == nil {
		t.problems = map[problemKey]*Problem{}
		t.sweeps = map[string]*sweep{}
	}
	maySweep := slices.Contains(sweepCauses, d.Cause) && !flow.carried()
	known := t.sweeps[string(flow.address(record.Client))]
	if maySweep && known != nil && known.problem != nil {
		known.problem.count(flow, d)
		return
	}

	key := problemKey{cause: d.Cause, server: string(flow.address(record.Server)), port: flow.serverPort()}
	if p := t.problems[key]; p != nil {
		p.count(flow, d)
		return
	}
	if len(t.problems)+len(t.sweeps) >= MaxProblems {
		t.dropped++
		return
	}
	t.problems[key] = newProblem(flow, d)
	t.problems[key].count(flow, d)
	if maySweep {
		t.noteSweep(string(flow.address(record.Client)), key)
	}
}

// noteSweep joins a client's problems into one when it has met too many.
func (t *problemTable) noteSweep(client string, key problemKey) {
	s := t.sweeps[client]
	if s == nil {
		s = new(sweep)
		t.sweeps[client] = s
	}
	s.keys = append(s.keys, key)
	if len(s.keys) < sweepServers {
		return
	}
	for _, key := range s.keys {
		p := t.problems[key]
		if len(p.Clients) > 1 {
			continue // others meet it too, so it is that server's own
		}
		delete(t.problems, key)
		if s.problem == nil {
			s.problem = p
			p.Sweep = true
		} else {
			s.problem.absorb(p)
		}
	}
	s.keys = nil
}

func (t *problemTable) list() []*Problem {
	problems := slices.Collect(maps.Values(t.problems))
	for client, s := range t.sweeps {
		if p := s.problem; p != nil {
			p.Suspect = record.NoSuspect
			p.Text = fmt.Sprintf("%s failed to connect %d times, to %d or more servers: it scans, or a part of the network is out of its reach. The first: %s",
				client, p.Flows, sweepServers, p.Text)
			p.Advice = "If it is no scanner, check its own link and the routers that these servers share."
			problems = append(problems, p)
		}
	}
	for _, p := range problems {
		if p.proof.Ends.Flow == 0 { // made from ARP
			p.Flows = 0
			p.Proof = nil
		}
	}
	return problems
}
