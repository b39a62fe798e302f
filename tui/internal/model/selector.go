package model

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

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
	answer func() // tells who asked, once
}

// NewSelector returns a Selector whose first Result is empty.
func NewSelector(records *store.Store) *Selector {
	s := &Selector{store: records, wake: make(chan struct{}, 1), ready: make(chan struct{}, 1)}
	s.latest.Store(&Result{Report: &report.Report{}})
	s.Ask(Query{})
	return s
}

// Ask drops the work under way for a new query. The channel is closed once that has a complete Result.
func (s *Selector) Ask(query Query) <-chan struct{} {
	answered := make(chan struct{})
	s.asked.Store(&request{Query: query, answer: sync.OnceFunc(func() { close(answered) })})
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
		result := selected.advance(asked.Query, interest{
			lostInQuery:  func() bool { return s.asked.Load() != asked || ctx.Err() != nil },
			lostInFilter: func() bool { return s.asked.Load().Filter != asked.Filter || ctx.Err() != nil },
		})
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
