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
	workers    []*worker

	lock     sync.Mutex
	schedule schedule
	// waiting counts the workers that wait for the schedule to change.
	waiting int
	changed sync.Cond

	// These are for the worker that reads,
	fill    func(*worker) (ended bool)
	chores  []chore
	readErr error
	// and this for the one that writes.
	out outlet
}

// Print formats the records on several cores, and writes them in order. After
// an error from the source, all that came before it has still been written.
func (p *Pipeline) Print(source capture.Source, job Job) (Result, error) {
	release := p.connect(source)
	defer release()
	t := newTeam(p, job)
	t.work((*worker).readFrames)
	p.stage = nil

	var analyzers []*dissect.Analyzer
	for _, part := range t.partitions {
		analyzers = append(analyzers, part.analyzer)
	}
	p.endFlows(analyzers) // which leaves a chore for each
	t.work((*worker).takeChores)

	result := p.result(dissect.Close(analyzers...))
	summary := &record.Record{Kind: record.Summary, Totals: &result.Totals}
	t.chores = []chore{{analyzer: 0, run: func() { t.partitions[0].emit(summary) }}}
	t.work((*worker).takeChores)
	return result, cmp.Or(t.out.err, t.readErr)
}

func newTeam(p *Pipeline, job Job) *team {
	t := &team{pipeline: p, job: job, out: outlet{to: job.Out}}
	t.changed.L = &t.lock
	for analyzer := range p.config.Analyzers {
		options := p.config.Dissect
		options.Extras.OnOpenFlow = func(end func()) { t.chores = append(t.chores, chore{analyzer: analyzer, run: end}) }
		t.partitions = append(t.partitions, newPartition(options, job.NewFormat))
	}
	// With one batch to spare, a worker that is done early need not wait for the others.
	t.schedule.spare = []*batch{newBatch()}
	for range min(job.Cores, maxWorkers, len(t.partitions)) {
		t.workers = append(t.workers, &worker{team: t, gatherer: gatherer{out: &t.out}})
		t.schedule.spare = append(t.schedule.spare, newBatch())
	}
	return t
}

// work returns once all that fill gives has been analyzed and written.
func (t *team) work(fill func(*worker) (ended bool)) {
	t.fill = fill
	t.schedule.inputEnded = false
	var running sync.WaitGroup
	for _, w := range t.workers {
		running.Go(w.run)
	}
	running.Wait()
}
