package pipeline

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/reassembly"
)

// lookahead reads a source one frame ahead when it is asked to.
type lookahead struct {
	held  bool
	frame reassembly.Frame
	err   error
	// kept holds the octets of the current frame, which the source would overwrite.
	kept []byte
}

func (l *lookahead) next(source capture.Source, frame *reassembly.Frame) error {
	if !l.held {
		return source.Next(frame)
	}
	l.held = false
	*frame = l.frame
	return l.err
}

// peek returns the time of the frame after current, if there is one.
func (l *lookahead) peek(source capture.Source, current *reassembly.Frame) (time int64, ok bool) {
	l.kept = append(l.kept[:0], current.Data...)
	current.Data = l.kept
	l.err = source.Next(&l.frame)
	l.held = true
	return l.frame.Time, l.err == nil
}

// systemClock is this machine's clock.
type systemClock struct {
	start        time.Time
	waiting      bool // for the next frame
	waitingSince time.Time
}

// read returns the time of day, and how far it has been set since the first call.
func (s *systemClock) read() (now, steps int64) {
	t := time.Now()
	if s.start.IsZero() {
		s.start = t
	}
	// Sub goes by the monotonic clock, which is never set.
	passed := int64(t.Sub(s.start))
	return t.UnixNano(), t.UnixNano() - s.start.UnixNano() - passed
}

func (s *systemClock) startWaiting() {
	if !s.waiting {
		s.waiting = true
		s.waitingSince = time.Now()
	}
}

// waited returns how long the source has waited for the current frame.
func (s *systemClock) waited() int64 {
	if !s.waiting {
		return 0
	}
	return int64(time.Since(s.waitingSince))
}
