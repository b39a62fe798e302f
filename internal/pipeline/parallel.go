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
	"github.com/tpktdump/tpktdump/internal/process"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// maxWorkers is where more stop paying: only one can read at a time.
	maxWorkers = 8
	// outputSize is the most that is written at once.
	outputSize = 128 << 10
)

// InOrder is for a Format to call while it takes a record. It has a task run
// when that record's text is written, so the tasks of all Formats run one at a
// time, in the order of the input. The record is no longer valid then.
type InOrder func(task func())

// ValueFormat is a Format that may have a quicker way for process values, which then get no records.
type ValueFormat interface {
	TakesValues() bool
	AppendValue(dst []byte, v *process.Value, at process.Place) []byte
}

// Job says what Print makes of the records.
type Job struct {
	Out io.Writer
	// NewFormat is called once for each analyzer, in their order, before the
	// run. A Format gets all records of its host pairs, so it may keep state
	// for their flows. The first one also gets the summary.
	NewFormat func(InOrder) output.Format
	Cores     int
	// Membership, if set, gets each frame that belongs to a connection, in the order
	// of the input. earlier holds the other fragments of what the frame completes.
	Membership func(frame, flow uint64, earlier []uint64)
}

// ring is a set of workers that take turns. Each reads a batch, takes it through
// the analyzers one by one, and writes what they printed; at each of those
// steps it follows the worker before it. So the order is that of one
// goroutine, and frames and text stay in one core's cache, which is worth more
// than keeping the analyzers there.
type ring struct {
	pipeline   *Pipeline
	job        Job
	partitions []*partition

	// Only the worker whose turn it is to read may use these,
	ended   bool
	readErr error
	// and only the one whose turn it is to write may use this.
	out *bufio.Writer
}

// The steps that workers take turns at, after those of the analyzers.
const (
	writing = Analyzers + iota
	reading
	steps
)

type worker struct {
	*ring
	// turns holds a token for each step at which it is this worker's turn.
	turns [steps]chan struct{}
	next  *worker
	batch batch
}

// Print formats the records on several cores, and writes them in order. After
// an error from the source, all that came before it has still been written.
func (p *Pipeline) Print(source capture.Source, job Job) (Result, error) {
	release := p.connect(source)
	defer release()
	r := &ring{pipeline: p, job: job, out: bufio.NewWriterSize(job.Out, outputSize)}
	for range p.config.Analyzers {
		r.partitions = append(r.partitions, newPartition(p.config.Dissect, job.NewFormat))
	}
	var running sync.WaitGroup
	for _, w := range r.newWorkers(min(job.Cores, maxWorkers, len(r.partitions))) {
		running.Go(w.run)
	}
	running.Wait()
	p.stage = nil // frees the last worker's batch
	result := r.finish()
	return result, cmp.Or(r.out.Flush(), r.readErr)
}

// finish prints the flows that are still open, and the summary.
func (r *ring) finish() Result {
	var analyzers []*dissect.Analyzer
	direct := &directOutput{out: r.out}
	for _, part := range r.partitions {
		part.printDirectly(direct, r.pipeline.firstTime)
		analyzers = append(analyzers, part.analyzer)
	}
	result := r.pipeline.finish(analyzers)
	r.partitions[0].emit(&record.Record{Kind: record.Summary, Totals: &result.Totals})
	return result
}

func (r *ring) newWorkers(count int) []*worker {
	workers := make([]*worker, count)
	for i := range workers {
		workers[i] = &worker{ring: r, batch: newBatch()}
		for step := range steps {
			workers[i].turns[step] = make(chan struct{}, 1)
		}
	}
	for i, w := range workers {
		w.next = workers[(i+1)%count]
	}
	for step := range steps {
		workers[0].giveTurn(step)
	}
	return workers
}

func (w *worker) awaitTurn(step int) { <-w.turns[step] }

func (w *worker) giveTurn(step int) { w.turns[step] <- struct{}{} }

func (w *worker) run() {
	for {
		w.awaitTurn(reading)
		if w.ended {
			w.next.giveTurn(reading)
			return
		}
		w.pipeline.stage = w
		for !w.ended && !w.batch.isFull() {
			w.ended, w.readErr = w.pipeline.step()
		}
		w.batch.firstTime = w.pipeline.firstTime
		w.next.giveTurn(reading)

		w.analyze(w.next)
		w.awaitTurn(writing)
		w.write()
		w.next.giveTurn(writing)
	}
}

func (w *worker) nextPacket() *reassembly.Packet { return &w.batch.nextEvent().packet }

func (w *worker) add(_ *reassembly.Frame, packet *reassembly.Packet, analyzer int) error {
	if packet != nil {
		w.batch.addPacket(analyzer, w.pipeline.previousTime, w.pipeline.decoder.Fragments())
	}
	return nil
}

func (w *worker) advance(elapsed time.Duration) { w.batch.addTick(elapsed, len(w.partitions)) }

// flush comes in the middle of a read, so the next batch is this worker's too, and it keeps each turn.
func (w *worker) flush() {
	w.batch.firstTime = w.pipeline.firstTime
	w.analyze(w)
	w.awaitTurn(writing)
	w.write()
	w.stopAfter(w.out.Flush())
	w.giveTurn(writing)
}

// analyze takes the batch through the analyzers, and hands each on to successor.
func (w *worker) analyze(successor *worker) {
	for i, part := range w.partitions {
		w.awaitTurn(i)
		for _, place := range w.batch.byAnalyzer[i] {
			part.analyze(&w.batch, int(place))
			if len(w.batch.text) > maxText {
				w.streamRest(i, successor)
				return
			}
		}
		successor.giveTurn(i)
	}
}

// streamRest takes a batch that prints too much to be held, and is with that analyzer. Once the
// earlier batches are written, its other events can be taken in order, and written one by one.
func (w *worker) streamRest(analyzer int, successor *worker) {
	w.awaitTurn(writing)
	for i := analyzer + 1; i < len(w.partitions); i++ {
		w.awaitTurn(i)
	}
	b := &w.batch
	held := len(b.text)
	for place := range b.events {
		e := &b.events[place]
		if !e.analyzed {
			w.partitions[e.analyzer].analyze(b, place)
		}
		w.stopAfter(b.writeEvent(w.out, e))
		b.text = b.text[:held]
	}
	b.text = b.text[:0]
	for i := analyzer; i < len(w.partitions); i++ {
		successor.giveTurn(i)
	}
	w.giveTurn(writing)
}

func (w *worker) write() {
	if w.job.Membership != nil {
		w.batch.reportMembers(w.job.Membership)
	}
	w.batch.runTasks()
	w.stopAfter(w.batch.writeTo(w.out))
	w.batch.reset()
}

// stopAfter ends the run if a write has failed. The writer keeps the error for the last Flush.
func (w *worker) stopAfter(err error) {
	if err != nil {
		w.pipeline.Stop()
	}
}
