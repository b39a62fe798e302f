// Package aging keeps items in the order of their last use, so that the idle
// and the oldest ones can be found without a search.
package aging

import "iter"

// Entry is an item's place in at most one Queue. Embed it in the item.
type Entry[T any] struct {
	Item       T
	prev, next *Entry[T]
	queue      *Queue[T]
	touched    int64
}

// Queue holds entries, the longest untouched first. The zero value is empty.
type Queue[T any] struct {
	first, last *Entry[T]
	length      int
}

// Touch moves an entry, from whichever queue it is in, to the end of q.
func (q *Queue[T]) Touch(e *Entry[T], now int64) {
	if e.queue != q || e.touched != now {
		q.push(e, now)
	}
}

func (q *Queue[T]) push(e *Entry[T], now int64) {
	e.Remove()
	e.queue = q
	e.touched = now
	e.prev = q.last
	if q.last == nil {
		q.first = e
	} else {
		q.last.next = e
	}
	q.last = e
	q.length++
}

// Remove takes the entry out of its queue, if it is in one.
func (e *Entry[T]) Remove() {
	q := e.queue
	if q == nil {
		return
	}
	if e.prev == nil {
		q.first = e.next
	} else {
		e.prev.next = e.next
	}
	if e.next == nil {
		q.last = e.prev
	} else {
		e.next.prev = e.prev
	}
	q.length--
	e.prev = nil
	e.next = nil
	e.queue = nil
}

// Len counts the entries.
func (q *Queue[T]) Len() int { return q.length }

// Oldest returns the item untouched for longest. The queue must not be empty.
func (q *Queue[T]) Oldest() T { return q.first.Item }

// IdleSince reports whether the oldest item was last touched at or before then.
func (q *Queue[T]) IdleSince(then int64) bool { return q.first != nil && q.first.touched <= then }

// OldestTouch returns when the oldest item was last touched. The queue must not be empty.
func (q *Queue[T]) OldestTouch() int64 { return q.first.touched }

// TouchedSince yields the items that were last touched at or after then, newest first.
func (q *Queue[T]) TouchedSince(then int64) iter.Seq[T] {
	return func(yield func(T) bool) {
		for e := q.last; e != nil && e.touched >= then; e = e.prev {
			if !yield(e.Item) {
				return
			}
		}
	}
}

// All yields the items, oldest first. The loop may remove the item it was given.
func (q *Queue[T]) All(yield func(T) bool) {
	for e := q.first; e != nil; {
		next := e.next
		if !yield(e.Item) {
			return
		}
		e = next
	}
}
