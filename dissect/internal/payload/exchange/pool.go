package exchange

import (
	"math/bits"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// Room for subjects comes in powers of two, from minRoom up to MaxSubject.
const (
	minRoomBits = 5
	maxRoomBits = 16
	minRoom     = 1 << minRoomBits

	// MaxSubject is how much of one request is kept for its answer to repeat.
	MaxSubject = 1 << maxRoomBits
)

const (
	// requestSize is about what a Request takes, its subject aside.
	requestSize = 96
	// maxPooled is the most octets that a pool keeps.
	maxPooled = 256 << 10
)

// pool keeps the requests of one analyzer that are not in use, so that a busy
// flow allocates none and an idle flow holds none.
type pool struct {
	free [maxRoomBits + 1]*Request // lists, by the bits of their room
	size int
	// text is a buffer in which findings are worded.
	text    []byte
	overdue overdueText
}

func poolOf(budget *proto.Budget) *pool {
	spare, ok := budget.SpareRequests.(*pool)
	if !ok {
		spare = new(pool)
		budget.SpareRequests = spare
	}
	return spare
}

// Size implements proto.Pool.
func (p *pool) Size() int { return p.size }

func roomBits(subjectSize int) int { return bits.Len(uint(max(subjectSize, minRoom) - 1)) }

// costOf returns the memory that a request takes with a subject of that size.
func costOf(subjectSize int) int { return requestSize + 1<<roomBits(subjectSize) }

// get returns a blank request that holds a copy of subject.
func (p *pool) get(subject []byte) *Request {
	class := roomBits(len(subject))
	r := p.free[class]
	if r == nil {
		return &Request{Subject: append(make([]byte, 0, 1<<class), subject...)}
	}
	p.free[class] = r.next
	p.size -= costOf(len(subject))
	*r = Request{Subject: append(r.Subject[:0], subject...)}
	return r
}

// put takes a request back. Its content stays as it is until the next get.
func (p *pool) put(r *Request) {
	room := cap(r.Subject)
	if p.size+costOf(room) > maxPooled {
		return
	}
	class := roomBits(room)
	r.next = p.free[class]
	p.free[class] = r
	p.size += costOf(room)
}
