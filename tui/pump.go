package tui

import (
	"context"
	"math"
	"time"

	"github.com/rivo/tview"
)

// While the input is read, it is looked at first after firstLook, and then less often, down to every lookEvery.
const (
	firstLook = 10 * time.Millisecond
	lookEvery = 125 * time.Millisecond
	// restFactor times as long as the selector worked, it rests, so that the reader keeps a core.
	restFactor = 3
)

// reading is the state of the input.
type reading struct {
	Progress
	// rate is the frames in the last whole second.
	rate uint64
}

// pump brings news from other goroutines to the event loop, until ctx ends.
// It draws only when something has changed, and once the input is read it has no timer.
func (a *app) pump(ctx context.Context, loop *tview.Application) {
	watch := watcher{app: a, counted: time.Now()}
	interval := firstLook
	look := time.After(interval)
	for {
		select {
		case <-ctx.Done():
			return
		case then := <-a.jobs.done:
			loop.QueueUpdateDraw(then)
		case <-a.selector.Ready():
			loop.QueueUpdateDraw(a.refresh)
		case now := <-look:
			if a.ended.Load() {
				continue // and the timer is not set again
			}
			if watch.look(now) {
				loop.QueueUpdateDraw(func() { a.reading = watch.seen })
			}
			interval = min(2*interval, lookEvery)
			look = time.After(interval)
		}
	}
}

// watcher notices what the reader has done.
type watcher struct {
	app       *app
	seen      reading
	refreshed time.Time
	counted   time.Time // when the frames were last counted for the rate
	frames    uint64    // that count
}

// look has the selector take in new records, and reports whether the status line changes.
func (w *watcher) look(now time.Time) bool {
	latest := w.app.selector.Latest()
	hasNews := w.app.store.Status().Changes != latest.Status.Changes
	hasRested := now.Sub(w.refreshed) >= (1+restFactor)*latest.Took
	if hasNews && hasRested {
		w.refreshed = now
		w.app.selector.Refresh()
	}
	before := w.seen
	w.seen.Progress = w.app.config.Progress()
	elapsed := now.Sub(w.counted)
	if elapsed >= time.Second {
		w.seen.rate = uint64(math.Round(float64(w.seen.Frames-w.frames) / elapsed.Seconds()))
		w.counted = now
		w.frames = w.seen.Frames
	}
	return w.seen != before
}
