// Package exchange pairs answers with requests, and keeps what one flow's
// requests add up to: counts, response times and the failure most worth telling.
package exchange

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Limits on what a Log holds.
const (
	// MaxPending is how many requests may wait; one more displaces the oldest.
	MaxPending = 64
	// MaxSubject is how much of one request is kept for its answer to repeat.
	MaxSubject = 1 << 10
	// maxLong is how many waiting requests may keep more than shortSubject octets.
	maxLong      = 16
	shortSubject = 64
)

// A request is overdue once it has waited minPatience, and patienceFactor
// times as long as the slowest answer of its flow took.
const (
	minPatience    = int64(time.Second)
	patienceFactor = 4
)

// AnyService stands for the service of an answer that does not name one.
const AnyService = -1

// Key is what a request and its answer have in common.
type Key struct {
	Protocol *Protocol
	ID       uint32
	Channel  uint16
	// Space tells apart kinds of request that are numbered independently.
	Space uint8
}

// Request is a request that waits, or has just been answered.
type Request struct {
	Service int
	// Subject is a copy of the octets that say what the request is about, or of their start.
	Subject []byte

	own   []byte // the slot's buffer for a short Subject
	key   Key
	time  int64
	frame uint64
	from  record.Side
	// excused is set if no answer is owed, or if the capture may have missed it.
	excused bool
}

// Log follows the requests of one flow. The zero value is empty.
type Log struct {
	pending []Request // oldest first; the slots past its length keep their buffers
	long    int       // how many have a shared buffer
	// overtaken is set for a side when an answer was captured before its request.
	overtaken [2]bool

	requests, errors, unanswered, changes uint64
	firstUnanswered                       uint64 // a frame number
	times                                 times
	chief                                 trouble
}

// AddRequest notes a request in the current PDU.
func (l *Log) AddRequest(out *proto.Out, key Key, service int, subject []byte) *Request {
	l.requests++
	if out.Ahead {
		l.StopExpectingAnswers(out.From)
	}
	if i := l.find(key, out.From); i >= 0 {
		l.abandon(out, i)
	} else if len(l.pending) == MaxPending {
		l.abandon(out, 0)
	}
	if len(l.pending) == cap(l.pending) {
		l.pending = append(l.pending, Request{})
	} else {
		l.pending = l.pending[:len(l.pending)+1]
	}
	r := &l.pending[len(l.pending)-1]
	r.Service, r.key, r.time, r.frame, r.from = service, key, out.Time, out.Frame, out.From
	r.excused = l.overtaken[out.From]
	l.keep(r, subject, &out.Flow.Memory.Requests)
	return r
}

// keep copies as much of subject as the limits allow.
func (l *Log) keep(r *Request, subject []byte, shared *proto.Buffers) {
	if r.Subject = r.own; len(subject) > shortSubject && l.long < maxLong {
		if r.Subject = shared.Get(); r.Subject == nil {
			r.Subject = make([]byte, MaxSubject)
		}
		l.long++
	} else if r.own == nil {
		r.own = make([]byte, shortSubject)
		r.Subject = r.own
	}
	r.Subject = r.Subject[:copy(r.Subject[:cap(r.Subject)], subject)]
}

// CountUnconfirmed counts a request that is owed no answer.
func (l *Log) CountUnconfirmed() { l.requests++ }

// Excuse says that the request may go without an answer.
func (r *Request) MayGoUnanswered() { r.excused = true }

// Excuse says that the waiting requests of a side may go without an answer,
// as when the capture has lost part of what its peer sent.
func (l *Log) StopExpectingAnswers(from record.Side) {
	for i := range l.pending {
		if l.pending[i].from == from {
			l.pending[i].excused = true
		}
	}
}

// MatchAnswer returns the request that the current PDU answers, or nil. It is valid until the next Ask or PDU.
func (l *Log) MatchAnswer(out *proto.Out, key Key, service int) *Request {
	asker := out.From.Peer()
	if out.Flow.Ends == nil {
		asker = out.From // pasted hex has no directions
	}
	i := l.find(key, asker)
	if i < 0 || service != AnyService && service != l.pending[i].Service {
		l.overtaken[asker] = l.overtaken[asker] || out.Ahead
		return nil
	}
	l.overtaken[asker] = false
	r := l.remove(out, i)
	if out.Flow.Ends != nil {
		l.times.add(max(out.Time-r.time, 0))
	}
	return r
}

// MarkChange marks the current PDU as one that changes a device. Call it outside any layer.
func (l *Log) MarkChange(out *proto.Out) {
	l.changes++
	out.Flag(changesDeviceField, true, nil)
}

func (l *Log) find(key Key, from record.Side) int {
	for i := range l.pending {
		if r := &l.pending[i]; r.key.ID == key.ID && r.key == key && r.from == from {
			return i
		}
	}
	return -1
}

// remove moves a request to the first free slot, and returns it there.
func (l *Log) remove(out *proto.Out, i int) *Request {
	last := len(l.pending) - 1
	if i < last {
		r := l.pending[i]
		copy(l.pending[i:], l.pending[i+1:])
		l.pending[last] = r
	}
	r := &l.pending[last]
	l.pending = l.pending[:last]
	if cap(r.Subject) > shortSubject {
		out.Flow.Memory.Requests.Retire(r.Subject)
		l.long--
	}
	return r
}

// abandon drops a request whose number or slot is needed.
func (l *Log) abandon(out *proto.Out, i int) {
	if r := l.remove(out, i); r.owed(out.Flow) && l.overdue(r, out.Time) {
		l.countUnanswered(r)
		out.Report(r.key.Protocol.unanswered, "the request in frame %d got no answer in %v", r.frame, waited(r, out.Time))
	}
}

// owed reports whether the capture would hold the answer, had there been one.
func (r *Request) owed(flow *proto.Flow) bool {
	return !r.excused && flow.PDUs[r.from.Peer()] > 0
}

func (l *Log) overdue(r *Request, now int64) bool {
	wait := now - r.time
	return wait >= minPatience && wait/patienceFactor >= l.times.longest
}

func waited(r *Request, now int64) time.Duration {
	return time.Duration(max(now-r.time, 0)).Round(time.Millisecond)
}

func (l *Log) countUnanswered(r *Request) {
	if l.unanswered == 0 {
		l.firstUnanswered = r.frame
	}
	l.unanswered++
}

// End settles the requests that still wait, with one finding for them all.
func (l *Log) End(out *proto.Out, end proto.Ending) {
	var first *Request
	count := 0
	for i := range l.pending {
		if r := &l.pending[i]; r.owed(out.Flow) && (end.Closed || l.overdue(r, out.Time)) {
			l.countUnanswered(r)
			if count++; first == nil {
				first = r
			}
		}
	}
	if first != nil {
		l.reportLeft(out, first, count)
	}
	l.pending, l.long = nil, 0
}

func (l *Log) reportLeft(out *proto.Out, first *Request, count int) {
	rule, severity := first.key.Protocol.unanswered, record.Warning
	if !l.overdue(first, out.Time) {
		severity = record.Note // the connection was closed before an answer was due
	}
	from := out.From
	out.From = first.from
	if wait := waited(first, out.Time); count == 1 {
		out.ReportAs(severity, rule, "the request in frame %d had got no answer when the flow ended, %v later", first.frame, wait)
	} else {
		out.ReportAs(severity, rule, "%d requests had got no answer when the flow ended; the first, in frame %d, had waited %v",
			count, first.frame, wait)
	}
	out.From = from
}
