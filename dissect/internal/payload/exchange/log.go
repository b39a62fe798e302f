// Package exchange pairs answers with requests, and keeps what one flow's
// requests add up to: counts, response times and failures.
package exchange

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

const (
	// MaxPending is how many requests may wait in one flow; one more evicts the oldest.
	MaxPending = 64
	// freeSubject is how much of its subject a flow's only request keeps, whatever the budget has left.
	freeSubject = 256
)

// Log follows the requests of one flow. The zero value is empty. An idle connection holds one, so it is kept small.
type Log struct {
	waiting  *Request // a list, the oldest first
	requests uint64
	// latest is the last request to be answered, set-ups and releases aside.
	latest answered
	// work and rare are nil until they are needed.
	work *workTimes
	rare *rareCounts
	// setupWait is how long the first set-up waited for its answer, if hasSetupWait.
	setupWait int64
	// management counts the set-ups and releases among the requests.
	management   uint32
	hasSetupWait bool
	latestBy     record.Side
	// answerCameFirst is set for a side when an answer was captured before its request.
	answerCameFirst [2]bool
}

// AddRequest notes a request in the current PDU, with a copy of subject.
func (l *Log) AddRequest(out *proto.Out, key Key, service int, subject []byte) *Request {
	l.requests++
	if out.Ahead {
		l.StopExpectingAnswers(out.From)
	}
	var earlier overlap
	if l.waiting != nil {
		earlier = l.makeWayFor(out, key, service, subject)
	}
	kept, charge := l.reserve(out, len(subject))

	r := poolOf(out.Flow.Memory).get(subject[:kept])
	r.Service = service
	r.Asked = out.Now()
	r.Time = out.Time
	r.From = out.From
	r.SubjectCut = kept < len(subject)
	r.Outstanding = earlier.outstanding + 1
	r.ReusesID = earlier.sameID
	r.Ambiguous = earlier.sameService
	r.optional = l.answerCameFirst[out.From]
	r.peerCaptured = out.Flow.PDUs[out.From.Peer()] > 0
	r.charge = int32(charge)
	r.key = key

	last := &l.waiting
	for *last != nil {
		last = &(*last).next
	}
	*last = r
	return r
}

// overlap is how a new request stands to those that wait.
type overlap struct {
	outstanding         uint8
	sameID, sameService bool
}

// makeWayFor drops the requests that a new one replaces or evicts. One of
// another service keeps its key, since its answer can still be told apart.
func (l *Log) makeWayFor(out *proto.Out, key Key, service int, subject []byte) overlap {
	var earlier overlap
	count := 0
	for link := &l.waiting; *link != nil; {
		r := *link
		related := r.sharesNumbering(key, out.From)
		inProgress := related && r.AnswerExpected(out.Flow) && !l.overdue(r, out.Now())
		if related && r.key.ID == key.ID {
			repeated := r.Service == service && bytes.HasPrefix(subject, r.Subject)
			if inProgress && !repeated {
				earlier.sameID = true
				earlier.sameService = earlier.sameService || r.Service == service
			}
			if !inProgress || r.Service == service {
				l.drop(out, link)
				continue
			}
		}
		if inProgress {
			earlier.outstanding++
		}
		count++
		link = &r.next
	}
	if count >= MaxPending {
		l.evictOldest(out)
	}
	return earlier
}

// reserve finds room for a request, and returns how much of its subject can be
// kept and what that has taken from the budget. Where room is short it cuts the
// subject, and then evicts the flow's own requests: no flow loses its only one.
func (l *Log) reserve(out *proto.Out, subjectSize int) (kept, charge int) {
	if l.waiting == nil && subjectSize <= freeSubject {
		return subjectSize, 0
	}
	budget := &out.Flow.Memory.Pending
	kept = min(subjectSize, MaxSubject)
	if budget.Take(costOf(kept)) {
		return kept, costOf(kept)
	}
	kept = min(kept, freeSubject)
	for l.waiting != nil {
		if budget.Take(costOf(kept)) {
			return kept, costOf(kept)
		}
		paid := l.waiting.charge > 0
		l.evictOldest(out)
		if !paid {
			break // the new request takes the place of the one that was free
		}
	}
	return kept, 0
}

// MarkManagement says that the request just added sets up or releases the
// connection, and so is none of its work.
func (l *Log) MarkManagement(r *Request) {
	l.management++
	r.management = true
}

// CountUnconfirmed counts a request that is owed no answer.
func (l *Log) CountUnconfirmed() { l.requests++ }

// CountUnsolicited counts a report or cyclic data.
func (l *Log) CountUnsolicited() { l.counts().unsolicited++ }

// MarkChange marks the current PDU as one that changes a device. Call it outside any layer.
func (l *Log) MarkChange(out *proto.Out) {
	l.counts().changes++
	out.Flag(changesDeviceField, true, nil)
}

// StopExpectingAnswers says that the waiting requests of a side may go without
// an answer, as when the capture has lost part of what its peer sent.
func (l *Log) StopExpectingAnswers(asker record.Side) {
	l.endStall()
	for r := l.waiting; r != nil; r = r.next {
		if r.From == asker {
			r.optional = true
		}
	}
}

// MatchAnswer returns the request that the current PDU answers, or nil.
func (l *Log) MatchAnswer(out *proto.Out, key Key, service int) *Request {
	asker := out.From.Peer()
	if out.Flow.Ends == nil {
		asker = out.From // pasted hex has no directions
	}
	for link := &l.waiting; *link != nil; link = &(*link).next {
		r := *link
		sameService := service == r.Service || service == AnyService || r.Service == AnyService
		if r.key == key && r.From == asker && sameService {
			l.answerCameFirst[asker] = false
			l.remove(out, link)
			l.countAnswer(out, r)
			return r
		}
	}
	if out.Ahead {
		l.answerCameFirst[asker] = true
	}
	return nil
}

// remove takes the request at link out of the list.
func (l *Log) remove(out *proto.Out, link **Request) {
	r := *link
	*link = r.next
	out.Flow.Memory.Pending.Return(int(r.charge))
	poolOf(out.Flow.Memory).put(r)
}
