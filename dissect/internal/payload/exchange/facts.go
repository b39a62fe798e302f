package exchange

import (
	"iter"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// rareCounts holds what most flows never need.
type rareCounts struct {
	// errors counts all answers that were a no, and failed those that are neither routine nor of a set-up.
	errors, failed uint64
	// turnedDown counts the paired answers that carried out nothing.
	turnedDown uint64
	failures   []proto.Failure

	unanswered uint64
	// skipped counts the unanswered requests that were dropped before the end.
	skipped, evicted     uint64
	changes, unsolicited uint64
	stall                stall
	// slowestName is that of the request whose answer took longest, if that was slow.
	slowestName string
	// managementTimes is of the answers to releases, and to set-ups after the first.
	managementTimes activity.Histogram
}

// noCounts stands in for a flow that has none. It is only read.
var noCounts rareCounts

func (l *Log) counts() *rareCounts {
	if l.rare == nil {
		l.rare = new(rareCounts)
	}
	return l.rare
}

// countsSoFar is counts for a reader: it allocates nothing.
func (l *Log) countsSoFar() *rareCounts {
	if l.rare == nil {
		return &noCounts
	}
	return l.rare
}

// Waiting yields the requests whose answers are due and would have been captured,
// the oldest first. It leaves out set-ups and releases.
func (l *Log) Waiting() iter.Seq[*Request] {
	return func(yield func(*Request) bool) {
		for r := l.waiting; r != nil; r = r.next {
			if !r.optional && !r.management && !yield(r) {
				return
			}
		}
	}
}

// Facts sums up the requests for the diagnosis.
func (l *Log) Facts() proto.Requests {
	counts := l.countsSoFar()
	facts := proto.Requests{
		Count:       l.requests - uint64(l.management),
		Failed:      counts.failed,
		Failures:    counts.failures,
		Skipped:     counts.skipped,
		Unsolicited: counts.unsolicited,
	}
	l.addTimes(&facts)
	facts.Worked = facts.Answered - min(counts.turnedDown, facts.Answered)
	l.addWaiting(&facts)
	return facts
}

func (l *Log) addWaiting(facts *proto.Requests) {
	var oldest, newest *Request
	for r := range l.Waiting() {
		peerWasSeen := r.peerCaptured || l.hasSetupWait || l.hasWorked()
		if !peerWasSeen {
			continue
		}
		laterOneAnswered := l.latestBy == r.From && l.latest.asked.Frame > r.Asked.Frame
		if laterOneAnswered && l.overdue(r, l.latest.answered) {
			facts.Skipped++
			continue
		}
		facts.Waiting++
		newest = r
		if oldest == nil {
			oldest = r
		}
	}
	if oldest == nil {
		return
	}
	facts.Oldest = oldest.exchange()
	facts.Newest = newest.exchange()
	stall := &l.countsSoFar().stall
	if stall.count > 0 && stall.first.By == oldest.From && stall.first.Asked.Frame < oldest.Asked.Frame {
		facts.Waiting += stall.count
		facts.Oldest = stall.first
	}
}
