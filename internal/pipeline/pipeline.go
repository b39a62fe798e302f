// Package pipeline moves frames from a source through the analyzers, on one
// goroutine or on all cores, with the same records in the same order.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/bpf"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Analyzers is the usual number of analyzers, and the most. Each has its own limits and
// its own host pairs. Only a small budget lowers the number, so the output cannot depend on the cores.
const Analyzers = 16

// Config says which frames to analyse, and how.
type Config struct {
	Dissect dissect.Options
	// Analyzers is a power of two, or 0 for the usual number.
	Analyzers int
	// Capture, if set, drops the frames that it does not match.
	Capture *bpf.Filter
	Shard   Shard
	// Duration, if set, stops at the first frame that is so much later than the capture's first.
	Duration time.Duration
	// Wants, if set, drops the packets for which it is false, as if they were of another shard.
	Wants func(*reassembly.Packet) bool
	// Watch, if set, gets each packet of the shard, one at a time and in order.
	Watch func(*reassembly.Packet)
}

// Shard is one of Count disjoint sets of host pairs. The zero value is all of them.
type Shard struct{ Index, Count uint64 }

// contains takes the upper half of a pair's hash; the lower half picks the analyzer.
func (s Shard) contains(pairHash uint64) bool {
	return s.Count <= 1 || (pairHash>>32)%s.Count == s.Index
}

// Result is what a run has counted.
type Result struct {
	Totals record.Totals
	Census *Census
	// Stopped says that the run ended before the input did.
	Stopped bool
}

// ErrEnough from a hook ends a run without an error.
var ErrEnough = errors.New("enough was read")

// Pipeline runs once, with Each or Print.
type Pipeline struct {
	config  Config
	source  capture.Source
	stage   stage
	decoder reassembly.Decoder
	clock   clock
	census  Census

	frame reassembly.Frame
	// firstTime and previousTime are those of the first frame, and of the one before frame.
	firstTime, previousTime int64

	// stopping is done once Stop was called.
	stopping context.Context
	stop     context.CancelFunc
	stopped  bool
	// cutShort says that the capture goes on beyond where the run stopped.
	cutShort bool
	progress atomic.Uint64
}

// stage is what takes the frames once they are decoded.
type stage interface {
	// nextPacket returns the room into which the next frame is decoded.
	nextPacket() *reassembly.Packet
	// add takes a frame. packet is that room, or nil if it carries nothing to analyse.
	add(frame *reassembly.Frame, packet *reassembly.Packet, analyzer int) error
	advance(elapsed time.Duration)
	// flush gets out all that has been added, because no more is coming for now.
	flush()
}

// New returns a pipeline. Give its Idle to the source.
func New(config Config) *Pipeline {
	config.Analyzers = cmp.Or(config.Analyzers, Analyzers)
	p := &Pipeline{config: config}
	p.decoder.Extended = true
	p.clock.live = config.Dissect.Live
	p.stopping, p.stop = context.WithCancel(context.Background())
	return p
}

// Stop ends the run soon; the open flows and the summary still come. Any goroutine may call it.
func (p *Pipeline) Stop() { p.stop() }

// Frames counts, roughly, the frames read so far. Any goroutine may call it.
func (p *Pipeline) Frames() uint64 { return p.progress.Load() }

// Idle is for the source to call before it waits for input.
func (p *Pipeline) Idle() {
	if p.stage == nil {
		return
	}
	if p.clock.idle() {
		p.stage.advance(p.clock.elapsed)
	}
	p.progress.Store(p.census.frames)
	p.stage.flush()
}

// connect starts a run. Call release at its end.
func (p *Pipeline) connect(source capture.Source) (release func() bool) {
	p.source = source
	return context.AfterFunc(p.stopping, source.Stop)
}

