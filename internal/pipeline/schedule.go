package pipeline

import "slices"

// Limits on the text that waits to be written.
const (
	// Past muchText, only the oldest batch is worked on, and written as far as it is done.
	muchText = 2 << 20
	// Past maxText, only the very event that all others wait for.
	maxText = 3 << 20
)

// schedule says what a worker may do next, so that the output is that of one goroutine:
// one worker reads, one writes, and each analyzer takes its events in order. It has no lock of its own.
type schedule struct {
	// queue holds the batches that are read and not yet written, the oldest first.
	queue []*batch
	spare []*batch
	// events counts those of all batches that were read.
	events uint64
	sheets sheets

	busy             analyzerSet
	reading, writing bool
	inputEnded       bool
}

type action uint8

const (
	wait action = iota
	read
	analyze
	write
)

// step is a piece of work on a batch.
type step struct {
	action action
	batch  *batch
	// analyzer is the one to run, and end the place up to which to write.
	analyzer, end int
}

// choose returns the most useful step for a worker. It prefers own, the batch
// that it read last, since that is in its core's cache.
func (s *schedule) choose(own *batch) step {
	if next := s.chooseWriting(); next.action != wait {
		return next
	}
	if next := s.chooseAnalysis(own); next.action != wait {
		return next
	}
	ownIsAnalyzed := !slices.Contains(s.queue, own) || own.unfinished == 0
	if ownIsAnalyzed && !s.reading && !s.inputEnded && len(s.spare) > 0 {
		return step{action: read, batch: s.spare[max(slices.Index(s.spare, own), 0)]}
	}
	for _, b := range s.queue {
		if next := s.chooseAnalysis(b); next.action != wait {
			return next
		}
	}
	return step{}
}

func (s *schedule) chooseWriting() step {
	if s.writing || len(s.queue) == 0 {
		return step{}
	}
	oldest := s.queue[0]
	if oldest.unfinished == 0 {
		return step{action: write, batch: oldest, end: len(oldest.events)}
	}
	if s.sheets.held > muchText && oldest.writable() > oldest.written {
		return step{action: write, batch: oldest, end: oldest.writable()}
	}
	return step{}
}

func (s *schedule) chooseAnalysis(b *batch) step {
	age := slices.Index(s.queue, b)
	if age < 0 || age > 0 && s.sheets.held > muchText {
		return step{}
	}
	ready := b.unfinished &^ s.busy
	for _, older := range s.queue[:age] {
		ready &^= older.unfinished
	}
	analyzer, place := b.earliest(ready)
	if ready == 0 || s.sheets.held > maxText && place > b.written {
		return step{}
	}
	return step{action: analyze, batch: b, analyzer: analyzer}
}

// begin keeps other workers from taking a step.
func (s *schedule) begin(next step) {
	switch next.action {
	case read:
		s.reading = true
		s.spare = slices.DeleteFunc(s.spare, func(b *batch) bool { return b == next.batch })
	case analyze:
		s.busy |= only(next.analyzer)
	case write:
		s.writing = true
	case wait:
	}
}

// add queues a batch that has been read.
func (s *schedule) add(b *batch) {
	b.serial = s.events
	s.events += uint64(len(b.events))
	s.queue = append(s.queue, b)
}

// endAnalysis notes that an analyzer has taken so many events.
func (s *schedule) endAnalysis(done step, count int) {
	b := done.batch
	s.busy &^= only(done.analyzer)
	b.analyzed[done.analyzer] += count
	if len(b.waiting(done.analyzer)) == 0 {
		b.unfinished &^= only(done.analyzer)
	}
}

func (s *schedule) endWriting(done step) {
	b := done.batch
	s.writing = false
	b.written = done.end
	s.sheets.release(b.serial + uint64(b.written))
	if b.written == len(b.events) {
		b.reset()
		s.queue = slices.Delete(s.queue, 0, 1)
		s.spare = append(s.spare, b)
	}
}
