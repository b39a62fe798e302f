// Package progress draws a bar on a terminal while a long read goes on.
package progress

import (
	"fmt"
	"io"
	"strings"
	"time"
)

const (
	// delay keeps short reads free of it.
	delay    = 500 * time.Millisecond
	interval = 200 * time.Millisecond
	barWidth = 30
)

// Reading is how far a read has come. Total is 0 if it is not known.
type Reading struct {
	Done, Total int64
	Frames      uint64
}

// Show draws what look returns until stop is called, which erases it.
func Show(terminal io.Writer, look func() Reading) (stop func()) {
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for wait := delay; ; wait = interval {
			select {
			case <-time.After(wait):
				_, _ = fmt.Fprint(terminal, "\r\x1b[K", look().String())
			case <-stopping:
				if wait == interval {
					_, _ = fmt.Fprint(terminal, "\r\x1b[K")
				}
				return
			}
		}
	}()
	return func() {
		close(stopping)
		<-stopped
	}
}

func (r Reading) String() string {
	if r.Total <= 0 {
		return fmt.Sprintf("%d frames", r.Frames)
	}
	share := min(float64(r.Done)/float64(r.Total), 1)
	return fmt.Sprintf("[%-*s] %3.0f%%  %d frames", barWidth, strings.Repeat("#", int(share*barWidth)), 100*share, r.Frames)
}
