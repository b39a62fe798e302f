// Package fragment joins the fragments of IPv4, IPv6 and CLNP datagrams.
package fragment

import (
	"container/list"
	"time"
)

// The limits of one Joiner. Past MaxDatagrams or MaxMemory the oldest datagram
// is given up; past the others, the datagram concerned.
const (
	MaxDatagrams = 8192
	MaxMemory    = 16 << 20 // octets, in all datagrams
	MaxPieces    = 2048     // of one datagram
	MaxSize      = 1 << 17  // octets of one datagram; more than 16-bit lengths can describe
	// MaxAge is the capture time that may pass after a datagram's first piece (RFC 8200 §4.5).
	MaxAge = 60 * time.Second
)

// Piece is one fragment.
type Piece struct {
	Offset  int
	Data    []byte // copied, not kept
	Missing int    // octets after Data that the capture did not keep
	Last    bool
	Time    int64 // nanoseconds
	Frame   uint64
}

func (p *Piece) end() int { return p.Offset + len(p.Data) + p.Missing }

// Joiner collects pieces by key. The zero value is ready for use; it must not
// be copied afterwards.
type Joiner[K comparable] struct {
	byKey     map[K]*list.Element
	byAge     list.List // of *entry[K], oldest first
	memory    int
	missing   int
	abandoned uint64
}

type entry[K comparable] struct {
	key   K
	start int64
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
	j.memory -= e.memory
	e.add(piece)
	if e.complete() {
		whole, frames = e.join()
		j.missing = e.joined.Missing
	}
	j.memory += e.memory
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
func (j *Joiner[K]) Abandoned() uint64 { return j.abandoned + j.incomplete() }

func (j *Joiner[K]) incomplete() (count uint64) {
	for element := j.byAge.Front(); element != nil; element = element.Next() {
		if element.Value.(*entry[K]).joined == nil {
			count++
		}
	}
	return count
}

func (j *Joiner[K]) entryFor(key K, piece *Piece) *entry[K] {
	if element := j.byKey[key]; element != nil {
		e := element.Value.(*entry[K])
		if !e.expired(piece.Time) && e.accepts(piece) {
			return e
		}
		j.remove(e)
	}
	if j.byKey == nil {
		j.byKey = make(map[K]*list.Element)
	}
	e := &entry[K]{key: key, start: piece.Time}
	j.byKey[key] = j.byAge.PushBack(e)
	return e
}

// expired looks both ways, because a capture's clock can be set back.
func (e *entry[K]) expired(now int64) bool { return time.Duration(now-e.start).Abs() > MaxAge }

func (j *Joiner[K]) evict(now int64) {
	for j.byAge.Len() > 0 {
		oldest := j.byAge.Front().Value.(*entry[K])
		if j.byAge.Len() <= MaxDatagrams && j.memory <= MaxMemory && !oldest.expired(now) {
			return
		}
		j.remove(oldest)
	}
}

func (j *Joiner[K]) remove(e *entry[K]) {
	if e.joined == nil {
		j.abandoned++
	}
	j.memory -= e.memory
	j.byAge.Remove(j.byKey[e.key])
	delete(j.byKey, e.key)
}
