// Package model works out what the views list: the flows, PDUs and findings
// that a filter selects, in their order. It knows nothing of the screen.
package model

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// Filter is a display filter. Match must be safe for concurrent use.
type Filter struct {
	Text  string
	Match func(*record.Record) bool
}

// Query says what to list. A nil Filter selects all.
type Query struct {
	Filter *Filter
	Order  Order
}

// Result is the answer to a Query. It never changes.
type Result struct {
	Query Query
	// Status is the store's when the work began.
	Status store.Status
	// Scanned is the first record not looked at; it is below Status.End while the filter is at work.
	Scanned store.ID
	Took    time.Duration

	// Flows are those with a matching record of any kind; Troubled counts the ones that went wrong.
	Flows    []*store.Flow
	Troubled int
	// Records are the matching PDUs, the findings about them, and the matching findings.
	Records []store.ID
	// Groups has the findings among the Records, worst first.
	Groups []Group
}

// Complete reports whether all records were looked at.
func (r *Result) Complete() bool { return r.Scanned == r.Status.End }

// Findings counts the findings among the Records.
func (r *Result) Findings() int {
	count := 0
	for _, group := range r.Groups {
		count += len(group.Findings)
	}
	return count
}

// Selector answers queries in a goroutine of its own, so that keys never wait for it.
type Selector struct {
	store  *store.Store
	wake   chan struct{}
	ready  chan struct{}
	asked  atomic.Pointer[request]
	latest atomic.Pointer[Result]
}

type request struct {
	Query
	answered chan struct{}
	answer   func() // closes answered, once
}

// NewSelector returns a Selector whose first Result is empty.
func NewSelector(records *store.Store) *Selector {
	s := &Selector{store: records, wake: make(chan struct{}, 1), ready: make(chan struct{}, 1)}
	s.latest.Store(&Result{})
	s.Ask(Query{})
	return s
}

// Ask drops the work under way for a new query. The channel is closed once that has a complete Result.
func (s *Selector) Ask(query Query) <-chan struct{} {
	answered := make(chan struct{})
	s.asked.Store(&request{query, answered, sync.OnceFunc(func() { close(answered) })})
	s.Refresh()
	return answered
}

// Refresh asks for a Result that includes what the store has gained.
func (s *Selector) Refresh() { signal(s.wake) }

// Ready receives when there is a new Result.
func (s *Selector) Ready() <-chan struct{} { return s.ready }

// Latest returns the newest Result.
func (s *Selector) Latest() *Result { return s.latest.Load() }

func signal(channel chan struct{}) {
	select {
	case channel <- struct{}{}:
	default:
	}
}

// Run answers queries until ctx ends.
func (s *Selector) Run(ctx context.Context) {
	reader := s.store.NewReader()
	selected := newSelection(s.store, reader, nil)
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.wake:
		}
		asked := s.asked.Load()
		if asked.Filter != selected.filter {
			selected = newSelection(s.store, reader, asked.Filter)
		}
		result := selected.advance(asked.Order, func() bool { return s.asked.Load() != asked || ctx.Err() != nil })
		if result == nil {
			continue
		}
		s.latest.Store(result)
		signal(s.ready)
		if result.Complete() {
			asked.answer()
		} else {
			s.Refresh()
		}
	}
}
