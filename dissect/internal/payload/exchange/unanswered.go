package exchange

import (
	"fmt"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// A request is overdue once it has waited minPatience, and patienceFactor
// times as long as the slowest answer of its flow took.
const (
	minPatience    = int64(time.Second)
	patienceFactor = 4
)

func (l *Log) overdue(r *Request, now proto.Event) bool {
	wait := r.waited(now)
	return wait >= minPatience && wait/patienceFactor >= l.longestWait()
}

func roundedWait(r *Request, now proto.Event) time.Duration {
	return time.Duration(r.waited(now)).Round(time.Millisecond)
}

// drop gives up on the request at link, and reports it if it is overdue.
func (l *Log) drop(out *proto.Out, link **Request) {
	r := *link
	l.remove(out, link)
	expected := r.AnswerExpected(out.Flow)
	overdue := l.overdue(r, out.Now())
	if expected && !r.management {
		l.noteDropped(r, overdue)
	}
	if expected && overdue {
		l.counts().unanswered++
		text := &poolOf(out.Flow.Memory).overdue
		*text = overdueText{frame: r.Asked.Frame, wait: roundedWait(r, out.Now())}
		out.Report(r.key.Protocol.unanswered, "%v", text)
	}
	r.key.Protocol.dropped(out, r)
}

// overdueText words a finding only if it gets a record. Numbers given to Report would cost an allocation each in any case.
type overdueText struct {
	frame uint64
	wait  time.Duration
}

// Format implements fmt.Formatter.
func (t *overdueText) Format(w fmt.State, _ rune) {
	_, _ = fmt.Fprintf(w, "the request in frame %d got no answer in %v", t.frame, t.wait)
}

// stall is the requests that were dropped with no answer of any kind since they
// were sent. They are still owed one: a client that asks again and again under
// one number has waited since its first try.
type stall struct {
	first          proto.Exchange
	count, overdue int
}

func (l *Log) noteDropped(r *Request, overdue bool) {
	answeredSince := l.latest.answered.Frame > r.Asked.Frame
	if answeredSince {
		if overdue {
			l.counts().skipped++
		}
		return
	}
	stall := &l.counts().stall
	if stall.count == 0 {
		stall.first = proto.Exchange{By: r.From, Asked: r.Asked}
	}
	stall.count++
	if overdue {
		stall.overdue++
	}
	if overdue && stall.count == 1 {
		stall.first.Name = r.name() // a quick repeat is common with some drivers, and must not cost a name
	}
}

// endStall is called when the peer answers again, or may have.
func (l *Log) endStall() {
	if l.rare != nil {
		l.rare.skipped += uint64(l.rare.stall.overdue)
		l.rare.stall = stall{}
	}
}

// evictOldest drops a request for want of room. The first such request of a
// flow that might still have got its answer is reported, and all are counted.
func (l *Log) evictOldest(out *proto.Out) {
	r := l.waiting
	if r.AnswerExpected(out.Flow) && !l.overdue(r, out.Now()) {
		counts := l.counts()
		counts.evicted++
		if counts.evicted == 1 {
			out.Report(tooManyRequests, "there is no room to keep the request in frame %d, so its answer will not be paired", r.Asked.Frame)
		}
	}
	l.drop(out, &l.waiting)
}

// End settles the requests that still wait, with one finding for them all.
// They stay in the log, for the facts, but no longer count against the budget.
func (l *Log) End(out *proto.Out, end proto.Ending) {
	var first *Request
	var count uint64
	for r := l.waiting; r != nil; r = r.next {
		out.Flow.Memory.Pending.Return(int(r.charge))
		r.charge = 0
		r.key.Protocol.dropped(out, r)
		due := end.Closed || l.overdue(r, out.Now())
		if !due || !r.AnswerExpected(out.Flow) {
			continue
		}
		count++
		if first == nil {
			first = r
		}
	}
	if first != nil {
		l.counts().unanswered += count
		l.reportAtEnd(out, first, count)
	}
}

func (l *Log) reportAtEnd(out *proto.Out, first *Request, count uint64) {
	rule := first.key.Protocol.unanswered
	severity := record.Warning
	if !l.overdue(first, out.Now()) {
		severity = record.Note // the connection was closed before an answer was due
	}
	wait := roundedWait(first, out.Now())
	from := out.From
	out.From = first.From
	if count == 1 {
		out.ReportAs(severity, rule, "the request in frame %d had got no answer when the flow ended, %v later", first.Asked.Frame, wait)
	} else {
		out.ReportAs(severity, rule, "%d requests had got no answer when the flow ended; the first, in frame %d, had waited %v",
			count, first.Asked.Frame, wait)
	}
	out.From = from
}
