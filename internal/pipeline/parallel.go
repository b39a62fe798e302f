package pipeline

import (
	"bufio"
	"cmp"
	"io"
	"sync"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/reassembly"
)

// maxWorkers is where more stop paying: only one can read at a time.
const maxWorkers = 8

// outputSize is the most that is written at once; a pipe takes this much in one go.
const outputSize = 64 << 10

// ring is a set of workers that take turns. Each reads a batch, takes it through
// the analyzers one by one, and writes what they printed; at each of those
// stations it follows the worker before it. So the order is that of one
// goroutine, and frames and text stay in one core's cache, which is worth more
// than keeping the analyzers there.
type ring struct {
	pipeline  *Pipeline
	source    capture.Source
	analyzers [partitions]*dissect.Analyzer
	// users holds the worker that has each analyzer.
	users [partitions]*worker
	out   *bufio.Writer

	ended   bool  // guarded by the reading station
	readErr error // the same
	stopped bool  // guarded by the writing station
}

// The stations, after those of the analyzers.
const (
	writing = partitions + iota
	reading
	stations
)

type worker struct {
	*ring
	// turns holds a token for each station at which it is this worker's turn.
	turns  [stations]chan struct{}
	next   *worker
	batch  batch
	format output.Format
	// direct is set once the goroutines have ended: records then go straight out.
	direct bool
}

// Print writes every record to out, formatted on up to that many cores, each
// with a Format of its own. After an error from the source, all that came before
// it has still been written.
func (p *Pipeline) Print(source capture.Source, out io.Writer, newFormat func() output.Format, cores int) (Result, error) {
	r := &ring{pipeline: p, source: source, out: bufio.NewWriterSize(out, outputSize)}
	for partition := range r.analyzers {
		r.analyzers[partition] = dissect.New(p.config.Dissect, func(found *record.Record) { r.users[partition].emit(found) })
	}
	workers := r.hire(min(cores, maxWorkers), newFormat)
	var running sync.WaitGroup
	for _, w := range workers {
		running.Go(w.run)
	}
	running.Wait()

	last := workers[0]
	last.direct = true
	for partition := range r.users {
		r.users[partition] = last
	}
	result := p.finish(source, r.analyzers[:])
	last.emit(&record.Record{Kind: record.Summary, Totals: &result.Totals})
	return result, cmp.Or(r.out.Flush(), r.readErr)
}

func (r *ring) hire(count int, newFormat func() output.Format) []*worker {
	workers := make([]*worker, count)
	for i := range workers {
		workers[i] = &worker{ring: r, batch: newBatch(), format: newFormat()}
	}
	for i, w := range workers {
		w.next = workers[(i+1)%count]
		for station := range w.turns {
			if w.turns[station] = make(chan struct{}, 1); i == 0 {
				w.turns[station] <- struct{}{}
			}
		}
	}
	return workers
}

func (w *worker) run() {
	for {
		<-w.turns[reading]
		ended := w.ended
		if !ended {
			w.fill()
		}
		w.next.turns[reading] <- struct{}{}
		if ended {
			return
		}
		w.work(w.next, false)
	}
}

func (w *worker) fill() {
	w.pipeline.stage = w
	for !w.ended && !w.batch.full() {
		w.ended, w.readErr = w.pipeline.step(w.source)
	}
}

func (w *worker) add(_ *reassembly.Frame, packet *reassembly.Packet, partition int) error {
	if packet != nil {
		w.batch.addPacket(packet, partition)
	}
	return nil
}

func (w *worker) advance(elapsed time.Duration) { w.batch.addTick(elapsed) }

// flush comes in the middle of a read, so the next batch is this worker's too.
func (w *worker) flush() { w.work(w, true) }

// work takes the batch through the stations after reading, and hands each on to successor.
func (w *worker) work(successor *worker, urgent bool) {
	for partition, analyzer := range w.analyzers {
		<-w.turns[partition]
		w.users[partition] = w
		w.batch.analyze(partition, analyzer)
		successor.turns[partition] <- struct{}{}
	}
	<-w.turns[writing]
	err := w.batch.writeTo(w.out)
	if urgent {
		err = w.out.Flush()
	}
	if err != nil && !w.stopped {
		w.stopped = true
		w.source.Stop() // the writer keeps the error for the last Flush
	}
	successor.turns[writing] <- struct{}{}
	w.batch.reset()
}

func (w *worker) emit(r *record.Record) {
	text := w.format.Append(w.batch.text, r)
	if w.direct {
		_, _ = w.out.Write(text) // it keeps the error for Flush
		text = text[:0]
	}
	w.batch.text = text
}
