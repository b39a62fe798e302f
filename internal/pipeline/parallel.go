package pipeline

import (
	"bufio"
	"cmp"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/capture"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/reassembly"
)

// parallel hands packets to workers in batches. A writer puts what they print
// back into the order that one goroutine would give.
type parallel struct {
	workers []*worker
	filling *batch
	free    chan *batch
	queued  chan *batch // to the writer, in order
	out     *bufio.Writer
	source  capture.Source
	failed  atomic.Bool
}

// worker runs some of the analyzers.
type worker struct {
	index     int
	batches   chan *batch
	analyzers [partitions]*dissect.Analyzer // nil where another worker has it
	format    output.Format
	text      []byte
	// direct is set once the goroutines have ended: records then go straight out.
	direct *bufio.Writer
}

// outputSize is the most that is written at once; a pipe takes this much in one go.
const outputSize = 64 << 10

// Print writes every record to out, formatted on up to that many cores, each
// with a Format of its own. After an error from the source, all that came before
// it has still been written.
func (p *Pipeline) Print(source capture.Source, out io.Writer, newFormat func() output.Format, cores int) (Result, error) {
	s := &parallel{out: bufio.NewWriterSize(out, outputSize), source: source}
	analyzers := s.prepare(p.config.Dissect, newFormat, min(cores, partitions))
	var running sync.WaitGroup
	for _, w := range s.workers {
		running.Go(w.run)
	}
	running.Go(s.write)
	p.stage = s
	err := p.read(source)

	s.dispatch(false)
	close(s.queued)
	for _, w := range s.workers {
		close(w.batches)
	}
	running.Wait()
	for _, w := range s.workers {
		w.direct, w.text = s.out, nil
	}
	result := p.finish(source, analyzers)
	s.workers[0].emit(&record.Record{Kind: record.Summary, Totals: &result.Totals})
	return result, cmp.Or(s.out.Flush(), err)
}

func (s *parallel) prepare(options dissect.Options, newFormat func() output.Format, workers int) (analyzers []*dissect.Analyzer) {
	s.free, s.queued = make(chan *batch, batchesInFlight), make(chan *batch, batchesInFlight)
	for range batchesInFlight {
		s.free <- &batch{shares: make([]share, workers), payloads: make([]byte, 0, batchOctets)}
	}
	s.filling = <-s.free
	for index := range workers {
		s.workers = append(s.workers, &worker{index: index, batches: make(chan *batch, batchesInFlight), format: newFormat()})
	}
	for partition := range partitions {
		w := s.workers[partition%workers]
		w.analyzers[partition] = dissect.New(options, w.emit)
		analyzers = append(analyzers, w.analyzers[partition])
	}
	return analyzers
}

func (s *parallel) add(_ *reassembly.Frame, packet *reassembly.Packet, partition int) error {
	if packet == nil {
		return nil
	}
	if !s.filling.hasRoom(len(packet.Payload)) {
		s.dispatch(false)
	}
	s.filling.addPacket(packet, partition)
	return nil
}

func (s *parallel) advance(elapsed time.Duration) {
	if !s.filling.hasRoom(0) {
		s.dispatch(false)
	}
	s.filling.addTick(elapsed)
}

func (s *parallel) flush() { s.dispatch(true) }

// dispatch sends off the batch being filled; urgent has the output flushed after it.
func (s *parallel) dispatch(urgent bool) {
	b := s.filling
	b.urgent = urgent
	b.working.Add(len(s.workers))
	for _, w := range s.workers {
		w.batches <- b
	}
	s.queued <- b
	s.filling = <-s.free
}

func (s *parallel) write() {
	for b := range s.queued {
		b.working.Wait()
		err := b.writeTo(s.out)
		if b.urgent {
			err = s.out.Flush()
		}
		if err != nil && !s.failed.Swap(true) {
			s.source.Stop() // the writer keeps the error for the last Flush
		}
		b.reset()
		s.free <- b
	}
}

func (w *worker) run() {
	for b := range w.batches {
		share := &b.shares[w.index]
		w.text = share.text
		for i := range share.events {
			event := &share.events[i]
			if event.partition != allPartitions {
				w.analyzers[event.partition].Add(&event.packet)
				share.mark(event.order, len(w.text))
				continue
			}
			for partition, analyzer := range w.analyzers {
				if analyzer != nil {
					analyzer.Advance(time.Duration(event.packet.Time))
					share.mark(event.order+uint32(partition), len(w.text))
				}
			}
		}
		share.text = w.text
		b.working.Done()
	}
}

func (w *worker) emit(r *record.Record) {
	w.text = w.format.Append(w.text, r)
	if w.direct != nil {
		_, _ = w.direct.Write(w.text) // it keeps the error for Flush
		w.text = w.text[:0]
	}
}
