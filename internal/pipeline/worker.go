package pipeline

import (
	"time"

	"github.com/tpktdump/tpktdump/reassembly"
)

// worker takes steps of a team's work. It holds the team's lock, except while it works or waits.
type worker struct {
	*team
	// batch is the one that it reads, or has read last.
	batch    *batch
	sheet    *sheet
	gatherer gatherer
}

func (w *worker) run() {
	w.lock.Lock()
	defer w.lock.Unlock()
	for !w.schedule.inputEnded || len(w.schedule.queue) > 0 {
		w.takeStep()
	}
}

func (w *worker) takeStep() {
	w.schedule.sheets.renew(w)
	next := w.schedule.choose(w.batch)
	if next.action == wait {
		w.waiting++
		w.changed.Wait()
		w.waiting--
		return
	}
	w.schedule.begin(next)
	if w.waiting > 0 && w.schedule.choose(nil).action != wait {
		w.changed.Signal()
	}
	switch next.action {
	case read:
		w.read(next.batch)
	case analyze:
		w.analyze(next)
	default:
		w.write(next)
	}
}

func (w *worker) read(b *batch) {
	w.batch = b
	w.lock.Unlock()
	ended := w.fill(w)
	b.firstTime = w.pipeline.firstTime
	w.lock.Lock()
	w.schedule.add(b)
	w.schedule.reading = false
	w.schedule.inputEnded = ended
}

// readFrames fills the worker's batch from the source.
func (w *worker) readFrames() (ended bool) {
	w.pipeline.stage = w
	for !ended && !w.batch.isFull() {
		ended, w.readErr = w.pipeline.step()
	}
	return ended
}

// takeChores fills the worker's batch from the team's chores.
func (w *worker) takeChores() (ended bool) {
	for len(w.chores) > 0 && !w.batch.isFull() {
		w.batch.addChore(w.chores[0])
		w.chores[0] = chore{} // lets its flow be freed
		w.chores = w.chores[1:]
	}
	return len(w.chores) == 0
}

func (w *worker) analyze(next step) {
	places := next.batch.waiting(next.analyzer)
	w.lock.Unlock()
	count := w.partitions[next.analyzer].analyze(next.batch, places, w.sheet)
	w.lock.Lock()
	w.schedule.endAnalysis(next, count)
}

func (w *worker) write(next step) {
	events := next.batch.events[next.batch.written:next.end]
	w.lock.Unlock()
	for i := range events {
		w.writeEvent(&events[i])
	}
	w.gatherer.flush()
	if w.out.err != nil {
		w.pipeline.Stop()
	}
	w.lock.Lock()
	w.schedule.endWriting(next)
	if len(w.schedule.queue) == 0 {
		w.changed.Broadcast() // the run may be over, or a flush be waiting
	}
}

func (w *worker) writeEvent(e *event) {
	if w.job.Membership != nil && e.member.Flow != 0 {
		w.job.Membership(e.packet.Frame, e.member.Flow, e.member.Earlier)
	}
	if e.tasks != nil {
		for _, task := range e.tasks {
			task()
		}
		e.tasks = nil
	}
	if e.text != nil {
		w.gatherer.add(e.text)
		e.text = nil
	}
}

// nextPacket and the methods after it implement stage.
func (w *worker) nextPacket() *reassembly.Packet { return &w.batch.nextEvent().packet }

func (w *worker) add(_ *reassembly.Frame, packet *reassembly.Packet, analyzer int) error {
	if packet != nil {
		w.batch.addPacket(analyzer, w.pipeline.previousTime, w.pipeline.decoder.Fragments())
	}
	return nil
}

func (w *worker) advance(elapsed time.Duration) { w.batch.addTick(elapsed, len(w.partitions)) }

// flush comes in the middle of a read, which then goes on in the same batch, emptied.
func (w *worker) flush() {
	w.batch.firstTime = w.pipeline.firstTime
	w.lock.Lock()
	w.schedule.add(w.batch)
	for len(w.schedule.queue) > 0 {
		w.takeStep()
	}
	w.schedule.begin(step{action: read, batch: w.batch})
	w.lock.Unlock()
}
