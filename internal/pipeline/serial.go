package pipeline

import (
	"errors"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Hooks receive what Each finds. Only Record must be set. The first error ends the run.
type Hooks struct {
	// Record gets every record, the summary last.
	Record func(*record.Record) error
	// Frame gets each frame after the records that it caused. flow is 0 if it
	// belongs to none; earlier holds the other fragments of what it completes.
	Frame func(frame *reassembly.Frame, flow uint64, earlier []uint64) error
	// Flush is called before the source waits for input.
	Flush func() error
	// SnapshotEvery, if set, adds provisional records of the open flows about that often.
	SnapshotEvery time.Duration
}

// serial runs the analyzers on the reading goroutine.
type serial struct {
	pipeline     *Pipeline
	hooks        Hooks
	analyzers    []*dissect.Analyzer
	at           position
	packet       reassembly.Packet
	err          error
	lastSnapshot time.Time
}

// Each passes every record to hooks, on the calling goroutine. After an error
// from the source, all that came before it has still been passed on.
func (p *Pipeline) Each(source capture.Source, hooks Hooks) (Result, error) {
	release := p.connect(source)
	defer release()
	s := p.startSerial(hooks)
	var readErr error
	for ended := false; !ended; {
		ended, readErr = p.step()
	}
	result := p.result(p.endFlows(s.analyzers))
	s.emit(&record.Record{Kind: record.Summary, Totals: &result.Totals})
	if readErr == nil && s.hasFailed() {
		return result, s.err
	}
	return result, readErr
}

func (p *Pipeline) startSerial(hooks Hooks) *serial {
	s := &serial{pipeline: p, hooks: hooks}
	for range p.config.Analyzers {
		s.analyzers = append(s.analyzers, dissect.New(p.config.Dissect, s.emit))
	}
	p.stage = s
	return s
}

func (s *serial) hasFailed() bool { return s.err != nil && !errors.Is(s.err, ErrEnough) }

func (s *serial) emit(r *record.Record) {
	if !s.hasFailed() {
		s.at.stamp(r)
		s.keepError(s.hooks.Record(r))
	}
}

func (s *serial) keepError(err error) {
	if err != nil && !s.hasFailed() {
		s.err = err
	}
}

func (s *serial) nextPacket() *reassembly.Packet { return &s.packet }

func (s *serial) add(frame *reassembly.Frame, packet *reassembly.Packet, analyzer int) error {
	const framesPerLook = 1 << 12 // the wall clock is slow to read
	var member dissect.Membership
	if packet != nil {
		s.at = s.pipeline.position()
		member = s.analyzers[analyzer].Add(packet)
		if len(member.Earlier) == 0 {
			member.Earlier = s.pipeline.decoder.Fragments()
		}
	}
	if s.hooks.Frame != nil {
		s.keepError(s.hooks.Frame(frame, member.Flow, member.Earlier))
	}
	if frame.Number%framesPerLook == 0 && time.Since(s.lastSnapshot) >= s.hooks.SnapshotEvery {
		s.snapshot()
	}
	return s.err
}

func (s *serial) advance(elapsed time.Duration) {
	s.at.frame = 0
	for _, a := range s.analyzers {
		a.Advance(elapsed)
	}
}

func (s *serial) flush() {
	s.snapshot() // the wait may be long, so what is known must show now
	if s.hooks.Flush != nil {
		s.keepError(s.hooks.Flush())
	}
	if s.err != nil {
		s.pipeline.Stop()
	}
}

func (s *serial) snapshot() {
	if s.hooks.SnapshotEvery == 0 {
		return
	}
	for _, a := range s.analyzers {
		a.Snapshot()
	}
	s.lastSnapshot = time.Now()
}
