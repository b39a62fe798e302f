// Package pipeline moves frames from a source through the analyzers, on one
// goroutine or on all cores, with the same records in the same order.
package pipeline

import (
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

// partitions is the number of analyzers. Each has its own limits and its own
// host pairs, and the number is fixed, so the output cannot depend on the cores.
const partitions = 16

// Config says which frames to analyse, and how.
type Config struct {
	Dissect dissect.Options
	// Capture, if set, drops the frames that it does not match.
	Capture *bpf.Filter
	Shard   Shard
}

// Shard is one of Count disjoint sets of host pairs. The zero value is all of them.
type Shard struct{ Index, Count uint64 }

// Result is what a run has counted.
type Result struct {
	Totals record.Totals
	Census *Census
}

// Pipeline runs once, with Each or Print.
type Pipeline struct {
	config  Config
	stage   stage
	decoder reassembly.Decoder
	frame   reassembly.Frame
	packet  reassembly.Packet
	clock   clock
	census  Census
	frames  atomic.Uint64
}

// stage is what takes the frames once they are decoded.
type stage interface {
	// add takes a frame; packet is nil if it carries nothing to analyse.
	add(frame *reassembly.Frame, packet *reassembly.Packet, partition int) error
	advance(elapsed time.Duration)
	// flush gets out all that has been added, because no more is coming for now.
	flush()
}

// New returns a pipeline. Give its Idle to the source.
func New(config Config) *Pipeline {
	p := &Pipeline{config: config}
	p.decoder.Extended = true
	return p
}

// Frames counts, roughly, the frames read so far. Any goroutine may call it.
func (p *Pipeline) Frames() uint64 { return p.frames.Load() }

// liveLag is how long a frame may stay in the kernel before it is read.
const liveLag = 50 * time.Millisecond

// Idle is for the source to call before it waits for input.
func (p *Pipeline) Idle() {
	if p.stage == nil {
		return
	}
	// Only a live capture may look at the wall clock: a file must give the same records every time.
	if p.config.Dissect.Live && p.clock.observe(time.Now().Add(-liveLag).UnixNano()) {
		p.stage.advance(p.clock.elapsed)
	}
	p.frames.Store(p.census.frames)
	p.stage.flush()
}

// step gives the stage the next frame, or reports that the input has ended, and why if that is an error.
func (p *Pipeline) step(source capture.Source) (ended bool, err error) {
	const framesPerUpdate = 1 << 10
	if err = source.Next(&p.frame); err == nil {
		if p.census.frames++; p.census.frames%framesPerUpdate == 0 {
			p.frames.Store(p.census.frames)
		}
		if p.clock.observe(p.frame.Time) {
			p.stage.advance(p.clock.elapsed)
		}
		if err = p.route(&p.frame, &p.packet); err == nil {
			return false, nil
		}
	}
	p.frames.Store(p.census.frames)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return true, err
}

func (p *Pipeline) route(frame *reassembly.Frame, packet *reassembly.Packet) error {
	if p.config.Capture != nil {
		if matched, err := p.config.Capture.Match(frame); err != nil {
			p.census.countUnused(frame, reassembly.UnknownLink) // the filter has no meaning there
			return nil
		} else if !matched {
			p.census.filtered++
			return nil
		}
	}
	result := p.decoder.Decode(frame, packet)
	if result != reassembly.Carried && result != reassembly.Notice {
		p.census.countUnused(frame, result)
		return p.stage.add(frame, nil, 0)
	}
	hash := packet.PairHash()
	if shard := p.config.Shard; shard.Count > 1 && (hash>>32)%shard.Count != shard.Index {
		p.census.elsewhere++
		return p.stage.add(frame, nil, 0)
	}
	if result == reassembly.Carried {
		p.census.count(packet)
	}
	return p.stage.add(frame, packet, int(hash%partitions))
}

// finish ends the flows, and completes the totals.
func (p *Pipeline) finish(source capture.Source, analyzers []*dissect.Analyzer) Result {
	totals := dissect.Close(analyzers...)
	p.census.abandoned = p.decoder.Abandoned()
	totals.Frames, totals.Unreadable = p.census.frames, p.census.results[reassembly.UnknownLink]
	if live, ok := source.(interface{ Dropped() uint64 }); ok {
		totals.Live, totals.Dropped = true, live.Dropped()
	}
	return Result{Totals: totals, Census: &p.census}
}
