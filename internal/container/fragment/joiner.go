// Package fragment joins the fragments of IPv4, IPv6 and CLNP datagrams.
package fragment

import (
	"cmp"
	"time"

	"github.com/tpktdump/tpktdump/internal/container/aging"
)

// The limits of one datagram. Past them it is given up.
const (
	MaxPieces = 2048
	MaxSize   = 1 << 17 // octets; more than 16-bit lengths can describe
	// MaxAge is the capture time that may pass after its first piece (RFC 8200 §4.5).
	MaxAge = 60 * time.Second
)

// DefaultMemory is a Joiner's, in octets, unless it is given another amount.
const DefaultMemory = 1 << 20

// datagramOverhead is about what holding a datagram costs beside its pieces.
const datagramOverhead = 320

// Piece is one fragment.
type Piece struct {
	Offset  int
	Data    []byte // copied, not kept
	Missing int    // octets after Data that the capture did not keep
	Last    bool
	Time    int64 // nanoseconds
	Frame   uint64
}

func (p *Piece) capturedEnd() int { return p.Offset + len(p.Data) }

func (p *Piece) end() int { return p.capturedEnd() + p.Missing }

// Joiner collects pieces by key. The zero value is ready for use; it must not
// be copied afterwards.
type Joiner[K comparable] struct {
	// Memory is the most octets that all datagrams may take. Past it the oldest is given up.
	Memory int

	byKey     map[K]*entry[K]
	byAge     aging.Queue[*entry[K]]
	held      int
	missing   int
	abandoned uint64
}

type entry[K comparable] struct {
	key   K
	start int64
	place aging.Entry[*entry[K]]
	datagram
}

// Add takes a piece. If that completes its datagram, Add returns the datagram,
// which the caller may keep but not change, and the frames of the pieces used,
// in order of arrival. Otherwise whole is nil.
//
// Pieces may come in any order, repeat and overlap. One that contradicts those
// before it shows that the key is in use again, and starts a new datagram.
func (j *Joiner[K]) Add(key K, piece Piece) (whole []byte, frames []uint64) {
	if piece.Offset < 0 || piece.end() > MaxSize {
		j.abandoned++
		return nil, nil
	}
	e := j.entryFor(key, &piece)
	j.held -= e.memory
	e.add(piece)
	if e.complete() {
		whole, frames = e.join()
		j.missing = e.joined.Missing
	}
	j.held += e.memory
	if len(e.pieces) >= MaxPieces {
		j.remove(e)
	}
	j.evict(piece.Time)
	return whole, frames
}

// Missing counts the octets after the last datagram that Add returned which the
// capture did not keep: a datagram ends where the first of its pieces was cut.
func (j *Joiner[K]) Missing() int { return j.missing }

// Abandoned counts the datagrams that were given up or are still incomplete.
func (j *Joiner[K]) Abandoned() uint64 {
	count := j.abandoned
	for e := range j.byAge.All {
		if e.joined == nil {
			count++
		}
	}
	return count
}

func (j *Joiner[K]) entryFor(key K, piece *Piece) *entry[K] {
	if e, ok := j.byKey[key]; ok {
		if !e.expired(piece.Time) && e.accepts(piece) {
			return e
		}
		j.remove(e)
	}
	if j.byKey == nil {
		j.byKey = make(map[K]*entry[K])
	}
	e := &entry[K]{key: key, start: piece.Time}
	e.place.Item = e
	j.byKey[key] = e
	j.byAge.Touch(&e.place, piece.Time)
	j.held += datagramOverhead
	return e
}

// expired looks both ways, because a capture's clock can be set back.
func (e *entry[K]) expired(now int64) bool { return time.Duration(now-e.start).Abs() > MaxAge }

func (j *Joiner[K]) evict(now int64) {
	for oldest := range j.byAge.All {
		if j.held <= cmp.Or(j.Memory, DefaultMemory) && !oldest.expired(now) {
			return
		}
		j.remove(oldest)
	}
}

func (j *Joiner[K]) remove(e *entry[K]) {
	if e.joined == nil {
		j.abandoned++
	}
	j.held -= e.memory + datagramOverhead
	e.place.Remove()
	delete(j.byKey, e.key)
}
