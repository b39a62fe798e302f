package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

const (
	// minLoop is how many connections in a row make a loop.
	minLoop = 10
	// A connection of a loop lasts at most shortConnection, and the next comes within longestPeriod.
	shortConnection = int64(10 * time.Second)
	longestPeriod   = int64(2 * time.Minute)
	// maxLoops is how many pairs are watched for one.
	maxLoops = 4096
)

type loopKey struct {
	client, server string
	port           uint16
}

// run is healthy, short connections, one after the other.
type run struct {
	first     *Flow
	count     uint64
	lastStart int64
	lastEnd   int64
	frames    []uint64
}

type loop struct {
	current, longest run
}

type loopTable struct {
	loops  map[loopKey]*loop
	misses int // new pairs that found the table full
	// dropped counts the connections for which there was no room.
	dropped uint64
}

// polledPayloads leaves out those in which each call, message or login is a connection by nature.
var polledPayloads = []string{"", "s7", "s7plus", "mms"}

func isShortPoll(flow *Flow) bool {
	polled := flow.protocol == "cotp" && slices.Contains(polledPayloads, flow.payload)
	short := flow.opened && flow.ended && flow.end-flow.start <= shortConnection
	return polled && short && flow.health == record.Healthy
}

func (t *loopTable) add(flow *Flow) {
	if !isShortPoll(flow) {
		return
	}
	key := loopKey{client: string(flow.address(record.Client)), server: string(flow.address(record.Server)), port: flow.serverPort()}
	l := t.loops[key]
	if l == nil {
		t.makeRoom(flow.start)
		if len(t.loops) >= maxLoops {
			t.dropped++
			return
		}
		l = new(loop)
		t.loops[key] = l
	}
	l.add(flow)
}

// makeRoom forgets the pairs that have stopped short of a loop.
func (t *loopTable) makeRoom(now int64) {
	const sweepEvery = 256
	if t.loops == nil {
		t.loops = map[loopKey]*loop{}
	}
	if len(t.loops) < maxLoops {
		return
	}
	t.misses++
	if t.misses%sweepEvery != 1 {
		return
	}
	for key, l := range t.loops {
		stopped := l.current.count == 1 || now-l.current.lastStart > longestPeriod
		if stopped && l.longest.count < minLoop {
			delete(t.loops, key)
		}
	}
}

func (l *loop) add(flow *Flow) {
	r := &l.current
	if r.count > 0 && flow.start < r.lastStart+(r.lastEnd-r.lastStart)/2 {
		return // it runs beside the last one
	}
	if r.count == 0 || flow.start-r.lastStart > longestPeriod {
		*r = run{first: flow.asProof()}
	}
	r.count++
	r.lastStart = flow.start
	r.lastEnd = flow.end
	if len(r.frames) < cause.MaxFrames {
		r.frames = append(r.frames, flow.number())
	}
	if r.count > l.longest.count {
		l.longest = *r
	}
}

// problems returns one for each server at which some client loops.
func (t *loopTable) problems() []*Problem {
	var loops []*Problem
	for _, l := range t.loops {
		if l.longest.count >= minLoop {
			loops = append(loops, l.longest.problem())
		}
	}
	slices.SortFunc(loops, compareProblems)
	var problems []*Problem
	atServer := map[problemKey]*Problem{}
	for _, p := range loops {
		key := problemKey{server: p.Server, port: p.Port}
		first := atServer[key]
		if first != nil {
			first.absorb(p)
		} else {
			atServer[key] = p
			problems = append(problems, p)
		}
	}
	return problems
}

func (r *run) problem() *Problem {
	client := r.first.address(record.Client)
	period := (r.lastStart - r.first.start) / int64(r.count-1)
	p := newProblem(r.first, &record.Diagnosis{
		Cause:   cause.PeerReconnects,
		Health:  record.Degraded,
		Suspect: record.SuspectClient,
		Text: fmt.Sprintf("%s opened %d short connections in a row, one every %s. Each worked, but each costs the server a set-up and ties up one of its few connections.",
			client, r.count, cause.Span(period)),
		Advice: cause.PeerReconnects.Advice,
		Frames: r.frames,
	})
	p.Flows = r.count
	p.End = r.lastEnd
	return p
}
