package exchange

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// AnyService stands for the service of an answer that does not name one, or of a request that is cut short before it.
const AnyService = -1

// Key is what a request and its answer have in common.
type Key struct {
	Protocol *Protocol
	ID       uint32
	Channel  uint16
	// Space tells apart kinds of request that are numbered independently.
	Space uint8
}

// Request is a request that waits, or has just been answered. A pointer to one
// is valid only until the next call of AddRequest on any flow.
type Request struct {
	Service int
	// Subject is a copy of the octets that say what the request is about, or of their start.
	Subject []byte
	Asked   proto.Event
	// Time is that of its frame, for printing.
	Time int64
	From record.Side
	// SubjectCut is set if there was no room for the whole subject.
	SubjectCut bool
	// Outstanding is how many requests of its side and key space waited when it was sent, itself included.
	Outstanding uint8
	// ReusesID is set if a different request with the same key still waited, and was not overdue.
	ReusesID bool
	// Ambiguous is set if that request was of the same service too, so that an answer may be to either.
	Ambiguous bool

	// optional is set if no answer is owed, or if the capture may have missed it.
	optional bool
	// management is set for a set-up or a release.
	management bool
	// peerCaptured is set if a PDU of the other side had been seen before it.
	peerCaptured bool
	// charge is how much it has taken from the budget.
	charge int32
	key    Key
	next   *Request
}

// MayGoUnanswered says that no answer is owed.
func (r *Request) MayGoUnanswered() { r.optional = true }

// AnswerExpected reports whether the capture would hold the answer, had there been one.
func (r *Request) AnswerExpected(flow *proto.Flow) bool {
	return !r.optional && flow.PDUs[r.From.Peer()] > 0
}

// Describe adds the fields of an answer to the open layer. r may be nil.
func (r *Request) Describe(out *proto.Out) {
	if r != nil && out.Flow.Ends != nil {
		out.Number64(r.key.Protocol.requestFrame, r.Asked.Frame, nil)
		out.Duration(r.key.Protocol.responseTime, r.waited(out.Now()))
	}
}

func (r *Request) waited(now proto.Event) int64 { return max(now.Time-r.Asked.Time, 0) }

// sharesNumbering reports whether the request draws its ID from the same supply as one with that key.
func (r *Request) sharesNumbering(key Key, from record.Side) bool {
	key.ID = r.key.ID
	return r.key == key && r.From == from
}

func (r *Request) name() string {
	if r.key.Protocol.hooks.Name == nil {
		return "request"
	}
	return r.key.Protocol.hooks.Name(r)
}

// exchange returns the request as a fact, with its name.
func (r *Request) exchange() proto.Exchange {
	return proto.Exchange{By: r.From, Asked: r.Asked, Name: r.name()}
}
