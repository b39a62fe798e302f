package tui

import (
	"context"
	"sync"
)

// jobs runs work beside the event loop.
type jobs struct {
	ctx     context.Context
	quit    context.CancelFunc
	screen  *terminal
	running sync.WaitGroup
	done    chan func()
}

// start runs work in a goroutine. The function that it returns, if any, runs in the event loop.
func (j *jobs) start(work func(context.Context) func()) {
	j.running.Go(func() {
		defer j.screen.restoreOnPanic()
		then := work(j.ctx)
		if then == nil {
			return
		}
		select {
		case j.done <- then:
		case <-j.ctx.Done():
		}
	})
}
