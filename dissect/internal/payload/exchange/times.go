package exchange

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// answered is a request that got its answer.
type answered struct{ asked, answered proto.Event }

func (a answered) wait() int64 { return max(a.answered.Time-a.asked.Time, 0) }

func (a answered) exchange(by record.Side) proto.Exchange {
	return proto.Exchange{By: by, Asked: a.asked, Answered: a.answered}
}

// workTimes sums up the answers to a flow's work, which is all but its set-ups and releases.
// A flow gets one with its second such answer: until then, Log.latest tells it all.
type workTimes struct {
	activity.Histogram
	slowest   answered
	slowestBy record.Side
}

func (w *workTimes) add(exchange answered, by record.Side) {
	if w.Count == 0 || exchange.wait() > w.Longest {
		w.slowest = exchange
		w.slowestBy = by
	}
	w.Add(exchange.wait())
}

func (l *Log) countAnswer(out *proto.Out, r *Request) {
	if out.Flow.Ends == nil {
		return // pasted hex has no times
	}
	exchange := answered{r.Asked, out.Now()}
	out.Answered(exchange.wait())
	switch {
	case r.management && !l.hasSetupWait:
		l.setupWait = exchange.wait()
		l.hasSetupWait = true
	case r.management:
		l.counts().managementTimes.Add(exchange.wait())
	default:
		l.endStall()
		isSlowest := exchange.wait() > l.longestWork()
		l.addWork(exchange, r.From)
		if exchange.wait() >= slowEnoughToName && isSlowest {
			l.counts().slowestName = r.name()
		}
	}
}

// slowEnoughToName keeps the many quick answers from costing a name each. No client's timeout is shorter.
const slowEnoughToName = int64(50 * time.Millisecond)

func (l *Log) addWork(exchange answered, by record.Side) {
	if l.work == nil && l.hasWorked() {
		l.work = new(workTimes)
		l.work.add(l.latest, l.latestBy)
	}
	if l.work != nil {
		l.work.add(exchange, by)
	}
	l.latest = exchange
	l.latestBy = by
}

func (l *Log) hasWorked() bool { return l.latest.answered.Happened() }

// longestWait returns the longest time that any answer took, or 0.
func (l *Log) longestWait() int64 {
	return max(l.setupWait, l.longestWork(), l.countsSoFar().managementTimes.Longest)
}

func (l *Log) longestWork() int64 {
	if l.work == nil {
		return l.latest.wait()
	}
	return l.work.Longest
}

// allTimes returns the times of all answers, those to set-ups and releases included.
func (l *Log) allTimes() activity.Histogram {
	var all activity.Histogram
	if l.work != nil {
		all.Merge(&l.work.Histogram)
	} else if l.hasWorked() {
		all.Add(l.latest.wait())
	}
	if l.hasSetupWait {
		all.Add(l.setupWait)
	}
	all.Merge(&l.countsSoFar().managementTimes)
	return all
}

// addTimes adds to the facts what the answers to the flow's work took.
func (l *Log) addTimes(facts *proto.Requests) {
	if !l.hasWorked() {
		return
	}
	facts.Latest = l.latest.exchange(l.latestBy)
	facts.Longest = l.longestWork()
	if l.work == nil {
		facts.Answered = 1
		facts.Slowest = facts.Latest
		facts.Median = l.latest.wait()
	} else {
		facts.Answered = l.work.Count
		facts.Slowest = l.work.slowest.exchange(l.work.slowestBy)
		facts.Median = l.work.Percentile(50)
	}
	facts.Slowest.Name = l.countsSoFar().slowestName
	if facts.Latest.Asked == facts.Slowest.Asked && facts.Latest.Answered == facts.Slowest.Answered {
		facts.Latest = facts.Slowest
	}
}
