package pipeline

import (
	"errors"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/reassembly"
)

// ErrEnough from a hook ends a run as if the input had ended there.
var ErrEnough = errors.New("enough was read")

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
	hooks        Hooks
	source       capture.Source
	decoder      *reassembly.Decoder
	analyzers    []*dissect.Analyzer
	err          error
	lastSnapshot time.Time
}

// Each passes every record to hooks, on the calling goroutine. After an error
// from the source, all that came before it has still been passed on.
func (p *Pipeline) Each(source capture.Source, hooks Hooks) (Result, error) {
	s := p.newSerial(source, hooks)
	p.stage = s
	var err error
	for ended := false; !ended; {
		ended, err = p.step(source)
	}
	result := p.finish(source, s.analyzers)
	s.emit(&record.Record{Kind: record.Summary, Totals: &result.Totals})
	if err == nil {
		err = s.err
	}
	if errors.Is(err, ErrEnough) {
		err = nil
	}
	return result, err
}

func (p *Pipeline) newSerial(source capture.Source, hooks Hooks) *serial {
	s := &serial{hooks: hooks, source: source, decoder: &p.decoder}
	for range partitions {
		s.analyzers = append(s.analyzers, dissect.New(p.config.Dissect, s.emit))
	}
	return s
}

func (s *serial) emit(r *record.Record) {
	if s.err == nil || errors.Is(s.err, ErrEnough) {
		s.note(s.hooks.Record(r))
	}
}

func (s *serial) note(err error) {
	if err != nil {
		s.err = err
	}
}

func (s *serial) add(frame *reassembly.Frame, packet *reassembly.Packet, partition int) error {
	var member dissect.Membership
	if packet != nil {
		if member = s.analyzers[partition].Add(packet); len(member.Earlier) == 0 {
			member.Earlier = s.decoder.Fragments()
		}
	}
	if s.hooks.Frame != nil {
		s.note(s.hooks.Frame(frame, member.Flow, member.Earlier))
	}
	const framesPerLook = 1 << 12 // the wall clock is slow to read
	if frame.Number%framesPerLook == 0 {
		s.snapshotIfDue()
	}
	return s.err
}

func (s *serial) advance(elapsed time.Duration) {
	for _, a := range s.analyzers {
		a.Advance(elapsed)
	}
}

func (s *serial) flush() {
	if s.hooks.SnapshotEvery > 0 {
		s.snapshot() // the wait may be long, so what is known must show now
	}
	if s.hooks.Flush != nil {
		s.note(s.hooks.Flush())
	}
	if s.err != nil {
		s.source.Stop()
	}
}

func (s *serial) snapshotIfDue() {
	if s.hooks.SnapshotEvery > 0 && time.Since(s.lastSnapshot) >= s.hooks.SnapshotEvery {
		s.snapshot()
	}
}

func (s *serial) snapshot() {
	for _, a := range s.analyzers {
		a.Snapshot()
	}
	s.lastSnapshot = time.Now()
}
