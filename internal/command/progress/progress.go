// Package progress draws a bar on a terminal while a long read goes on.
package progress

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const (
	// delay keeps short reads free of it.
	delay    = 500 * time.Millisecond
	interval = 200 * time.Millisecond
	barWidth = 30

	eraseLine = "\r\x1b[K"
)

// Reading is how far a read has come. Total is 0 if it is not known.
type Reading struct {
	Done, Total int64
	Frames      uint64
}

// Show draws what look returns until stop is called, which erases it.
func Show(terminal io.Writer, look func() Reading) (stop func()) {
	stopping := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { draw(terminal, look, stopping) })
	return func() {
		close(stopping)
		drawing.Wait()
	}
}

func draw(terminal io.Writer, look func() Reading, stopping <-chan struct{}) {
	timer := time.NewTimer(delay)
	defer timer.Stop()
	drawn := false
	for {
		select {
		case <-timer.C:
			_, _ = fmt.Fprint(terminal, eraseLine, look().String())
			drawn = true
			timer.Reset(interval)
		case <-stopping:
			if drawn {
				_, _ = fmt.Fprint(terminal, eraseLine)
			}
			return
		}
	}
}

func (r Reading) String() string {
	if r.Total <= 0 {
		return fmt.Sprintf("%d frames", r.Frames)
	}
	share := min(float64(r.Done)/float64(r.Total), 1)
	return fmt.Sprintf("[%-*s] %3.0f%%  %d frames", barWidth, strings.Repeat("#", int(share*barWidth)), 100*share, r.Frames)
}
