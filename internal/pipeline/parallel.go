package pipeline

import (
	"cmp"
	"io"
	"sync"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/process"
)

// maxWorkers is where more stop paying: only one can read at a time.
const maxWorkers = 8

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

// team is what the workers share.
type team struct {
	pipeline   *Pipeline
	job        Job
	partitions []*partition

	lock     sync.Mutex
	schedule schedule
	// waiting counts the workers that wait for the schedule to change.
	waiting int
	changed sync.Cond

	readErr error   // for the worker that reads
	out     *outlet // for the one that writes
}

// Print formats the records on several cores, and writes them in order. After
// an error from the source, all that came before it has still been written.
func (p *Pipeline) Print(source capture.Source, job Job) (Result, error) {
	release := p.connect(source)
	defer release()
	t := &team{pipeline: p, job: job, out: newOutlet(job.Out)}
	for range p.config.Analyzers {
		t.partitions = append(t.partitions, newPartition(p.config.Dissect, job.NewFormat))
	}
	t.work(min(job.Cores, maxWorkers, len(t.partitions)))
	result := t.finish()
	t.out.flush()
	return result, cmp.Or(t.out.err, t.readErr)
}

// work returns once that many workers have written all that the input gives.
func (t *team) work(workers int) {
	t.changed.L = &t.lock
	// With one batch to spare, a worker that is done early need not wait for the others.
	for range workers + 1 {
		t.schedule.spare = append(t.schedule.spare, newBatch())
	}
	var running sync.WaitGroup
	for range workers {
		w := &worker{team: t}
		running.Go(w.run)
	}
	running.Wait()

	// The end of many flows needs the memory.
	t.schedule = schedule{}
	t.pipeline.stage = nil
}

// finish prints the flows that are still open, and the summary.
func (t *team) finish() Result {
	var analyzers []*dissect.Analyzer
	for _, part := range t.partitions {
		part.printDirectly(t.out, t.pipeline.firstTime)
		analyzers = append(analyzers, part.analyzer)
	}
	result := t.pipeline.finish(analyzers)
	t.partitions[0].emit(&record.Record{Kind: record.Summary, Totals: &result.Totals})
	return result
}
