package report

import (
	"cmp"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Problem is one cause at one server, with its consequences.
type Problem struct {
	record.Diagnosis
	Server string
	Port   uint16 // 0 without TCP
	// Device is the server, or nil if it is not listed.
	Device *Device
	// Clients holds the first few. MoreClients is set if there are others.
	Clients     []string
	MoreClients bool

	Flows     uint64
	FirstFlow uint64 // 0 if it rests on no flow
	// Start is when the first flow began, Since when the fault first showed, and End when the last flow ended.
	Start, Since, End int64
	// Proof is the flow that Frames belong to, or nil.
	Proof *record.Ends

	// proof is that flow, and causes are those of the diagnoses that the problem stands for.
	proof  *Flow
	causes []*record.Cause
	// explained lists the problems that were folded into it.
	explained []consequence
	// scan is set if one client meets it at many servers, of which Server is the first.
	scan bool
	// first and last are where it showed first and last.
	first, last occurrence
	// lastStart is when the last flow began, and busy how long all its flows lasted together.
	lastStart int64
	busy      float64
	// mixedTargets is set if not all its flows asked for what the proof did.
	mixedTargets bool
}

// occurrence is the frame at which a fault showed, and the times between which its flow lasted.
type occurrence struct {
	frame      uint64
	start, end int64
}

// ProofTCP returns TCP's part in the flow that proves the problem.
func (p *Problem) ProofTCP() TCPFrames {
	if p.proof == nil {
		return TCPFrames{}
	}
	return p.proof.tcp
}

// Covers reports whether a flow record is one of the problem's.
func (p *Problem) Covers(flow *record.Record) bool {
	client := string(flow.Ends.Side[record.Client].Address)
	server := &flow.Ends.Side[record.Server]
	if !p.isBetween(client, string(server.Address), server.Port) {
		return false
	}
	if p.needsNoDiagnosis() {
		return true
	}
	return slices.ContainsFunc(flow.Report.Diagnoses, func(d record.Diagnosis) bool { return slices.Contains(p.causes, d.Cause) })
}

// Explains reports whether the problem is the fault of a span in a device's timeline.
func (p *Problem) Explains(device *Device, span *Span) bool {
	switch {
	case !slices.Contains(p.causes, span.Cause):
		return false
	case span.Serves:
		return p.isBetween(span.Peer, device.Address, span.port)
	default:
		return p.isBetween(device.Address, span.Peer, span.port)
	}
}

func (p *Problem) isBetween(client, server string, port uint16) bool {
	atServer := server == p.Server && port == p.Port
	switch {
	case p.scan:
		return client == p.Clients[0]
	case p.Cause == cause.DuplicateAddress:
		return client == p.Server || server == p.Server
	case p.Cause == cause.PeerReconnects:
		return atServer && (p.MoreClients || slices.Contains(p.Clients, client))
	default:
		return atServer
	}
}

// needsNoDiagnosis reports whether its flows can be healthy, each on its own.
func (p *Problem) needsNoDiagnosis() bool {
	return p.Cause == cause.PeerReconnects || p.Cause == cause.DuplicateAddress
}

// HostFilter returns a display filter for all the flows that the problem was drawn from, healthy ones too.
func (p *Problem) HostFilter() string {
	switch {
	case p.scan:
		return "client == " + p.Clients[0]
	case p.Cause == cause.DuplicateAddress:
		return hostFilter(p.Server)
	default:
		return "server == " + p.Server
	}
}

// Filter returns a display filter that selects the flows that the problem covers.
func (p *Problem) Filter() string {
	terms := []string{p.HostFilter()}
	if p.Port != 0 && !p.scan {
		terms = append(terms, fmt.Sprintf("server_port == %d", p.Port))
	}
	if p.Cause == cause.PeerReconnects && !p.MoreClients {
		terms = append(terms, oneOf("client", p.Clients))
	}
	if !p.needsNoDiagnosis() {
		var ids []string
		for _, c := range p.causes {
			ids = append(ids, c.ID)
		}
		terms = append(terms, oneOf("diagnoses.id", ids))
	}
	return strings.Join(terms, " && ")
}

func oneOf(field string, values []string) string {
	if len(values) == 1 {
		return field + " == " + values[0]
	}
	return field + " in {" + strings.Join(values, ", ") + "}"
}

// At words the server: "192.0.2.20:102".
func (p *Problem) At() string {
	switch {
	case p.scan:
		return "many servers"
	case p.Port == 0:
		return p.Server
	default:
		return net.JoinHostPort(p.Server, strconv.Itoa(int(p.Port)))
	}
}

// Where words the two ends: "192.0.2.10 > 192.0.2.20:102".
func (p *Problem) Where() string {
	switch {
	case len(p.Clients) == 0:
		return p.At()
	case p.MoreClients:
		return "many clients > " + p.At()
	case len(p.Clients) == 1:
		return p.Clients[0] + " > " + p.At()
	default:
		return fmt.Sprintf("%s and %d more > %s", p.Clients[0], len(p.Clients)-1, p.At())
	}
}

// newProblem returns the problem of one flow.
func newProblem(flow *Flow, d *record.Diagnosis) *Problem {
	p := &Problem{Server: string(flow.address(record.Server)), Port: flow.serverPort()}
	p.takeProof(flow.asProof(), d)
	p.count(flow, d)
	return p
}

func (p *Problem) takeProof(flow *Flow, d *record.Diagnosis) {
	p.Diagnosis = *d
	p.Proof = flow.ends
	p.proof = flow
}

// count adds a flow. The problem keeps the words of the first of its worst flows.
func (p *Problem) count(flow *Flow, d *record.Diagnosis) {
	p.mixedTargets = p.mixedTargets || flow.activity.Target != p.proof.activity.Target
	asBadAndEarlier := d.Health == p.Health && flow.number() < p.proof.number()
	if d.Health > p.Health || asBadAndEarlier {
		p.takeProof(flow.asProof(), d)
	}
	p.addClient(flow.address(record.Client))
	p.addCause(d.Cause)
	at := occurrence{frame: flow.faultFrame(d), start: flow.start, end: flow.end}
	p.extend(&Problem{
		Flows:     1,
		FirstFlow: flow.number(),
		Start:     flow.start,
		End:       flow.end,
		first:     at,
		last:      at,
		lastStart: flow.start,
		busy:      float64(flow.end - flow.start),
	})
}

// absorb adds the flows of another problem.
func (p *Problem) absorb(other *Problem) {
	for _, client := range other.Clients {
		p.addClient([]byte(client))
	}
	p.MoreClients = p.MoreClients || other.MoreClients
	for _, c := range other.causes {
		p.addCause(c)
	}
	p.extend(other)
	p.Since = min(p.Since, other.Since)
}

// extend adds the counts and times of another problem.
func (p *Problem) extend(other *Problem) {
	isEmpty := p.first.frame == 0
	if isEmpty || other.Start < p.Start {
		p.Start = other.Start
	}
	if isEmpty || other.first.frame < p.first.frame {
		p.first = other.first
	}
	if other.last.frame > p.last.frame {
		p.last = other.last
	}
	if p.Flows == 0 || other.FirstFlow < p.FirstFlow {
		p.FirstFlow = other.FirstFlow
	}
	p.Flows += other.Flows
	p.End = max(p.End, other.End)
	p.lastStart = max(p.lastStart, other.lastStart)
	p.busy += other.busy
}

func (p *Problem) addClient(address []byte) {
	if p.MoreClients || slices.ContainsFunc(p.Clients, func(known string) bool { return known == string(address) }) {
		return
	}
	if len(p.Clients) == maxClients {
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

// compareProblems puts the worst first: by health, then by how many flows it harms, then by time.
func compareProblems(a, b *Problem) int {
	return cmp.Or(
		cmp.Compare(b.Health, a.Health),
		cmp.Compare(b.Flows, a.Flows),
		cmp.Compare(a.first.frame, b.first.frame),
		cause.Compare(&a.Diagnosis, &b.Diagnosis),
		cmp.Compare(a.Server, b.Server),
	)
}

// kind is what problems at several servers can have in common.
type kind struct {
	cause  *record.Cause
	health record.Health
}

func (p *Problem) kind() kind { return kind{cause: p.Cause, health: p.Health} }

// rank sorts problems worst first, with each right behind the worst of its kind.
func rank(problems []*Problem) {
	slices.SortFunc(problems, compareProblems)
	places := map[kind]int{}
	for i, p := range slices.Backward(problems) {
		places[p.kind()] = i
	}
	slices.SortStableFunc(problems, func(a, b *Problem) int { return cmp.Compare(places[a.kind()], places[b.kind()]) })
}

// Kinds splits the problems into runs of one cause and health.
func (r *Report) Kinds() [][]*Problem {
	var runs [][]*Problem
	start := 0
	for i, p := range r.Problems {
		if i+1 == len(r.Problems) || r.Problems[i+1].kind() != p.kind() {
			runs = append(runs, r.Problems[start:i+1])
			start = i + 1
		}
	}
	return runs
}