// step gives the stage the next frame, or reports that the run has ended, and why if that is an error.
func (p *Pipeline) step() (ended bool, err error) {
	err = p.clock.next(p.source, &p.frame)
	if err == nil {
		err = p.take(&p.frame)
	}
	if err == nil {
		return false, nil
	}
	p.progress.Store(p.census.frames)
	switch {
	case errors.Is(err, ErrEnough):
		p.stopped = true
		p.cutShort = true
	case errors.Is(err, io.EOF):
		p.stopped = p.stopping.Err() != nil
		p.cutShort = p.stopped && IsRereadable(p.source) // to stop a live capture or a pipe is to end the capture
	default:
		return true, err
	}
	return true, nil
}

// IsRereadable reports whether a source is made of files, and not of a pipe or an interface.
func IsRereadable(source capture.Source) bool {
	files, ok := source.(interface{ Rereadable() bool })
	return ok && files.Rereadable()
}

func (p *Pipeline) take(frame *reassembly.Frame) error {
	const framesPerUpdate = 1 << 10
	if p.census.frames == 0 {
		p.firstTime = frame.Time
		p.previousTime = frame.Time
	}
	if p.config.Duration > 0 && p.clock.sinceStart() > p.config.Duration {
		return ErrEnough
	}
	p.census.frames++
	if p.census.frames%framesPerUpdate == 0 {
		p.progress.Store(p.census.frames)
	}
	if p.clock.ticked() {
		p.stage.advance(p.clock.elapsed)
	}
	err := p.route(frame, p.stage.nextPacket())
	p.previousTime = frame.Time
	return err
}

// route decodes a frame, and passes it on with the analyzer of its host pair.
func (p *Pipeline) route(frame *reassembly.Frame, packet *reassembly.Packet) error {
	if p.config.Capture != nil && !p.passesFilter(frame) {
		return nil
	}
	result := p.decoder.Decode(frame, packet)
	if result != reassembly.Carried && result != reassembly.Notice {
		p.census.countUnused(result, p.decoder.Unread())
		return p.stage.add(frame, nil, 0)
	}
	p.clock.stamp(packet)
	hash := packet.PairHash()
	unwanted := p.config.Wants != nil && !p.config.Wants(packet)
	if unwanted || !p.config.Shard.contains(hash) {
		p.census.otherShards++
		return p.stage.add(frame, nil, 0)
	}
	p.census.count(packet)
	if p.config.Watch != nil {
		p.config.Watch(packet)
	}
	return p.stage.add(frame, packet, int(hash&uint64(p.config.Analyzers-1)))
}

func (p *Pipeline) passesFilter(frame *reassembly.Frame) bool {
	matched, err := p.config.Capture.Match(frame)
	if err != nil { // the filter has no meaning on this link
		p.census.countUnknownLink(frame.Link)
		return false
	}
	if !matched {
		p.census.filtered++
	}
	return matched
}

// position is the frame that an analyzer is working on.
type position struct {
	frame                   uint64
	firstTime, previousTime int64
}

func (p *Pipeline) position() position {
	return position{frame: p.frame.Number, firstTime: p.firstTime, previousTime: p.previousTime}
}

// stamp gives a record the times that only the pipeline knows.
func (at *position) stamp(r *record.Record) {
	r.FirstTime = at.firstTime
	r.PreviousTime = 0
	if r.Frame == at.frame {
		r.PreviousTime = at.previousTime
	}
}

// endFlows ends those that are still open.
func (p *Pipeline) endFlows(analyzers []*dissect.Analyzer) record.Totals {
	if p.cutShort {
		for _, analyzer := range analyzers {
			analyzer.StopReading()
		}
	}
	return dissect.Close(analyzers...)
}

// result completes the totals of the analyzers.
func (p *Pipeline) result(totals record.Totals) Result {
	p.census.abandoned = p.decoder.Abandoned()
	totals.Frames = p.census.frames
	totals.Unreadable = p.census.unknownLinkFrames()
	if live, ok := p.source.(interface{ Dropped() uint64 }); ok {
		totals.Live = true
		totals.Dropped = live.Dropped()
	}
	return Result{Totals: totals, Census: &p.census, Stopped: p.stopped}
}
