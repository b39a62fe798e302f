package exchange

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// Pack packs or unpacks the log.
func (l *Log) Pack(c *pack.Codec) {
	l.packWaiting(c)
	pack.Uint(c, &l.requests)
	l.latest.pack(c)
	if pack.Optional(c, &l.work) {
		l.work.Pack(c)
		l.work.slowest.pack(c)
		pack.Uint(c, &l.work.slowestBy)
	}
	if pack.Optional(c, &l.rare) {
		l.rare.pack(c)
	}
	pack.Span(c, &l.setupWait)
	pack.Uint(c, &l.management)
	c.Bool(&l.hasSetupWait)
	pack.Uint(c, &l.latestBy)
	c.Bools(&l.answerCameFirst)
}

// packWaiting packs a flow's only request. The budget has paid for any more, so they stay as they are.
func (l *Log) packWaiting(c *pack.Codec) {
	paid := l.waiting != nil && (l.waiting.next != nil || l.waiting.charge > 0)
	switch {
	case c.Has(paid):
		pack.Keep(c, &l.waiting)
	case pack.Optional(c, &l.waiting):
		l.waiting.pack(c)
	}
}

func (r *Request) pack(c *pack.Codec) {
	pack.Int(c, &r.Service)
	size := c.Length(len(r.Subject))
	if c.Unpacking() {
		r.Subject = make([]byte, size, 1<<roomBits(size)) // as the pool wants it
	}
	c.Octets(r.Subject)
	r.Asked.Pack(c)
	c.Time(&r.Time)
	pack.Uint(c, &r.From)
	c.Bool(&r.SubjectCut)
	pack.Uint(c, &r.Outstanding)
	c.Bool(&r.ReusesID)
	c.Bool(&r.Ambiguous)
	c.Bool(&r.optional)
	c.Bool(&r.management)
	c.Bool(&r.peerCaptured)

	pack.Common(c, &r.key.Protocol)
	pack.Uint(c, &r.key.ID)
	pack.Uint(c, &r.key.Channel)
	pack.Uint(c, &r.key.Space)
}

func (a *answered) pack(c *pack.Codec) {
	a.asked.Pack(c)
	a.answered.Pack(c)
}

func (r *rareCounts) pack(c *pack.Codec) {
	pack.Uint(c, &r.errors)
	pack.Uint(c, &r.failed)
	pack.Uint(c, &r.turnedDown)
	for i := range pack.Slice(c, &r.failures) {
		packFailure(c, &r.failures[i])
	}
	pack.Uint(c, &r.unanswered)
	pack.Uint(c, &r.skipped)
	pack.Uint(c, &r.evicted)
	pack.Uint(c, &r.changes)
	pack.Uint(c, &r.unsolicited)
	packExchange(c, &r.stall.first)
	pack.Int(c, &r.stall.count)
	pack.Int(c, &r.stall.overdue)
	c.String(&r.slowestName)
	r.managementTimes.Pack(c)
}

func packFailure(c *pack.Codec, f *proto.Failure) {
	pack.Int(c, &f.Service)
	pack.Int(c, &f.Code)
	c.String(&f.Request)
	c.String(&f.Reason)
	c.Bool(&f.OtherObjects)
	pack.Uint(c, &f.Count)
	packExchange(c, &f.First)
	packExchange(c, &f.Last)
}

func packExchange(c *pack.Codec, e *proto.Exchange) {
	pack.Uint(c, &e.By)
	e.Asked.Pack(c)
	e.Answered.Pack(c)
	c.String(&e.Name)
}
