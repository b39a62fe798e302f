package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

type problemKey struct {
	cause  *record.Cause
	server string
	port   uint16
}

// scanServers is at how many servers a client must fail to connect before that is one problem.
const scanServers = 12

// scanCauses are those of a TCP connection that never comes up.
var scanCauses = []*record.Cause{cause.NoAnswer, cause.PeerPortClosed, cause.Unreachable, cause.Prohibited}

// problemTable gathers the diagnoses of all flows by cause and server.
type problemTable struct {
	problems map[problemKey]*Problem
	// attempts holds, for each client, the problems of connecting that it was the first to meet.
	attempts map[string][]problemKey
	scans    map[string]*Problem
	// ofAttempts counts the problems and scans that began with a failed attempt to connect.
	ofAttempts int
	// dropped counts the diagnoses for which there was no room.
	dropped uint64
}

func (t *problemTable) add(flow *Flow, d *record.Diagnosis) {
	if t.problems == nil {
		t.problems = map[problemKey]*Problem{}
		t.attempts = map[string][]problemKey{}
		t.scans = map[string]*Problem{}
	}
	isAttempt := slices.Contains(scanCauses, d.Cause) && !flow.carried
	scan := t.scans[string(flow.address(record.Client))]
	if isAttempt && scan != nil {
		scan.count(flow, d)
		return
	}

	key := problemKey{cause: d.Cause, server: string(flow.address(record.Server)), port: flow.serverPort()}
	known := t.problems[key]
	// Attempts may fill only half of the room, so that a flood of them cannot hide other faults.
	isFull := len(t.problems)+len(t.scans) >= MaxProblems || isAttempt && t.ofAttempts >= MaxProblems/2
	switch {
	case known != nil:
		known.count(flow, d)
	case isFull:
		t.dropped++
	default:
		t.problems[key] = newProblem(flow, d)
		if isAttempt {
			t.noteAttempt(string(flow.address(record.Client)), key)
		}
	}
}

// noteAttempt joins a client's problems into one when it alone has met too many.
func (t *problemTable) noteAttempt(client string, key problemKey) {
	t.ofAttempts++
	isShared := func(key problemKey) bool { return len(t.problems[key].Clients) > 1 }
	keys := append(slices.DeleteFunc(t.attempts[client], isShared), key)
	if len(keys) < scanServers {
		t.attempts[client] = keys
		return
	}
	scan := t.problems[keys[0]]
	scan.scan = true
	for _, key := range keys[1:] {
		scan.absorb(t.problems[key])
	}
	for _, key := range keys {
		delete(t.problems, key)
	}
	delete(t.attempts, client)
	t.scans[client] = scan
	t.ofAttempts -= len(keys) - 1
}

func (t *problemTable) list() []*Problem {
	problems := slices.Collect(maps.Values(t.problems))
	for client, p := range t.scans {
		p.Server = string(p.proof.address(record.Server))
		p.Port = p.proof.serverPort()
		p.Suspect = record.NoSuspect
		p.Text = fmt.Sprintf("%s failed to connect to %d or more servers: it scans, or a part of the network is out of its reach. The first was %s. %s",
			client, scanServers, p.Server, p.Text)
		p.Advice = "If it is no scanner, check its own link and the routers that these servers share."
		problems = append(problems, p)
	}
	return problems
}
